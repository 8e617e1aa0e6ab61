// The order ticket, for one instrument and any trading session.

import { get, path, post } from "./api.js";
import { h, labelled, options, panel, show } from "./dom.js";
import { words } from "./format.js";
import { on } from "./partitions.js";
import { refusalNote } from "./parts.js";
import { summary } from "./wire.js";

const SESSION_KEY = "parkett-session";
const NEEDS = {
  limit: ["price"],
  stop: ["stop_price"],
  stop_limit: ["price", "stop_price"],
  trailing_stop: ["trail"],
  oco: ["price", "stop_price"],
  iceberg: ["price", "peak"],
};
const VALIDITIES = [["day", "Day"], ["gtc", "Till cancelled"], ["gtd", "Till a date"], ["ioc", "Immediate or cancel"], ["fok", "Fill or kill"]];
const RESTRICTIONS = ["opening_auction", "intraday_auction", "closing_auction", "any_auction"];

const text = (label, name, more) => labelled(label, h("input", { name, autocomplete: "off", ...more }));
const number = (label, name) =>
  text(label, name, { required: true, inputmode: "decimal", pattern: String.raw`\d+(\.\d+)?`, title: "Digits, with a point for decimals" });
const choice = (label, name, choices = []) => labelled(label, h("select", { name }, options(choices)));
const side = (value) => h(`label.${value}`, h("input", { type: "radio", name: "side", value, checked: value === "buy" }), words(value));

export function orderTicket(symbol) {
  const [answer, send] = [h("div.answer", { role: "status" }), h("button")];
  const form = h(
    "form",
    { onsubmit, onchange: arrange },
    h("div.sides", side("buy"), side("sell")),
    h(
      "div.fields",
      choice("Session", "session"),
      choice("Type", "type"),
      number("Quantity", "quantity"),
      number("Limit", "price"),
      number("Stop price", "stop_price"),
      number("Distance", "trail"),
      number("Peak", "peak"),
      choice("Validity", "validity", VALIDITIES),
      text("Last day", "expire_date", { type: "date", required: true }),
      text("ClOrdID", "cl_ord_id", { placeholder: "automatic" }),
    ),
    h(
      "details",
      h("summary", "More"),
      h(
        "div.fields",
        choice("Only in", "restriction", [["", "Any phase"], ...RESTRICTIONS.map((each) => [each, words(each)])]),
        text("Account", "account"),
        text("Client", "client"),
        text("Executing trader", "executing_trader"),
        text("Decision maker", "decision_maker"),
      ),
    ),
    send,
    answer,
  );
  const fields = form.elements;

  function arrange() {
    const needed = [...(NEEDS[fields.type.value] ?? []), fields.validity.value === "gtd" && "expire_date"];
    for (const name of ["price", "stop_price", "trail", "peak", "expire_date"]) {
      fields[name].disabled = fields[name].parentNode.hidden = !needed.includes(name);
    }
    send.className = fields.side.value;
    show(send, `${words(fields.side.value)} ${symbol}`);
  }

  async function onsubmit(event) {
    event.preventDefault();
    const { session, ...order } = Object.fromEntries([...new FormData(form)].filter(([, value]) => value));
    sessionStorage.setItem(SESSION_KEY, session);
    send.disabled = true;
    try {
      const { replies } = await post(on(partition, path`sessions/${session}/orders`), { ...order, symbol });
      const id = replies.find((reply) => reply.order_id)?.order_id;
      show(
        answer,
        replies.slice(-4).map((reply) => (reply.refusal ? refusalNote(reply.refusal) : h("p", summary(reply)))),
        !replies.length && h("p", "The order waits in the session's throttle."),
        id && h("a", { href: path`#/order/${id}` }, `Follow order ${id}`),
      );
      fields.cl_ord_id.value = "";
    } catch (error) {
      show(answer, refusalNote({ code: error.code, detail: error.message }));
    }
    send.disabled = !fields.session.length;
  }

  let [isPrepared, partition] = [false, null];
  return {
    element: panel("ticket", "Order ticket", form),
    setPrice: (price) => (fields.price.value = price),
    async update(view) {
      partition = view.partition;
      show(fields.type, options(view.order_types.map((each) => [each, each === "oco" ? "One cancels other" : words(each)])));
      if (!isPrepared) {
        const trading = (await get(on(partition, "sessions"))).filter((each) => each.role === "trading");
        show(fields.session, options(trading.map((each) => [each.comp_id, `${each.comp_id} (${each.member})`])));
        const chosen = trading.find((each) => each.comp_id === sessionStorage.getItem(SESSION_KEY));
        if (chosen) fields.session.value = chosen.comp_id;
        fields.price.value ||= view.reference_price;
        fields.quantity.value ||= view.lot_size;
        send.disabled = !trading.length;
        isPrepared = true;
      }
      arrange();
    },
  };
}
