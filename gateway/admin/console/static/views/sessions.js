// Sessions, members and their order-to-trade ratios.

import { killSwitch } from "../actions.js";
import { get } from "../api.js";
import { h, panel, show, table } from "../dom.js";
import { NONE, count, words } from "../format.js";
import { partitionNames, partitions } from "../partitions.js";
import { badge, messagesOf, refusalNote } from "../parts.js";

const RATIOS_EVERY = 5; // polls

const gauge = (share, text, limit, more) =>
  h(`span.gauge.${share >= 0.8 ? "full" : ""}`, h("span", text, h("span.faint.roomy", ` of ${count(limit)}`), more), h("i", { share }));
const ratio = (value, limit) => {
  const text = value == null ? NONE : value.toLocaleString("en", { minimumFractionDigits: 1, maximumFractionDigits: 1 });
  return limit && value != null ? gauge(Math.max(value, 0) / limit, text, limit) : text;
};
const throttle = ({ throttle_used: used, orders_per_second: rate, queued }) =>
  rate ? gauge(used / rate, count(used), rate, queued > 0 && `, ${count(queued)} queued`) : NONE;

const standing = ({ killed, suspended, pending }) => [
  killed && badge("Killed", "bad"),
  suspended && badge("Suspended", "bad"),
  !killed && !suspended && badge("Active", "good"),
  pending.length > 0 && h("p.note.warning", `Pending on ${partitionNames(pending)}`),
];

const SESSIONS = [
  ["Session", "", (row) => h("a.symbol", { href: messagesOf(row.comp_id, row.partition) }, row.comp_id)],
  ["State", "", (row) => [row.logged_on ? badge("Logged on", "good") : badge("Away"), row.killed && badge("Killed", "bad")]],
  ["Member", "roomy", (row) => row.member ?? NONE],
  ["Role", "faint.wide", (row) => words(row.role)],
  ["Version", "faint.wide", (row) => row.begin_string],
  ["Next in", "number", (row) => count(row.next_in)],
  ["Next out", "number", (row) => count(row.next_out)],
  ["Requests a second", "number", throttle],
  ["Open orders", "number.roomy", (row) => count(row.open_orders)],
  ["", "number", (row) => row.role === "trading" && killSwitch("session", row.comp_id, row.killed)],
];
const FAILURES = [
  ["Session", "", (row) => [h("b", row.comp_id), row.partition && h("span.faint", ` on ${row.partition}`)]],
  ["Reason", "prose", (row) => (row.logon_failure ? refusalNote(row.logon_failure) : row.last_refusal)],
];
const MEMBERS = [
  ["Member", "", (row) => [h("b", row.id), row.market_maker && h("span.faint.roomy", " market maker")]],
  ["State", "", standing],
  ["Open orders", "number", (row) => count(row.open_orders)],
  ["", "number", (row) => killSwitch("member", row.id, row.killed)],
];
const RATIOS = [
  ["Member", "", (row) => [h("b", row.member), " ", row.breach && badge("Breach", "bad")]],
  ["Instrument", "", (row) => row.symbol],
  ["Orders", "number.roomy", (row) => count(row.orders)],
  ["Executed", "number.roomy", (row) => count(row.executed)],
  ["By number", "number", (row) => ratio(row.otr_count, row.max_count)],
  ["By volume", "number", (row) => ratio(row.otr_volume, row.max_volume)],
];

function connections(view) {
  if (!partitions.length) return panel("connections", "Sessions", table(SESSIONS, view.sessions, "No session is configured."));
  return partitions.map(({ id }) => {
    const isDown = view.down.includes(id);
    const rows = table(SESSIONS, view.sessions.filter((row) => row.partition === id), isDown ? "It does not answer." : "No session is configured.");
    return panel("connections", [`Sessions on partition ${id}`, isDown && badge("Down", "bad")], rows);
  });
}

export function sessions(root) {
  let [polls, ratios] = [0, null];
  return async () => {
    const view = await get("console/sessions");
    if (!ratios || ++polls % RATIOS_EVERY === 0) ratios = await get("console/ratios");
    const failed = view.sessions.filter((row) => row.last_refusal);
    const scope = ratios.count > ratios.rows.length ? `the highest ${ratios.rows.length} of ${count(ratios.count)}` : "today";
    show(
      root,
      connections(view),
      h("div", { hidden: !failed.length }, panel("failures", "Why the last logon failed", table(FAILURES, failed))),
      h(
        "div.thirds",
        panel("members", "Members", table(MEMBERS, view.members, "No member is configured.")),
        panel("ratios", `Order-to-trade ratios, ${scope}`, table(RATIOS, ratios.rows, "No orders today.")),
      ),
    );
    return view.clock;
  };
}
