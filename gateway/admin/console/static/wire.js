// A decoded FIX message in a few words.

import { words } from "./format.js";

const find = (message, tag) => message.fields.find((field) => field[0] === tag);
const valueOf = (message, tag) => find(message, tag)?.[2];
const meaningOf = (message, tag) => find(message, tag)?.[3]?.toLowerCase().replaceAll("_", " ");

/** The id that its sender gave the request. */
export const idOf = (message) => [11, 117, 379, 262, 571, 112].map((tag) => valueOf(message, tag)).find(Boolean);

export function summary(message) {
  const [value, meaning] = [(tag) => valueOf(message, tag), (tag) => meaningOf(message, tag)];
  if (message.refusal) return `${message.refusal.code}: ${message.refusal.detail}`;
  if (value(132) && value(133)) return `${value(55)} ${value(134)} at ${value(132)}, ${value(135)} at ${value(133)}`;
  if (value(7)) return `From ${value(7)} to ${value(16) === "0" ? "the last" : value(16)}`;
  if (value(36)) return `Next is ${value(36)}`;
  if (message.type === "A") return `Heartbeat ${value(108)} s${value(141) === "Y" ? ", numbers reset" : ""}`;
  const isFill = Number(value(32)) > 0;
  const [quantity, price] = isFill ? [value(32), value(31)] : [value(38), value(44)];
  const terms = [meaning(54), quantity, value(55), price && `at ${price}`].filter(Boolean).join(" ");
  const parts = [meaning(150) && words(meaning(150)), terms].filter(Boolean).join(": ");
  return [parts, isFill && value(151) && `${value(151)} left`, value(148) ?? value(58)].filter(Boolean).join(", ");
}
