// The clock, whole markets, requests to bust a trade, and the way to any order.

import { advanceClock, bust, declineBust, marketAction, marketStop } from "../actions.js";
import { get, path } from "../api.js";
import { button, h, labelled, options, panel, show, table } from "../dom.js";
import { NONE, count, day, sentence, time, words } from "../format.js";
import { isAwaited, partitions, refreshPartitions } from "../partitions.js";
import { badge, figure } from "../parts.js";

const STEPS = [[10, "10 seconds"], [60, "1 minute"], [300, "5 minutes"], [900, "15 minutes"], [3600, "1 hour"]];
const MARKETS = [
  ["Market", "", ([name]) => h("b", name)],
  ["State", "", ([name, stop]) => marketStop(name, stop) ?? unstopped(name)],
  ["", "number", ([name, stop]) => marketAction(name, stop)],
];
const BUSTS = [
  ["Trade", "", (row) => h("b", row.trade_id)],
  ["State", "", (row) => badge(words(row.status), row.status === "requested" ? "warning" : "")],
  ["Terms", "roomy", (row) => `${count(row.quantity)} at ${row.price}`],
  ["Asked by", "roomy", (row) => `${row.requested_by}, ${time(row.requested_at)}`],
  ["Reason", "prose", (row) => [h("p", row.reason), h("p.note", row.review)]],
  ["", "number", (row) => row.status === "requested" && [bust(row), declineBust(row.trade_id, row.partition)]],
];

const PARTITIONS = [
  ["Partition", "", (row) => [h("b", row.id), row.is_here && h("span.faint", " this one")]],
  ["State", "", (row) => [row.problem ? badge("Down", "bad") : badge("Up", "good"), isAwaited(row.id) && badge("Yet to confirm", "warning")]],
  ["Venue time", "", ({ clock }) => (clock ? [h("span.faint.roomy", `${day(clock.now)}, `), time(clock.now)] : NONE)],
  ["Instruments", "number.roomy", (row) => count(row.instruments)],
  ["Logged on", "number.roomy", (row) => count(row.logged_on)],
  ["Markets", "prose.roomy", (row) => Object.keys(row.markets).join(", ")],
];

function unstopped(market) {
  const holders = partitions.filter((each) => market in each.markets);
  return holders.some((each) => each.problem) ? badge(holders.every((each) => each.problem) ? "Down" : "Partly down", "bad") : badge("On schedule", "good");
}

function oneNumber(label, verb, act) {
  const input = h("input", { type: "number", min: 1, required: true });
  const onsubmit = (event) => (event.preventDefault(), act(input.value));
  return h("form.inline", { onsubmit }, labelled(label, input), h("button", verb));
}

export function operations(root) {
  const [now, markets, busts] = [h("div.figures"), h("div"), h("div")];
  const [states, which] = [h("div"), h("select")];
  const [statesPanel, whichLine] = [panel("states", "Partitions", states), h("div.inline", labelled("Advance the clock of", which))];
  const advance = (seconds, label) => advanceClock(seconds, label, which.value ? [Number(which.value)] : partitions.map((each) => each.id));
  const byHand = h(
    "div",
    { hidden: true },
    h("div.inline", STEPS.map(([seconds, label]) => button(`+ ${label}`, () => advance(seconds, label)))),
    oneNumber("Seconds", "Advance", (seconds) => advance(Number(seconds), `${seconds} seconds`)),
  );
  const byItself = h("p.empty", { hidden: true }, "This clock runs by itself. Only a manual clock can be advanced.");
  const finder = oneNumber("OrderID(37)", "Follow", (id) => (location.hash = path`#/order/${id}`));
  root.append(
    h("div.halves", h("div.stack", panel("", "Clock", now, byHand, byItself), panel("", "An order", finder)), panel("", "Markets", markets)),
    panel("busts", "Requests to bust a trade", busts),
  );

  return async () => {
    const [view, requests] = await Promise.all([get("console/market"), get(partitions.length ? "console/busts" : "busts")]);
    if (partitions.length) {
      await refreshPartitions();
      if (!statesPanel.parentNode) root.prepend(statesPanel), byHand.prepend(whichLine);
      show(which, options([["", "Every partition"], ...partitions.map(({ id }) => [id, `Partition ${id}`])]));
      show(states, table(PARTITIONS, partitions), partitions.map(({ problem }) => problem && h("p.reason", sentence(problem))));
    }
    const { mode, timezone, now: moment } = view.clock;
    show(now, figure("Venue time", `${day(moment)}, ${time(moment)}`), figure("Zone", timezone), figure("Mode", words(mode)));
    [byHand.hidden, byItself.hidden] = [mode !== "manual", mode === "manual"];
    show(markets, table(MARKETS, Object.entries(view.markets), "No market is configured."));
    show(busts, table(BUSTS, requests.reverse(), "None today. An instrument's list of trades can enter one."));
    return view.clock;
  };
}
