// The clock, whole markets, requests to bust a trade, and the way to any order.

import { advanceClock, bust, declineBust, marketAction } from "../actions.js";
import { get, path } from "../api.js";
import { button, h, labelled, panel, show, table } from "../dom.js";
import { count, day, time, words } from "../format.js";
import { badge, figure, phaseBadge } from "../parts.js";

const STEPS = [[10, "10 seconds"], [60, "1 minute"], [300, "5 minutes"], [900, "15 minutes"], [3600, "1 hour"]];
const MARKETS = [
  ["Market", "", ([name]) => h("b", name)],
  ["State", "", ([, stop]) => (stop ? phaseBadge(stop) : badge("On schedule", "good"))],
  ["", "number", ([name, stop]) => marketAction(name, stop)],
];
const BUSTS = [
  ["Trade", "", (row) => h("b", row.trade_id)],
  ["State", "", (row) => badge(words(row.status), row.status === "requested" ? "warning" : "")],
  ["Terms", "roomy", (row) => `${count(row.quantity)} at ${row.price}`],
  ["Asked by", "roomy", (row) => `${row.requested_by}, ${time(row.requested_at)}`],
  ["Reason", "prose", (row) => [h("p", row.reason), h("p.note", row.review)]],
  ["", "number", (row) => row.status === "requested" && [bust(row), declineBust(row.trade_id)]],
];

function oneNumber(label, verb, act) {
  const input = h("input", { type: "number", min: 1, required: true });
  const onsubmit = (event) => (event.preventDefault(), act(input.value));
  return h("form.inline", { onsubmit }, labelled(label, input), h("button", verb));
}

export function operations(root) {
  const [now, markets, busts] = [h("div.figures"), h("div"), h("div")];
  const byHand = h(
    "div",
    { hidden: true },
    h("div.inline", STEPS.map(([seconds, label]) => button(`+ ${label}`, () => advanceClock(seconds, label)))),
    oneNumber("Seconds", "Advance", (seconds) => advanceClock(Number(seconds), `${seconds} seconds`)),
  );
  const byItself = h("p.empty", { hidden: true }, "This clock runs by itself. Only a manual clock can be advanced.");
  const finder = oneNumber("OrderID(37)", "Follow", (id) => (location.hash = path`#/order/${id}`));
  root.append(
    h("div.halves", h("div.stack", panel("", "Clock", now, byHand, byItself), panel("", "An order", finder)), panel("", "Markets", markets)),
    panel("busts", "Requests to bust a trade", busts),
  );

  return async () => {
    const [view, requests] = [await get("console/market"), await get("busts")];
    const { mode, timezone, now: moment } = view.clock;
    show(now, figure("Venue time", `${day(moment)}, ${time(moment)}`), figure("Zone", timezone), figure("Mode", words(mode)));
    [byHand.hidden, byItself.hidden] = [mode !== "manual", mode === "manual"];
    show(markets, table(MARKETS, Object.entries(view.markets), "No market is configured."));
    show(busts, table(BUSTS, requests.reverse(), "None today. An instrument's list of trades can enter one."));
    return view.clock;
  };
}
