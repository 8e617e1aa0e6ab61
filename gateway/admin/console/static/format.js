// Numbers and times as they are shown. A price stays a string, so that no digit is lost.

export const NONE = "–";

export const count = (number) => (number == null ? NONE : number.toLocaleString("en"));

const decimalsOf = (text) => text.split(".")[1]?.length ?? 0;

/** With at least as many decimals as the tick, so that a column lines up. */
export function price(text, tick = "1") {
  if (text == null) return NONE;
  const [whole, fraction = ""] = text.split(".");
  const decimals = fraction.padEnd(decimalsOf(tick), "0");
  return whole.replace(/\B(?=(\d{3})+$)/g, ",") + (decimals && `.${decimals}`);
}

/** For an average or a corridor's edge, which is not on a tick. */
export const rounded = (text, tick) => (text == null ? NONE : price(Number(text).toFixed(decimalsOf(tick) + 1)));

export const words = (name) => name[0].toUpperCase() + name.slice(1).replaceAll("_", " ");

export const sentence = (text) => `${text[0].toUpperCase()}${text.slice(1)}.`;

let formats;
export let zone;

export function useZone(timeZone) {
  if (timeZone === zone) return;
  zone = timeZone;
  const time = { timeZone, hour: "2-digit", minute: "2-digit", second: "2-digit", hourCycle: "h23" };
  formats = {
    time: new Intl.DateTimeFormat("en-GB", time),
    exact: new Intl.DateTimeFormat("en-GB", { ...time, fractionalSecondDigits: 3 }),
    day: new Intl.DateTimeFormat("en-GB", { timeZone, weekday: "short", day: "numeric", month: "short", year: "numeric" }),
  };
}

export const time = (moment) => formats.time.format(new Date(moment));
export const exactTime = (moment) => formats.exact.format(new Date(moment));
export const day = (moment) => formats.day.format(new Date(moment));

export function duration(milliseconds) {
  const seconds = Math.max(0, Math.ceil(milliseconds / 1000));
  const [hours, minutes] = [Math.floor(seconds / 3600), Math.floor(seconds / 60) % 60];
  const two = (number) => String(number).padStart(2, "0");
  return `${hours ? `${hours}:${two(minutes)}` : minutes}:${two(seconds % 60)}`;
}
