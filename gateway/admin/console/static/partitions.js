// The venue's partitions: which are down, and the way to each. On a venue without any, all of this is idle.

import { VenueError, get, post } from "./api.js";
import { h, show } from "./dom.js";

const NOTICEABLE_MS = 2000; // two clocks are never read at quite the same moment

export let partitions = [];
let asking = null;

export const partitionNames = (ids) => `partition${ids.length > 1 ? "s" : ""} ${new Intl.ListFormat("en-GB").format(ids.map(String))}`;

/** The route as that partition alone answers it. */
export const on = (partition, route) => (partition ? `console/partitions/${partition}/${route}` : route);

/** How far a partition's clock is ahead of the one in the page's header. */
export function clockLead(id) {
  const [here, there] = [partitions.find((each) => each.is_here), partitions.find((each) => each.id === id)];
  const lead = here && there?.clock ? Date.parse(there.clock.now) - Date.parse(here.clock.now) : 0;
  return Math.abs(lead) < NOTICEABLE_MS * here?.clock.speed ? 0 : lead;
}

export const isAwaited = (id) => partitions.some((each) => each.awaited.includes(id));

export function refreshPartitions() {
  asking ??= get("console/partitions")
    .then((states) => ((partitions = states), draw()))
    .finally(() => (asking = null));
  return asking;
}

function draw() {
  const down = partitions.filter((each) => each.problem).map((each) => each.id);
  const pending = partitions.map((each) => each.id).filter(isAwaited);
  const [badge, banner] = ["partitions", "outage"].map((id) => document.getElementById(id));
  badge.hidden = false;
  badge.className = `badge ${down.length ? "bad" : ""}`;
  show(badge, `${partitions.length - down.length} of ${partitions.length}`, h("span.roomy", " partitions"), " up");
  banner.hidden = !down.length && !pending.length;
  show(
    banner,
    down.length > 0 && `No answer from ${partitionNames(down)}: counts and lists leave ${down.length > 1 ? "them" : "it"} out. `,
    pending.length > 0 && `A kill, release or suspension is still pending on ${partitionNames(pending)}. `,
    h("a", { href: "#/operations" }, "Details"),
  );
}

/** Gives the answers. If any fails, the error says where it was done, and `ids` is left with the rest, to try again. */
export async function postToEach(ids, route, body) {
  if (!partitions.length) return [await post(route, body)];
  const asked = [...ids];
  const results = await Promise.allSettled(asked.map((id) => post(on(id, route), body)));
  const failed = results.filter((each) => each.reason);
  if (!failed.length) return results.map((each) => each.value);
  const done = asked.filter((_, index) => !results[index].reason);
  ids.splice(0, ids.length, ...asked.filter((id) => !done.includes(id)));
  const said = [done.length > 0 && `Done on ${partitionNames(done)}.`, `Not done on ${partitionNames(ids)}:`, failed[0].reason.message];
  throw new VenueError(failed[0].reason.code, said.filter(Boolean).join(" "));
}
