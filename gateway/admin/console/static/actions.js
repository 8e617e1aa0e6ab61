// The operator's actions. A grave one is confirmed first, with a reason for the journal.

import { path, post } from "./api.js";
import { button, h, labelled, options, show } from "./dom.js";
import { count, words } from "./format.js";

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

export const instrumentAction = (symbol, name) =>
  action(name, symbol, async (body) => {
    const { phase } = await post(path`instruments/${symbol}/${name}`, body);
    return `${symbol}: ${words(phase).toLowerCase()}`;
  });

export function marketAction(market, isStopped) {
  const name = isStopped ? "resume" : "halt";
  return action(name, `every instrument of ${market}`, async (body) => {
    const { refused } = await post(path`markets/${market}/${name}`, body);
    return [`${market} is ${isStopped ? "resumed" : "halted"}`, ...Object.values(refused)].join("; ");
  });
}

/** `scope` is member or session. */
export function killSwitch(scope, id, isKilled) {
  const name = isKilled ? "release" : "kill";
  return action(name, `${scope} ${id}`, async (body) => {
    const { cancelled_orders } = await post(path`${scope}s/${id}/${name}`, body);
    return isKilled ? `${id} is released` : `${id} is killed; orders cancelled: ${count(cancelled_orders)}`;
  });
}

export function cancelOrder(id) {
  const run = async (body) => `Cancelled ${count((await post(path`orders/${id}/cancel`, body)).cancelled_quantity)} of order ${id}`;
  return button("Cancel order", () => confirm(`Cancel order ${id}`, "Its member is told that the operator has cancelled it.", "Cancel order", run));
}

/** A bust needs a party's request. Unless there is one, the dialog enters it. */
export function bust({ trade_id, quantity, price, buyer, seller, requested_by }) {
  async function run({ member, ground, reason }) {
    if (member) {
      await post(path`trades/${trade_id}/request-bust`, { member, reason }).catch((error) => {
        if (error.code !== "duplicate_request") throw error;
      });
    }
    await post(path`trades/${trade_id}/bust`, { ground, reason });
    return `${trade_id} is busted`;
  }
  const fields = () => [
    !requested_by && labelled("Asked for by", h("select", { name: "member" }, options([...new Set([buyer, seller])]))),
    labelled("Ground", h("select", { name: "ground" }, options(GROUNDS.map((each) => [each, words(each)])))),
  ];
  const consequence = `${buyer} bought ${count(quantity)} at ${price} from ${seller}. The trade is undone for both, for good.`;
  return button("Bust", () => confirm(`Bust ${trade_id}`, consequence, "Bust", run, fields()), "quiet");
}

export function declineBust(id) {
  const run = (body) => post(path`trades/${id}/decline-bust`, body).then(() => `${id} stands`);
  return button("Decline", () => confirm(`Let ${id} stand`, "A request is decided only once.", "Decline", run), "quiet");
}

export function advanceClock(seconds, label) {
  const run = (body) => post("clock", { ...body, advance_seconds: seconds }).then(() => `The clock has moved on by ${label}`);
  if (seconds < 3600) atOnce(run);
  else confirm(`Move the clock on by ${label}`, "Every auction and expiry on the way takes place. The clock cannot go back.", "Advance", run);
}
