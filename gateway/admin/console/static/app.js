// The console: the login, and which view the address asks for.

import { get, poll, token, unescaped } from "./api.js";
import { clock, setClock } from "./clock.js";
import { h, labelled, show } from "./dom.js";
import { sentence } from "./format.js";
import { partitions, refreshPartitions } from "./partitions.js";
import { instrument } from "./views/instrument.js";
import { market } from "./views/market.js";
import { messages } from "./views/messages.js";
import { operations } from "./views/operations.js";
import { order } from "./views/order.js";
import { sessions } from "./views/sessions.js";

// A view fills its element, and returns the function that refreshes it. That may return the venue's clock.
const VIEWS = new Map(Object.entries({ market, instrument, sessions, messages, order, operations }));
const TABS = { instrument: "market", order: "messages" };
const [main, nav, logOut] = ["main", "nav", "#log-out"].map((selector) => document.querySelector(selector));

function route() {
  if (location.hash.startsWith("#token=")) {
    token.set(unescaped(location.hash.slice("#token=".length)));
    history.replaceState(null, "", "#/market");
  }
  document.querySelector("dialog")?.close();
  if (!token.get()) return logIn();
  const [, asked, argument = "", partition] = location.hash.split("/");
  const name = VIEWS.has(asked) ? asked : "market";
  nav.hidden = logOut.hidden = false;
  for (const link of nav.children) link.ariaCurrent = link.hash === `#/${TABS[name] ?? name}` ? "page" : null;
  const root = h(`div.view.${name}`);
  const outage = h("p.panel.empty.unreachable", { hidden: true });
  main.replaceChildren(outage, root);
  const refresh = VIEWS.get(name)(root, unescaped(argument), Number(partition) || null);
  poll(
    async () => {
      if (!clock.timezone) await begin();
      else if (partitions.length) refreshPartitions().catch(() => {}); // the view meets the same trouble, and says so
      setClock((await refresh()) ?? (await get("clock")));
      outage.hidden = true;
    },
    (error) => {
      if (error.code === "unauthorised") logIn("That is not the operator's token.");
      outage.hidden = error.code !== "partition_down";
      if (!outage.hidden) show(outage, h("b.bad", "Its partition is down. "), sentence(error.message));
    },
  );
}

async function begin() {
  const view = await get("console/market");
  if (view.partition) await refreshPartitions();
  setClock(view.clock);
}

function logIn(problem) {
  token.forget();
  poll(() => {});
  nav.hidden = logOut.hidden = true;
  for (const id of ["partitions", "outage"]) document.getElementById(id).hidden = true;
  const input = h("input", { type: "password", required: true, autocomplete: "current-password" });
  const onsubmit = (event) => {
    event.preventDefault();
    token.set(input.value.trim());
    route();
  };
  main.replaceChildren(
    h(
      "form.panel.login",
      { onsubmit },
      h("h1", "Market supervision"),
      labelled("Operator's token", input),
      problem && h("p.problem", { role: "alert" }, problem),
      h("button.primary", "Log in"),
      h("p.note", "It is the venue's http.operator_token. ", h("a", { href: "public" }, "Delayed market data"), " needs none."),
    ),
  );
  input.focus();
}

logOut.onclick = () => {
  token.forget();
  location.reload();
};
addEventListener("hashchange", route);
route();
