// An order's life, as a timeline.

import { cancelOrder } from "../actions.js";
import { get, path, pollNow } from "../api.js";
import { button, h, panel, show } from "../dom.js";
import { count, day, exactTime, words } from "../format.js";
import { on } from "../partitions.js";
import { badge, figure, messagesOf, refusalNote, symbolLink } from "../parts.js";

const ENDINGS = ["cancelled", "expired", "rejected"];

const line = (step) =>
  h(
    `li.${step.kind}`,
    h("time", exactTime(step.time), h("span.faint", day(step.time))),
    h("div", h("p", step.text), step.cl_ord_id && h("p.note", "ClOrdID ", h("code", step.cl_ord_id)), step.refusal && refusalNote(step.refusal)),
  );

export function order(root, id) {
  const steps = [];
  let [life, symbol, session, readsOn] = [null, null, null, false];

  const total = () => steps.findLast((step) => step.quantity != null)?.quantity;
  const filled = (counted = steps) => counted.reduce((sum, step) => sum + step.filled, 0);
  const fills = () => steps.filter((step) => step.filled > 0);
  const ending = () => steps.find((step) => ENDINGS.includes(step.kind))?.kind ?? (filled(fills()) >= total() ? "filled" : null);
  // Only a bust or a late request can follow its end, so the rest of a long journal is read on request.
  const isResting = () => life && !life.is_up_to_date && !life.is_open && ending() && !readsOn;

  return async () => {
    if (!isResting()) {
      life = await get(on(life?.partition, path`orders/${id}/life`), life ? { after: life.last_commit } : {});
      steps.push(...life.steps);
      [symbol, session] = [symbol ?? life.symbol, session ?? life.session];
      if (!life.is_up_to_date) pollNow();
    }
    const state = life.is_open ? badge("Open", "good") : ending() && badge(words(ending() === "filled" && filled() < total() ? "cancelled" : ending()), ending() === "rejected" ? "bad" : "");
    show(
      root,
      h(
        "div.panel",
        h("div.heading", h("h1", `Order ${id}`), state, h("div.buttons", life.is_open && cancelOrder(id, life.partition))),
        h(
          "div.figures",
          symbol && figure("Instrument", symbolLink(symbol)),
          session && figure("Session", h("a", { href: messagesOf(session, life.partition) }, session)),
          life.partition && figure("Partition", life.partition),
          figure("Quantity", count(total())),
          figure("Filled", count(filled())),
        ),
      ),
      panel(
        "life",
        "Its life, in venue time",
        h("ol.timeline", steps.map(line)),
        life.is_up_to_date && !steps.length && h("p.empty", "This id belongs to a request that was not an order."),
        !life.is_up_to_date &&
          (isResting()
            ? h("div.buttons", button("Look for later events", () => ((readsOn = true), pollNow())))
            : h("p.empty", "Reading the journal…")),
      ),
    );
  };
}
