// The operator's actions. A grave one is confirmed first, with a reason for the journal.

import { path, post } from "./api.js";
import { button, h, labelled, options, show } from "./dom.js";
import { count, words } from "./format.js";
import { on, partitionNames, partitions, postToEach } from "./partitions.js";
import { badge, phaseBadge } from "./parts.js";

const NOTICE_MS = 6000;
const GROUNDS = ["malfunction", "missed_interruption", "obvious_error"];
const CONSEQUENCES = {
  halt: "Trading stops, and no order can be entered or cancelled until it resumes. Quotes and non-persistent orders are deleted.",
  suspend: "Trading is suspended, and no order can be entered or cancelled until it resumes. Quotes and non-persistent orders are deleted.",
  freeze: "No order can be entered or changed until you uncross the call.",
  uncross: "The call ends now, and trades at the price it then has, even outside the corridors.",
  auction: "Continuous trading stops for an intraday auction.",
  kill: "All its orders and quotes are cancelled, and new ones are refused until you release it.",
};

function notify(text, tone = "") {
  document.querySelector(".notice")?.remove();
  const notice = h(`p.notice.${tone}`, { role: "status" }, text);
  document.body.append(notice);
  setTimeout(() => notice.remove(), NOTICE_MS);
}

/** `run` is given the dialog's fields, and returns what to say. A refusal leaves the dialog open. */
function confirm(title, consequence, verb, run, fields = []) {
  const [problem, go] = [h("p.problem", { role: "alert" }), h("button.grave", verb)];
  async function onsubmit(event) {
    event.preventDefault();
    go.disabled = true;
    try {
      notify(await run(Object.fromEntries(new FormData(event.target))));
      dialog.close();
    } catch (error) {
      show(problem, `${error.code}: ${error.message}`);
      go.disabled = false;
    }
  }
  const reason = labelled("Reason, for the journal", h("input", { name: "reason", maxlength: 1000, autocomplete: "off" }));
  const buttons = h("div.buttons", button("Back", () => dialog.close()), go);
  const dialog = h("dialog", h("form", { onsubmit }, h("h1", `${title}?`), h("p", consequence), fields, reason, problem, buttons));
  dialog.onclose = () => dialog.remove();
  document.body.append(dialog);
  dialog.showModal();
}

const atOnce = (run) => run({}).then(notify, (error) => notify(`${error.code}: ${error.message}`, "bad"));

function action(name, subject, run) {
  const [verb, consequence] = [words(name), CONSEQUENCES[name]];
  const title = name === "auction" ? `Call an auction in ${subject}` : `${verb} ${subject}`;
  return button(verb, () => (consequence ? confirm(title, consequence, verb, run) : atOnce(run)), consequence ? "" : "primary");
}

export const instrumentAction = (symbol, name, partition) =>
  action(name, symbol, async (body) => {
    const { phase } = await post(on(partition, path`instruments/${symbol}/${name}`), body);
    return `${symbol}: ${words(phase).toLowerCase()}`;
  });

function onMarket(market, name, ids) {
  return action(name, `every instrument of ${market}`, async (body) => {
    const answers = await postToEach(ids, path`markets/${market}/${name}`, body);
    return [`${market} is ${name === "resume" ? "resumed" : "halted"}`, ...answers.flatMap((each) => Object.values(each.refused))].join("; ");
  });
}

/** Each partition stops its own share of a market, so one can be both halted and resumed. */
export function marketAction(market, isStopped) {
  if (!partitions.length) return onMarket(market, isStopped ? "resume" : "halt");
  const { stopped, running } = sharesOf(market);
  return [running.length > 0 && onMarket(market, "halt", running), stopped.length > 0 && onMarket(market, "resume", stopped)];
}

/** The badge of a stopped market, which says so if the stop is only on some of its partitions. */
export function marketStop(market, stop) {
  const { stopped, running } = sharesOf(market);
  if (!partitions.length) return stop && phaseBadge(stop);
  if (!stop || !stopped.length) return null;
  return running.length ? badge(`${words(stop)} on ${partitionNames(stopped)}`, "bad") : phaseBadge(stop);
}

/** A partition that is down counts as running, so that a halt says that it has missed it. */
function sharesOf(market) {
  const holders = partitions.filter((each) => market in each.markets);
  const ids = (isStopped) => holders.filter((each) => Boolean(each.markets[market]) === isStopped).map((each) => each.id);
  return { stopped: ids(true), running: ids(false) };
}

/** `scope` is member or session. */
export function killSwitch(scope, id, isKilled) {
  const name = isKilled ? "release" : "kill";
  return action(name, `${scope} ${id}${partitions.length ? " on every partition" : ""}`, async (body) => {
    const { cancelled_orders, pending = [] } = await post(path`${scope}s/${id}/${name}`, body);
    const cancelled = isKilled ? "" : `; orders cancelled${pending.length ? " so far" : ""}: ${count(cancelled_orders)}`;
    if (pending.length) return `The ${name} of ${id} is pending on ${partitionNames(pending)}${cancelled}`;
    return `${id} is ${isKilled ? "released" : "killed"}${cancelled}`;
  });
}

export function cancelOrder(id, partition) {
  const run = async (body) => `Cancelled ${count((await post(on(partition, path`orders/${id}/cancel`), body)).cancelled_quantity)} of order ${id}`;
  return button("Cancel order", () => confirm(`Cancel order ${id}`, "Its member is told that the operator has cancelled it.", "Cancel order", run));
}

/** A bust needs a party's request. Unless there is one, the dialog enters it. */
export function bust({ trade_id, quantity, price, buyer, seller, requested_by, partition }) {
  async function run({ member, ground, reason }) {
    if (member) {
      await post(on(partition, path`trades/${trade_id}/request-bust`), { member, reason }).catch((error) => {
        if (error.code !== "duplicate_request") throw error;
      });
    }
    await post(on(partition, path`trades/${trade_id}/bust`), { ground, reason });
    return `${trade_id} is busted`;
  }
  const fields = () => [
    !requested_by && labelled("Asked for by", h("select", { name: "member" }, options([...new Set([buyer, seller])]))),
    labelled("Ground", h("select", { name: "ground" }, options(GROUNDS.map((each) => [each, words(each)])))),
  ];
  const consequence = `${buyer} bought ${count(quantity)} at ${price} from ${seller}. The trade is undone for both, for good.`;
  return button("Bust", () => confirm(`Bust ${trade_id}`, consequence, "Bust", run, fields()), "quiet");
}

export function declineBust(id, partition) {
  const run = (body) => post(on(partition, path`trades/${id}/decline-bust`), body).then(() => `${id} stands`);
  return button("Decline", () => confirm(`Let ${id} stand`, "A request is decided only once.", "Decline", run), "quiet");
}

export function advanceClock(seconds, label, ids) {
  const run = (body) => postToEach(ids, "clock", { ...body, advance_seconds: seconds }).then(() => `The clock has moved on by ${label}`);
  if (seconds < 3600) atOnce(run);
  else confirm(`Move the clock on by ${label}`, "Every auction and expiry on the way takes place. The clock cannot go back.", "Advance", run);
}
