// The venue's time, which runs on between polls, and the countdowns that follow it.

import { h, show } from "./dom.js";
import { NONE, day, duration, time, useZone } from "./format.js";

const RUNS_ON_MS = 3000; // then it stands, since the venue may have

export const clock = {};
let heardAt = 0;

export function setClock(view) {
  Object.assign(clock, view);
  heardAt = performance.now();
  useZone(clock.timezone);
  tick();
}

const now = () => Date.parse(clock.now) + Math.min(performance.now() - heardAt, RUNS_ON_MS) * clock.speed;

/** `lead` is how far the clock that `until` is by runs ahead of this one. */
export function countdown(until, lead = 0) {
  const end = Date.parse(until) - lead;
  return until ? h("span", { "data-until": end, title: `At ${time(until)}` }, duration(end - now())) : NONE;
}

function tick() {
  if (!clock.now) return;
  const pace = { manual: "manual clock", scaled: `${Math.round(clock.speed * 10) / 10}× speed` }[clock.mode];
  show(document.getElementById("clock"), h("span.wide", [day(now()), pace].filter(Boolean).join(" · ")), h("b", time(now())));
  for (const node of document.querySelectorAll("[data-until]")) show(node, duration(node.dataset.until - now()));
}

setInterval(tick, 250);
