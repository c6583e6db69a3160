// What an empty folder offers.

import { get } from "../api.js";
import { fill, h } from "../dom.js";
import { blankWorkbookButton } from "../downloads.js";
import { findingsView, uploadButton } from "../firms.js";
import { viewAddress } from "../format.js";
import { icon } from "../icons.js";

/** @import { IconName } from "../icons.js" */

/** @param {string} firm */
const createAddress = (firm) => viewAddress("create", { firm });

export async function welcome() {
  const { instances } = await get("firms");
  const messages = h(".stack");
  /** @param {Api.Upload} findings */
  function uploaded(findings) {
    if (findings.firm) location.hash = createAddress(findings.firm);
    else fill(messages, findingsView(findings));
  }
  /** @type {(image: IconName, title: string, text: string, action: Dom.Child) => HTMLElement} */
  const offer = (image, title, text, action) =>
    h(".card.stack", icon(image), h("h2", title), h("p.muted", text), action);
  const found = instances
    .slice(0, 8)
    .map((firm) => h("a.button.small", { href: createAddress(firm) }, firm));
  return h(
    ".welcome.stack",
    h(
      "div",
      h("h1", "Make your first plan"),
      h("p.muted", "There are no plans in this folder yet. Your data stays where this page runs."),
    ),
    h(
      ".offers",
      offer(
        "grid",
        "See how it works",
        "A made-up firm with a year and a half of demand. A first plan takes a few seconds.",
        h("a.button.primary", { href: createAddress("") }, "Try the example firm"),
      ),
      offer(
        "upload",
        "Use your own data",
        "A workbook, or CSV files, with employees, skills, engagements and needs. The blank one has a few rows to type over.",
        h(".row", blankWorkbookButton(), uploadButton("Upload", uploaded)),
      ),
    ),
    found.length > 0 && h(".row.presets", h("span.muted", "Already in this folder:"), found),
    messages,
  );
}
