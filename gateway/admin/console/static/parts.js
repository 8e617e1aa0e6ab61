// What the console and the public page both show.

import { path } from "./api.js";
import { h } from "./dom.js";
import { NONE, count, price, rounded, words } from "./format.js";

const TONES = {
  continuous: "good",
  opening_auction: "call",
  intraday_auction: "call",
  closing_auction: "call",
  balancing: "call",
  trade_at_close: "call",
  volatility_auction: "warning",
  extended_volatility: "warning",
  frozen: "warning",
  halted: "bad",
  suspended: "bad",
};

export const badge = (text, tone = "") => h(`span.badge.${tone}`, text);
export const phaseBadge = (phase) => badge(words(phase), TONES[phase]);
export const symbolLink = (symbol) => h("a.symbol", { href: path`#/instrument/${symbol}` }, symbol);
export const messagesOf = (session, partition) => path`#/messages/${session}` + (partition ? `/${partition}` : "");
export const figure = (label, ...value) => h("div.figure", h("span", label), h("b", value));

export function change(last, from) {
  if (last == null) return NONE;
  const percent = Math.round((last / from - 1) * 10_000) / 100;
  const [tone, sign] = percent > 0 ? ["buy", "+"] : percent < 0 ? ["sell", "−"] : ["", ""];
  return h(`span.${tone}`, `${sign}${Math.abs(percent).toFixed(2)}%`);
}

const levelPrice = ([limit], tick) => (limit == null ? "Market" : price(limit, tick));

/** A table's columns for the best prices and the day so far. */
export const PRICE_COLUMNS = [
  ["Bid size", "number.faint.wide", (row) => count(row.bids[0]?.[1])],
  ["Bid", "number.roomy", (row) => (row.bids.length ? h("span.buy", levelPrice(row.bids[0], row.tick_size)) : NONE)],
  ["Ask", "number.roomy", (row) => (row.asks.length ? h("span.sell", levelPrice(row.asks[0], row.tick_size)) : NONE)],
  ["Ask size", "number.faint.wide", (row) => count(row.asks[0]?.[1])],
  ["Indicative", "number.wide", (row) => price(row.indicative_price, row.tick_size)],
  ["Volume", "number.roomy", (row) => count(row.volume)],
];

export const dayFigures = (view) => [
  ["open", "high", "low"].map((name) => figure(words(name), price(view[name], view.tick_size))),
  view.close && figure("Close", price(view.close, view.tick_size)),
  figure("Average", rounded(view.average, view.tick_size)),
  figure("Volume", count(view.volume)),
  figure("Trades", count(view.trade_count)),
];

export const callFigures = (view) => [
  figure("Indicative price", price(view.indicative_price, view.tick_size)),
  figure("Would trade", count(view.indicative_volume)),
  figure(
    "Surplus",
    view.indicative_surplus ? `${count(Math.abs(view.indicative_surplus))} to ${view.indicative_surplus > 0 ? "buy" : "sell"}` : NONE,
  ),
];

/** Asks above and bids below, with the best of each at the middle. `choose` is told the price that is clicked. */
export function ladder(view, depth, choose) {
  const largest = Math.max(...[...view.bids, ...view.asks].map(([, quantity]) => quantity));
  const side = (levels, name) =>
    Array.from({ length: depth }, (_, index) => {
      const level = levels[index];
      if (!level) return h("div.level.vacant");
      const size = h("span.size", { share: level[1] / largest }, count(level[1]));
      const onclick = choose && level[0] ? () => choose(level[0]) : null;
      const cells = [name === "bid" ? size : h("span"), h("b", levelPrice(level, view.tick_size)), name === "ask" ? size : h("span")];
      return h(`div.level.${name}`, { onclick }, cells);
    });
  const head = h("div.level.head", h("span", "Bid size"), h("span", "Price"), h("span", "Ask size"));
  return h("div.ladder", head, side(view.asks, "ask").reverse(), h("hr"), side(view.bids, "bid"));
}

export const refusalNote = (refusal) =>
  h("div.refusal", h("p", h("code", refusal.code), " ", refusal.detail), refusal.explanation && h("p.note", refusal.explanation));
