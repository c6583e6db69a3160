// Shows the view that the address names.

import { NoToken, problemsOf, Refusal } from "./api.js";
import { createView } from "./create/view.js";
import { defined } from "./defined.js";
import { detailView } from "./detail/view.js";
import { clearToasts, problemList, toast } from "./dialogs.js";
import { fill, h } from "./dom.js";
import { icon } from "./icons.js";
import { loadObjectives } from "./objectives.js";
import { overview } from "./overview/view.js";
import { reviewView } from "./replan/review.js";
import { replanView } from "./replan/view.js";
import { sweepView } from "./sweep/view.js";
import { takeToken } from "./token.js";

/** @type {Record<string, (root: Element, query: URLSearchParams, signal: AbortSignal) => unknown>} */
const VIEWS = {
  overview,
  create: createView,
  detail: detailView,
  replan: replanView,
  review: reviewView,
  sweep: sweepView,
};
const main = defined(document.querySelector("main"));
let visit = new AbortController();

async function navigate() {
  visit.abort();
  visit = new AbortController();
  const { signal } = visit;
  const [path, query] = location.hash.slice(2).split("?");
  const name = Object.hasOwn(VIEWS, path) ? path : "overview";
  for (const link of document.querySelectorAll("nav a")) {
    link.ariaCurrent = link.getAttribute("data-view") === name ? "page" : null;
    if (link.ariaCurrent && name === "detail")
      Object.assign(link, { href: location.hash, hidden: false });
  }
  for (const dialog of document.querySelectorAll("dialog")) dialog.close();
  const root = h(".page.stack", h("p.muted", "Loading…"));
  fill(main, root);
  try {
    await loadObjectives();
    if (!signal.aborted) await VIEWS[name](root, new URLSearchParams(query), signal);
  } catch (error) {
    if (error instanceof NoToken) askForToken(error, signal);
    else fill(root, problemList("This cannot be shown", problemsOf(error)));
  }
}

/**
 * Until another tab has brought one.
 * @param {NoToken} refusal
 * @param {AbortSignal} signal
 */
function askForToken({ message }, signal) {
  if (signal.aborted) return;
  const why = h("p.muted", "The token keeps your staff data from other accounts and machines.");
  const title = h("h1", "This page needs its token");
  fill(main, h(".page", h(".welcome.stack", { role: "alert" }, title, h("p", message), why)));
  addEventListener("storage", navigate, { signal });
}

function setUpTheme() {
  const { style } = document.documentElement;
  const button = defined(document.getElementById("theme"));
  style.colorScheme = localStorage.getItem("theme") ?? "";
  button.append(icon("theme"));
  button.onclick = () => {
    const system = matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light";
    const wanted = (style.colorScheme || system) === "dark" ? "light" : "dark";
    style.colorScheme = wanted === system ? "" : wanted;
    localStorage.setItem("theme", style.colorScheme);
  };
}

/** @param {PromiseRejectionEvent | ErrorEvent} event */
function showFailure(event) {
  const error = "reason" in event ? event.reason : event.error;
  if (!error) return;
  if (error instanceof Refusal) event.preventDefault();
  toast(error.message, true);
}

addEventListener("unhandledrejection", showFailure);
addEventListener("error", showFailure);
addEventListener("keydown", (event) => event.key === "Escape" && clearToasts());
addEventListener("hashchange", navigate);
takeToken();
setUpTheme();
navigate();
