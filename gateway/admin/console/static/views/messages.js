// A session's FIX traffic, newest first. It follows the journal until a message is opened or older ones are asked for.

import { get, path, pollNow } from "../api.js";
import { button, h, labelled, options, panel, show, table } from "../dom.js";
import { day, exactTime } from "../format.js";
import { on, partitions } from "../partitions.js";
import { messagesOf, refusalNote } from "../parts.js";
import { idOf, summary } from "../wire.js";

const PAGE = 50;
const FOLLOWED = 200;
const STRETCHES = 10; // of the journal, searched before the user is asked whether to go on
const SHOWS = [["business", "No heartbeats or book"], ["all", "Everything"], ["refusals", "Refusals"]];
const HINT = "Any text, a message's name, or a field: tick_size, ExecutionReport, ClOrdID=b1, Side=buy, 150=F";

const COLUMNS = [
  ["Real time", "faint", (row) => h("span", { title: day(row.time) }, exactTime(row.time))],
  ["", "way", (row) => h(row.inbound ? "span.call" : "span.faint", row.inbound ? "In" : "Out")],
  ["Seq", "number.faint.roomy", (row) => row.fields.find(([tag]) => tag === 34)?.[2]],
  ["Message", "", (row) => h("button.link", row.name)],
  ["Id", "clipped.id.roomy", idOf],
  ["Says", "clipped.says", (row) => h(row.refusal ? "span.sell" : "span", summary(row))],
];
const FIELDS = [
  ["Tag", "number.faint", ([tag]) => tag],
  ["Field", "", ([, name]) => name],
  ["Value", "prose", ([, , value, meaning]) => [h("code", value), meaning && h("span.faint", ` ${meaning}`)]],
];

function detailOf(message) {
  if (!message) return h("p.empty", "Choose a message to see its fields.");
  return [
    h("div.heading", h("b", message.name), message.order_id && h("a", { href: path`#/order/${message.order_id}` }, `Follow order ${message.order_id}`)),
    message.refusal && refusalNote(message.refusal),
    table(FIELDS, message.fields),
    h("p.raw", h("code", message.fields.map(([tag, , value]) => `${tag}=${value}|`).join(""))),
  ];
}

export function messages(root, session, partition) {
  let found;
  function restart() {
    found = { rows: [], older: null, newest: null, chosen: null, isFollowing: true, wanted: PAGE, stretches: STRETCHES };
    pollNow();
  }
  restart();
  const turnTo = () => (location.hash = messagesOf(picker.value || session, place.value));
  const [picker, place] = [h("select", { onchange: turnTo }), h("select", { onchange: turnTo })];
  const kind = h("select", { onchange: restart }, options(SHOWS));
  const search = h("input", { type: "search", placeholder: HINT, maxlength: 200, oninput: restart });
  const [list, detail] = [h("section.panel.traffic"), h("div")];
  root.append(
    h("div.panel.filters", labelled("Session", picker), labelled("Show", kind), labelled("Search", search)),
    h("div.columns", list, panel("fields-of", "Fields", detail)),
  );

  function choose(message) {
    Object.assign(found, { chosen: message, isFollowing: false });
    draw();
    detail.parentNode.scrollIntoView({ block: "nearest" });
  }

  function searchOn() {
    Object.assign(found, { isFollowing: false, wanted: found.rows.length + PAGE, stretches: STRETCHES });
    pollNow();
  }

  const isSearching = () => found.older && found.stretches > 0 && found.rows.length < found.wanted;

  function draw() {
    const nothing = isSearching() ? "Searching…" : found.older ? "Nothing in the part of the journal read so far." : "No such message.";
    show(
      list,
      h("h2", "Messages", h("span.faint", found.isFollowing ? "live" : "paused"), !found.isFollowing && button("Follow again", restart)),
      table(COLUMNS, found.rows, nothing, (row) => ({ onclick: () => choose(row), "aria-current": row === found.chosen && "true" })),
      found.older && !isSearching() && h("div.buttons", button("Look further back", searchOn)),
    );
    show(detail, detailOf(found.chosen));
  }

  return async () => {
    if (partitions.length && !place.length) {
      show(place, options(partitions.map((each) => String(each.id))));
      place.value = partition ??= partitions.find((each) => each.is_here).id;
      picker.parentNode.after(labelled("Partition", place));
      root.classList.add("partitioned");
    }
    if (!picker.length) {
      const all = await get(on(partition, "sessions"));
      if (!all.length) return show(list, h("p.empty", "No session is configured."));
      show(picker, options(all.map((each) => each.comp_id)));
      picker.value = session ||= (all.find((each) => each.logged_on && each.role === "trading") ?? all[0]).comp_id;
    }
    const own = found; // a new search may replace it while the venue answers
    const read = (range) => get(on(partition, path`sessions/${session}/messages`), { search: search.value, show: kind.value, limit: PAGE, ...range });
    if (isSearching()) {
      const page = await read({ before: own.older });
      Object.assign(own, { rows: [...own.rows, ...page.messages], older: page.older, stretches: own.stretches - 1 });
    } else if (own.isFollowing) {
      const page = await read({ after: own.newest ?? 0 });
      // On a busy venue, one stretch of the journal does not reach back to the last poll.
      for (let left = own.newest ? STRETCHES : 0; left && page.older && page.messages.length < PAGE; left--) {
        const more = await read({ after: own.newest, before: page.older });
        Object.assign(page, { messages: [...page.messages, ...more.messages], older: more.older });
      }
      if (own.isFollowing) follow(own, page);
    }
    if (own === found) draw();
    if (isSearching()) pollNow();
  };
}

function follow(found, page) {
  // If more came than a page holds, the rows in hand no longer join on.
  if (page.older) Object.assign(found, { rows: page.messages, older: page.older });
  else found.rows = [...page.messages, ...found.rows];
  if (found.rows.length > FOLLOWED) {
    found.rows.length = FOLLOWED;
    found.older = found.rows.at(-1).id;
  }
  found.newest = page.newest;
}
