// Shows the view that the address names.

import { clearToasts, problemList, toast } from "./dialogs.js";
import { fill, h } from "./dom.js";
import { icon } from "./icons.js";
import { createView } from "./create/view.js";
import { detailView } from "./detail/view.js";
import { overview } from "./overview/view.js";

const VIEWS = { overview, create: createView, detail: detailView };
const main = document.querySelector("main");
let visit = new AbortController();

async function navigate() {
  visit.abort();
  const { signal } = (visit = new AbortController());
  const [path, query] = location.hash.slice(2).split("?");
  const name = Object.hasOwn(VIEWS, path) ? path : "overview";
  for (const link of document.querySelectorAll("nav a")) {
    link.ariaCurrent = link.dataset.view === name ? "page" : null;
    if (link.ariaCurrent && name === "detail")
      Object.assign(link, { href: location.hash, hidden: false });
  }
  for (const dialog of document.querySelectorAll("dialog")) dialog.close();
  const root = h(".page.stack", h("p.muted", "Loading…"));
  fill(main, root);
  try {
    await VIEWS[name](root, new URLSearchParams(query), signal);
  } catch (error) {
    fill(root, problemList("This cannot be shown", error.problems ?? [error.message]));
  }
}

function setUpTheme() {
  const { style } = document.documentElement;
  const button = document.getElementById("theme");
  style.colorScheme = localStorage.getItem("theme") ?? "";
  button.append(icon("theme"));
  button.onclick = () => {
    const system = matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light";
    const wanted = (style.colorScheme || system) === "dark" ? "light" : "dark";
    style.colorScheme = wanted === system ? "" : wanted;
    localStorage.setItem("theme", style.colorScheme);
  };
}

function showFailure(event) {
  const error = event.reason ?? event.error;
  if (!error) return;
  if (error.problems) event.preventDefault();
  toast(error.message, true);
}

addEventListener("unhandledrejection", showFailure);
addEventListener("error", showFailure);
addEventListener("keydown", (event) => event.key === "Escape" && clearToasts());
addEventListener("hashchange", navigate);
setUpTheme();
navigate();
