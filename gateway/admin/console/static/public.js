// The public page: delayed market data, and nothing that needs a login.

import { path, poll, request, unescaped } from "./api.js";
import { priceChart } from "./charts.js";
import { h, panel, show, table } from "./dom.js";
import { count, day, price, time, useZone, zone } from "./format.js";
import { PRICE_COLUMNS, callFigures, change, dayFigures, ladder, phaseBadge, symbolLink } from "./parts.js";

const DEPTH = 5;
const POLL_MS = 5000;
const COLUMNS = [
  ["Instrument", "name", (row) => [symbolLink(row.symbol), h("span.faint.roomy", ` ${row.currency}`)]],
  ["Phase", "phase", (row) => phaseBadge(row.phase)],
  ["Last", "number", (row) => h("b", price(row.last, row.tick_size))],
  ["Since open", "number", (row) => change(row.last, row.open)],
  ...PRICE_COLUMNS,
];

function showTime(moment) {
  show(document.getElementById("clock"), h("span.wide", `As of ${day(moment)}`), h("b", time(moment)));
}

async function loadMarket() {
  const view = await request("public/market");
  useZone(view.timezone);
  showTime(view.as_of);
  return view;
}

const market = (root) => async () => {
  const { instruments } = await loadMarket();
  const markets = [...new Set(instruments.map((row) => row.market))].sort();
  show(
    root,
    markets.map((name) => panel("prices", name, table(COLUMNS, instruments.filter((row) => row.market === name)))),
    !markets.length && h("p.panel.empty", "Nothing is 15 minutes old yet. Prices appear here a quarter of an hour after the venue starts."),
  );
};

function instrument(root, symbol) {
  const [head, book, trades, prices] = [h("div.panel"), h("div"), h("div"), priceChart(false)];
  const columns = [h("div.stack", panel("history", "Price", prices.element), panel("trades", "Trades", trades)), panel("book", "Order book", book)];
  return async () => {
    if (!zone) await loadMarket();
    const view = await request(path`public/instruments/${symbol}`);
    const tick = view.tick_size;
    if (!root.firstChild) root.append(head, h("div.columns", columns));
    showTime(view.as_of);
    show(
      head,
      h(
        "div.heading",
        h("h1", symbol),
        h("span.last", price(view.last, tick)),
        h("span.faint", `${view.currency} · ${view.market}`),
        phaseBadge(view.phase),
        h("div.buttons", h("a", { href: "#/" }, "All instruments")),
      ),
      h("div.figures", dayFigures(view), view.indicative_price && callFigures(view)),
    );
    show(book, ladder(view, DEPTH));
    const tradeColumns = [
      ["Time", "faint", (row) => time(row.time)],
      ["Price", "number", (row) => price(row.price, tick)],
      ["Quantity", "number", (row) => count(row.quantity)],
      ["Trade", "number.faint", (row) => row.trade_id],
    ];
    show(trades, table(tradeColumns, view.trades, "No trades today."));
    prices.draw(view.chart);
  };
}

function route() {
  const [, name, symbol] = location.hash.split("/");
  const root = h("div.view");
  document.querySelector("main").replaceChildren(root);
  poll(name === "instrument" && symbol ? instrument(root, unescaped(symbol)) : market(root), undefined, POLL_MS);
}

addEventListener("hashchange", route);
route();
