// Requests to the venue, and the polling that keeps a view alive.

const KEY = "parkett-token";
const POLL_MS = 1000;

export const token = {
  get: () => sessionStorage.getItem(KEY),
  set: (value) => sessionStorage.setItem(KEY, value),
  forget: () => sessionStorage.removeItem(KEY),
};

export class VenueError extends Error {
  constructor(code, detail) {
    super(detail);
    this.code = code;
  }
}

/** Escapes each value in a template, for a URL. */
export const path = (parts, ...values) => String.raw({ raw: parts }, ...values.map(encodeURIComponent));

export function unescaped(text) {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

export async function request(url, settings) {
  let response, answer;
  try {
    response = await fetch(url, { cache: "no-store", signal: AbortSignal.timeout(60_000), ...settings });
    answer = await response.json();
  } catch {
    throw new VenueError("offline", "The venue does not answer.");
  }
  if (!response.ok) throw new VenueError(answer.code, answer.detail);
  return answer;
}

// A header takes bytes, and the venue compares the token's in UTF-8.
const authorised = () => ({
  Authorization: `Bearer ${String.fromCharCode(...new TextEncoder().encode(token.get()))}`,
  "Content-Type": "application/json",
});

export const get = (route, query = {}) => request(`api/${route}?${new URLSearchParams(query)}`, { headers: authorised() });

export async function post(route, body) {
  const settings = { method: "POST", headers: authorised(), body: JSON.stringify({ who: "console", ...body }) };
  try {
    return await request(`api/${route}`, settings);
  } catch (error) {
    if (error.code === "offline") error.message += " It may have acted: look before you try again.";
    throw error;
  } finally {
    pollNow();
  }
}

let current = null;

/** Ends the polling before it. A poll waits for the last one's answer, and a hidden page asks for nothing. */
export async function poll(refresh, onError = () => {}, interval = POLL_MS) {
  const own = { isWanted: true, wake() {} };
  current = own;
  const trouble = document.getElementById("trouble");
  while (current === own) {
    let problem = "";
    own.isWanted = false;
    try {
      if (!document.hidden) await refresh();
    } catch (error) {
      if (!(error instanceof VenueError)) reportError(error);
      problem = error.code === "offline" ? `${error.message} What you see is not current.` : error.message;
      if (error.code === "partition_down") problem = ""; // the view and the banner say so
      if (current === own) onError(error);
    }
    if (current !== own) return;
    trouble.textContent = problem;
    trouble.hidden = !problem;
    if (!own.isWanted) await new Promise((resolve) => setTimeout((own.wake = resolve), interval));
  }
}

export function pollNow() {
  if (!current) return;
  current.isWanted = true;
  current.wake();
}

document.addEventListener("visibilitychange", pollNow);
