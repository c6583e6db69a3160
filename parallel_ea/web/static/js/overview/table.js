// The list of plans, and what can be done with each.

import { encoded, post } from "../api.js";
import { swatch } from "../charts/chart.js";
import { defined } from "../defined.js";
import { ask, askName } from "../dialogs.js";
import { field, h, meter } from "../dom.js";
import { offerDownloads } from "../downloads.js";
import { TABLE_FILES } from "../firms.js";
import {
  baseName,
  counted,
  freeName,
  gap,
  moment,
  percent,
  planAddress,
  score,
  statusTag,
  viewAddress,
} from "../format.js";
import { icon, iconButton } from "../icons.js";

/** @import { IconName } from "../icons.js" */

/**
 * @typedef {Api.ValidPlan & { index: number }} ValidRow `index` picks its colour and shape
 * @typedef {ValidRow | Api.DamagedPlan} PlanRow
 */

/** @typedef {PlanRow | Api.StoredSweep} Listed */
/** @typedef {{ key: string, isRising: boolean }} Order */

/** @type {[key: string, heading: string, kind?: string][]} */
const HEADS = [
  ["name", "Plan", "name"],
  ["status", "Status"],
  ["score", "Score", "number"],
  ["gap", "Gap", "number"],
  ["covered", "Demand covered", "number"],
  ["saved", "Saved", "number"],
];

/**
 * Each firm has a group of rows. They come in the order of their first row in `listed`.
 * @param {Listed[]} listed
 * @param {object} view
 * @param {string[]} view.names all that are taken
 * @param {Order} view.order
 * @param {(key: string) => void} view.sortBy
 * @param {Map<string, boolean>} view.ticked
 * @param {(plan: ValidRow, isTicked: boolean) => void} view.tick
 * @param {() => Promise<void>} view.refresh
 */
export function planTable(listed, { names, order, sortBy, ticked, tick, refresh }) {
  /** @param {ValidRow} plan */
  function checkbox(plan) {
    const input = h("input", {
      type: "checkbox",
      checked: ticked.get(plan.name),
      "aria-label": `Chart ${plan.name}`,
      "data-key": `tick ${plan.name}`,
    });
    input.onchange = () => tick(plan, input.checked);
    return input;
  }
  /** @param {Listed} row */
  function figures(row) {
    if (row.status === "damaged") return h("td", { colspan: 4 });
    const saved = h("td.number.muted", moment(row.saved));
    if ("subject" in row)
      return [
        h("td.muted", { colspan: 3 }, `Sweep of ${counted(row.planned, "plan")}: ${row.subject}`),
        saved,
      ];
    const cells = [
      h("b", score(row.score)),
      gap(row.gap),
      [percent(row.covered), meter(row.covered ?? 0)],
    ];
    return [cells.map((cell) => h("td.number", cell)), saved];
  }
  /** @param {Listed} row */
  const line = (row) =>
    h(
      "tr",
      h("td.tools", "index" in row && checkbox(row)),
      h("td.name", nameCell(row)),
      h("td", statusTag(row.status)),
      figures(row),
      h(
        "td.tools",
        h(
          ".row",
          "index" in row
            ? tools(row, names, refresh)
            : "subject" in row && downloader("sweep", row.name),
          remover(row, refresh),
        ),
      ),
    );
  const heads = HEADS.map(([key, heading, kind]) => {
    const direction = key === order.key && (order.isRising ? "ascending" : "descending");
    const button = h(
      "button.quiet.small",
      { onclick: () => sortBy(key), "data-key": `sort ${key}` },
      heading,
    );
    return h("th", { class: kind, scope: "col", "aria-sort": direction }, button);
  });
  const groups = [...Map.groupBy(listed, ({ firm }) => firm)].map(([firm, rows]) =>
    h(
      "tbody",
      h(
        "tr.firm",
        h("th", { colspan: HEADS.length + 2, scope: "rowgroup" }, firm ? `Firm: ${firm}` : "Other"),
      ),
      rows.toSorted(inOrder(order)).map(line),
    ),
  );
  /** @param {string} text */
  const spoken = (text) => h("th", h("span.spoken", text));
  return h("table", h("thead", h("tr", spoken("In the chart"), heads, spoken("Actions"))), groups);
}

/**
 * Rows that lack the figure come last.
 * @param {Order} order
 * @returns {(one: Listed, other: Listed) => number}
 */
const inOrder =
  ({ key, isRising }) =>
  (one, other) => {
    const [a, b] = [one, other].map((row) => Reflect.get(row, key));
    if (a == null || b == null) return Number(a == null) - Number(b == null);
    return (
      (isRising ? 1 : -1) *
      (typeof a === "string" ? a.localeCompare(b, "en", { numeric: true }) : a - b)
    );
  };

/** @type {(what: "plan" | "sweep", name: string) => HTMLElement} */
const downloader = (what, name) =>
  h(
    "button.quiet",
    { onclick: () => offerDownloads(what, name), "data-key": `download ${name}` },
    icon("download"),
    "Download",
  );

/**
 * @param {Listed} row
 * @param {() => Promise<void>} refresh
 */
function remover({ name: plan }, refresh) {
  const body = h(
    "p",
    "It is taken off the disk, and cannot be brought back. Other files in its folder stay.",
  );
  const submit = () => post("plans/delete", { plan }).then(refresh);
  const confirm = () => ask({ title: `Delete ${plan}?`, body, action: "Delete", submit });
  return iconButton("trash", "Delete", confirm, { "data-key": `delete ${plan}`, class: "push" });
}

/** @param {Listed} plan */
function nameCell(plan) {
  const { name } = plan;
  if (plan.status === "damaged")
    return [h("a", { href: planAddress(name) }, name), h("p", h("small", plan.problem))];
  const link = h(
    "a.cut",
    {
      href: "subject" in plan ? viewAddress("sweep", { sweep: name }) : planAddress(name),
      title: name,
      "data-key": `open ${name}`,
    },
    name === "." ? "This folder" : name,
  );
  return h(".row", "index" in plan ? swatch(plan.index) : icon("grid"), link);
}

/**
 * @param {ValidRow} row
 * @param {string[]} names
 * @param {() => Promise<void>} refresh
 */
function tools({ name: plan }, names, refresh) {
  const name = plan === "." ? "plan" : baseName(plan);
  /** @param {string} suffix */
  const free = (suffix) => freeName(`${name}-${suffix}`, names);
  /** @type {(action: "rename" | "copy") => (name: string) => Promise<void>} */
  const send = (action) => (name) => post(`plans/${action}`, { plan, name }).then(refresh);
  /** @type {(image: IconName, label: string, action: () => void) => HTMLElement} */
  const tool = (image, label, action) =>
    iconButton(image, label, action, { "data-key": `${image} ${plan}` });
  function load() {
    const input = h("input", { type: "file", required: true, accept: TABLE_FILES });
    askName({
      title: "Load a plan from a file",
      text: `A downloaded workbook that you have edited, or a table of bookings, for the firm of ${name}. It becomes a new plan.`,
      more: field("File", input),
      name: free("loaded"),
      action: "Load",
      async submit(name) {
        const [file] = await encoded([...defined(input.files)]);
        await post("plans/load", { plan, name, file });
        await refresh();
      },
    });
  }
  return [
    h("a.button.quiet", { href: viewAddress("replan", { plan }) }, "Replan"),
    downloader("plan", plan),
    tool("rename", "Rename", () =>
      askName({ title: `Rename ${name}`, name, action: "Rename", submit: send("rename") }),
    ),
    tool("copy", "Save a copy", () =>
      askName({
        title: `Save a copy of ${name}`,
        name: free("copy"),
        action: "Save",
        submit: send("copy"),
      }),
    ),
    tool("upload", "Load a plan from a file", load),
  ];
}
