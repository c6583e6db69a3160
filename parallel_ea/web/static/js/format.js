// Numbers and dates in words. Dates are ISO text, and belong to no time zone.

import { h } from "./dom.js";

/** @param {Intl.NumberFormatOptions} settings */
const numbers = (settings) => new Intl.NumberFormat("en-US", settings).format;
/** @type {(settings: Intl.DateTimeFormatOptions) => (date: string) => string} */
const dates = (settings) => {
  const { format } = new Intl.DateTimeFormat("en-GB", { timeZone: "UTC", ...settings });
  return (date) => format(new Date(date.slice(0, 10)));
};

export const amount = numbers({ maximumFractionDigits: 1, signDisplay: "negative" });
export const exact = numbers({ maximumFractionDigits: 2 });
export const whole = numbers({ maximumFractionDigits: 0, signDisplay: "negative" });
export const score = numbers({ minimumFractionDigits: 1, maximumFractionDigits: 1 });
export const compact = numbers({ notation: "compact", maximumSignificantDigits: 4 });
const withSign = numbers({ maximumFractionDigits: 1, signDisplay: "exceptZero" });
/** @param {number} value */
export const signed = (value) => withSign(value).replace("-", "−");
/**
 * A half goes away from zero, as in the reports. `Math.round` takes it upward.
 * @param {number} value
 */
export const signedWhole = (value) => signed(Math.sign(value) * Math.round(Math.abs(value)));
const HALF_UP = 1 + 1e-14; // a half may be stored as a little less
/** @param {number | null | undefined} share */
export const percent = (share, digits = 1) =>
  share == null ? "–" : `${(100 * share * HALF_UP).toFixed(digits)}%`;
/**
 * Rounded up, so that the claim stays true.
 * @param {number | null | undefined} share
 */
export const gap = (share) => percent(share && Math.ceil(share * 1e4 - 1e-6) / 1e4, 2);
/**
 * @param {number} count
 * @param {string} one
 */
export const counted = (count, one, many = `${one}s`) =>
  `${whole(count)} ${count === 1 ? one : many}`;
/** @param {number} seconds */
export const clock = (seconds) =>
  `${Math.floor(seconds / 60)}:${String(Math.floor(seconds % 60)).padStart(2, "0")}`;

export const longDate = dates({
  weekday: "short",
  day: "numeric",
  month: "short",
  year: "numeric",
});
export const fullDate = dates({ day: "numeric", month: "short", year: "numeric" });
export const shortDate = dates({ day: "numeric", month: "short" });
export const month = dates({ month: "short", year: "numeric" });
export const weekday = dates({ weekday: "short" });
/** @param {number} seconds */
export const moment = (seconds) =>
  new Date(1000 * seconds).toLocaleString("en-GB", {
    day: "numeric",
    month: "short",
    hour: "2-digit",
    minute: "2-digit",
  });

/**
 * A change, with an arrow and a colour for whether it is for the better.
 * @param {number} value
 */
export function change(value, merit = value) {
  if (Math.abs(value) < 0.05) return h("span.muted", "–");
  const [kind, arrow] = merit > 0 ? ["good", " ▲"] : ["bad", " ▼"];
  return h("span", { class: kind, title: merit > 0 ? "Better" : "Worse" }, signed(value) + arrow);
}

/** @param {Api.StoredPlan["status"]} status */
export function statusTag(status) {
  const kinds = {
    finished: "good",
    running: "running",
    interrupted: "warn",
    failed: "bad",
    damaged: "bad",
  };
  return h("span.tag", { class: kinds[status] }, status[0].toUpperCase() + status.slice(1));
}

/** @param {string} path */
export const baseName = (path) => path.slice(path.lastIndexOf("/") + 1);
/** @type {(view: string, query: Record<string, string>) => string} */
export const viewAddress = (view, query) => `#/${view}?${new URLSearchParams(query)}`;
/** @param {string} plan */
export const planAddress = (plan) => viewAddress("detail", { plan });

/**
 * @param {string} wanted
 * @param {string[]} takenPaths
 */
export function freeName(wanted, takenPaths) {
  const taken = new Set(takenPaths.map(baseName));
  let name = wanted;
  for (let number = 2; taken.has(name); number++) name = `${wanted}-${number}`;
  return name;
}
