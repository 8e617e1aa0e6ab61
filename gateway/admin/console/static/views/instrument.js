// One instrument: its ladder, trades, chart and call, with the ticket beside them.

import { bust, instrumentAction } from "../actions.js";
import { get, path } from "../api.js";
import { curvesChart, priceChart } from "../charts.js";
import { countdown } from "../clock.js";
import { h, panel, show, table } from "../dom.js";
import { NONE, count, price, rounded, time } from "../format.js";
import { callFigures, change, dayFigures, figure, ladder, phaseBadge } from "../parts.js";
import { orderTicket } from "../ticket.js";

const DEPTH = 8;

const party = (member, id) => h("a", { href: path`#/order/${id}`, title: `Order ${id}` }, member || NONE);

const tradeColumns = (tick, partition) => [
  ["Time", "faint", (row) => time(row.time)],
  ["Price", "number", (row) => h(`span.${row.aggressor ?? "call"}`, { title: row.aggressor ? `A ${row.aggressor} order took it` : "In an auction" }, price(row.price, tick))],
  ["Quantity", "number", (row) => count(row.quantity)],
  ["Buyer", "roomy", (row) => party(row.buyer, row.buy_order_id)],
  ["Seller", "roomy", (row) => party(row.seller, row.sell_order_id)],
  ["Trade", "faint.wide", (row) => row.trade_id],
  ["", "number", (row) => bust({ ...row, partition })],
];

export function instrument(root, symbol) {
  const [head, figures, book, trades, outcome] = ["div.heading", "div.figures", "div", "div", "div.outcome"].map((each) => h(each));
  const [prices, curves, ticket] = [priceChart(true), curvesChart(), orderTicket(symbol)];
  const call = panel("auction", "The call", h("div.halves", curves.element, outcome));
  const columns = [
    h("div.stack", panel("history", ["Price", prices.zoom], prices.element), call, panel("trades", "Trades", trades)),
    h("div.stack", panel("book", "Order book", book), ticket.element),
  ];

  return async () => {
    const view = await get(path`console/instruments/${symbol}`);
    const tick = view.tick_size;
    const corridor = (band) => (band ? band.map((edge) => rounded(edge, tick)).join(" – ") : NONE);
    if (!root.firstChild) root.append(h("div.panel", head, figures), h("div.columns", columns));
    show(
      head,
      h("h1", symbol),
      h("span.last", price(view.last ?? view.reference_price, tick)),
      view.last && change(view.last, view.base_price),
      h("span.faint", `${view.currency} · ${view.market}`, view.partition && ` · partition ${view.partition}`),
      phaseBadge(view.phase),
      view.phase_ends_at && h("span.faint", "ends in ", countdown(view.phase_ends_at)),
      h("div.buttons", view.actions.map((name) => instrumentAction(symbol, name, view.partition))),
    );
    show(
      figures,
      dayFigures(view),
      figure("Dynamic corridor", corridor(view.dynamic_corridor)),
      figure("Static corridor", corridor(view.static_corridor)),
      figure("Tick · lot", `${tick} · ${count(view.lot_size)}`),
    );
    show(book, ladder(view, DEPTH, ticket.setPrice), !view.book_is_public && h("p.empty", "Members cannot see the book in this phase."));
    show(trades, table(tradeColumns(tick, view.partition), view.trades, "No trades today."));
    call.hidden = !view.call;
    if (view.call) {
      show(
        outcome,
        h("div.figures", callFigures(view)),
        h("p.rule", view.call.explanation),
        !view.call.is_inside_corridors && h("p.warning", "This price is outside a corridor."),
        h("p.note", "The curves count icebergs in full, as the auction does."),
      );
      curves.draw(view.call.curves, view.indicative_price, view.indicative_volume);
    }
    prices.draw(view.chart);
    await ticket.update(view);
    return view.clock;
  };
}
