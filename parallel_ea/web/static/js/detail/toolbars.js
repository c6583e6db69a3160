// The two bars above the grid: the plan with its edits, and how the grid is arranged.

import { defined } from "../defined.js";
import { fill, h, options } from "../dom.js";
import { change, counted, gap, month, percent, statusTag } from "../format.js";
import { icon, iconButton } from "../icons.js";
import { showHelp } from "./keys.js";
import { NONE } from "./plan.js";
import { FILTERS } from "./rows.js";

/** @import { Edits } from "./edits.js" */
/** @import { Plan } from "./plan.js" */
/** @import { Arrangement, Settings } from "./rows.js" */

/** @type {[Arrangement, string][]} */
const ARRANGEMENTS = [
  ["people", "People"],
  ["hours", "Hours"],
  ["engagements", "Engagements"],
];

/**
 * @param {Plan} plan
 * @param {Edits} edits
 */
export function planBar(plan, edits) {
  const facts = h(".row");
  const undo = iconButton("undo", "Undo", () => plan.undo());
  const redo = iconButton("redo", "Redo", () => plan.redo());
  const revert = h(
    "button.quiet",
    { onclick: () => plan.revert(), title: "Back to the saved plan" },
    "Revert",
  );

  function update() {
    const { steps, undone, totals, original } = plan;
    undo.disabled = revert.disabled = !steps.length;
    redo.disabled = !undone.length;
    const proven =
      !steps.length && plan.gap != null && `proven within ${gap(plan.gap)} of the best`;
    const covered = totals.covered != null && `${percent(totals.covered)} of demand covered`;
    fill(
      facts,
      steps.length
        ? h("span.tag.warn", counted(steps.length, "unsaved edit"))
        : statusTag(plan.status),
      h("span.muted.cut", [covered, proven].filter(Boolean).join(" · ")),
      steps.length > 0 && h("span.muted.cut", "· score ", change(totals.score - original.score)),
    );
  }

  plan.addEventListener("change", update);
  update();
  return h(
    ".toolbar.row",
    h("h1.cut", { title: plan.name }, plan.name === "." ? "This folder" : plan.name),
    facts,
    h(".row.push", undo, redo, revert),
    h("button", { onclick: edits.book }, icon("plus"), "Book"),
    iconButton("download", "Download", edits.download),
    h(
      "button",
      { onclick: edits.replan, title: "Leave, needs, people, engagements, roles" },
      "Update and replan",
    ),
    h("button", { onclick: edits.optimise }, "Optimise around my edits"),
    h("button.primary", { onclick: edits.save }, "Save as new plan"),
  );
}

/**
 * `set` changes some of the settings.
 * @param {Plan} plan
 * @param {Settings} settings
 * @param {object} view
 * @param {(changes: Partial<Settings>) => void} view.set
 * @param {(step: number) => void} view.zoom
 * @param {(column: number) => void} view.goTo
 */
export function viewBar(plan, settings, { set, zoom, goTo }) {
  /**
   * @param {string} label
   * @param {(select: HTMLSelectElement) => void} onchange
   * @param {Dom.Child} [choices]
   */
  function select(label, onchange, choices) {
    const element = h("select", { "aria-label": label }, choices);
    element.onchange = () => onchange(element);
    return element;
  }
  /** @type {HTMLInputElement} */
  const search = h("input", {
    type: "search",
    placeholder: "Person, engagement, place",
    "aria-label": "Search",
    oninput: () => set({ search: search.value }),
  });
  const skills = select(
    "Skill",
    ({ value }) => set({ skill: Number(value) }),
    options([[NONE, "All skills"], ...plan.skills.entries()]),
  );
  const filter = select("Filter", ({ value }) => set({ filter: value }));
  const starts = [...plan.columns.entries()].filter(
    ([at, { date }]) => date.slice(0, 7) !== plan.columns[at - 1]?.date.slice(0, 7),
  );
  const months = select(
    "Go to month",
    ({ value }) => goTo(Number(value)),
    options(starts.map(([at, { date }]) => [at, month(date)])),
  );
  const arrangements = ARRANGEMENTS.map(([arrangement, label]) =>
    h("button", { value: arrangement, onclick: () => arrange(arrangement) }, label),
  );

  /** @param {Arrangement} arrangement */
  function arrange(arrangement) {
    for (const button of arrangements) button.ariaPressed = String(button.value === arrangement);
    fill(filter, options(Object.keys(FILTERS[arrangement]).map((name) => [name, name])));
    fill(legend, arrangement === "hours" ? loadKeys : bookingKeys);
    set({ arrangement, filter: filter.value });
  }

  /** @type {(sample: Element, label: string) => HTMLElement} */
  const key = (sample, label) => h("span.row", sample, label);
  const legend = h(".legend.row.push");
  const loadKeys = [
    key(h("span.sample.load.over"), "With overtime"),
    key(h("span.sample.load.bench"), "Bench: over a fifth free"),
  ];
  const bookingKeys = [
    key(h("span.sample.away"), "Absent"),
    key(h("span.sample.closed"), "Holiday"),
    key(icon("pin"), "Pinned"),
    key(h("span.sample.mark.overtime"), "Overtime"),
    key(h("span.sample.mark.idle"), "No hours"),
  ];
  const element = h(
    ".toolbar.row",
    h(".segments", { role: "group", "aria-label": "Arrange by" }, arrangements),
    search,
    skills,
    filter,
    legend,
    months,
    h(
      "div",
      iconButton("minus", "Zoom out", () => zoom(-1)),
      iconButton("plus", "Zoom in", () => zoom(+1)),
      iconButton("keys", "Mouse and keys", showHelp),
    ),
  );
  return {
    element,
    search,
    start: () => arrange(settings.arrangement),
    /** @param {number} column */
    showMonth(column) {
      months.value = String(defined(starts.findLast(([at]) => at <= column))[0]);
    },
  };
}
