// The market at a glance.

import { marketAction, marketStop } from "../actions.js";
import { get, pollNow } from "../api.js";
import { countdown } from "../clock.js";
import { button, h, panel, show, table } from "../dom.js";
import { NONE, count, price } from "../format.js";
import { clockLead } from "../partitions.js";
import { PRICE_COLUMNS, badge, change, figure, phaseBadge, symbolLink } from "../parts.js";

const PAGE = 50;
const COLUMNS = [
  ["Instrument", "name", (row) => [symbolLink(row.symbol), h("span.faint.roomy", ` ${row.currency}`)]],
  ["Phase", "phase", (row) => phaseBadge(row.phase)],
  ["Ends in", "number", (row) => countdown(row.phase_ends_at, clockLead(row.partition))],
  ["Last", "number", (row) => h(row.last ? "b" : "span.faint", price(row.last ?? row.base_price, row.tick_size))],
  ["Change", "number.roomy", (row) => change(row.last, row.base_price)],
  ...PRICE_COLUMNS,
  ["Today", "trend.wide", (row) => trend(row.trend.map(Number))],
];

// An instrument on a partition that is down has no phase, and no prices.
const WHEN_DOWN = { Instrument: (row) => symbolLink(row.symbol), Phase: () => badge("Partition down", "bad"), Today: () => "" };

function withPartitions() {
  const [first, ...rest] = COLUMNS.map(([heading, kind, cell]) => [heading, kind, (row) => (row.phase ? cell(row) : (WHEN_DOWN[heading]?.(row) ?? NONE))]);
  return [first, [[h("span.roomy", "Partition"), h("span.cramped", "Part.")], "faint.partition", (row) => row.partition], ...rest];
}

function trend(prices) {
  if (prices.length < 2) return "";
  const [low, high] = [Math.min(...prices), Math.max(...prices)];
  const points = prices.map((each, index) => [(index * 100) / (prices.length - 1), high > low ? 17 - (16 * (each - low)) / (high - low) : 9]);
  return h("svg", { viewBox: "0 0 100 18", "aria-hidden": "true" }, h("polyline", { points: points.join(" ") }));
}

export function market(root) {
  let offset = 0;
  const turnTo = (first) => ((offset = first), pollNow());
  const search = h("input", { type: "search", placeholder: "Find an instrument", "aria-label": "Find an instrument", maxlength: 200, oninput: () => turnTo(0) });
  const [figures, markets] = [h("div.figures"), h("div.stack")];
  root.append(h("div.panel.strip", figures, search), markets);

  return async () => {
    const view = await get("console/market", { search: search.value, offset });
    show(
      figures,
      Object.entries(view.phases).map(([phase, instruments]) => figure(phaseBadge(phase), count(instruments))),
      figure("Sessions logged on", `${view.logged_on} of ${view.sessions}`),
    );
    show(
      markets,
      Object.entries(view.markets).map(([name, stop]) => {
        const rows = [...view.instruments, ...view.unavailable].filter((row) => row.market === name);
        const title = [name, marketStop(name, stop), marketAction(name, stop)];
        return rows.length > 0 && panel("prices", title, table(view.partition ? withPartitions() : COLUMNS, rows));
      }),
      !view.matches && !view.unavailable.length && h("p.empty", "No instrument is listed under that name."),
      (offset > 0 || view.matches > PAGE) &&
        h(
          "div.buttons",
          h("span.faint", `${offset + 1} to ${offset + view.instruments.length} of ${count(view.matches)}`),
          offset > 0 && button("Previous", () => turnTo(offset - PAGE)),
          offset + PAGE < view.matches && button("Next", () => turnTo(offset + PAGE)),
        ),
    );
    return view.clock;
  };
}
