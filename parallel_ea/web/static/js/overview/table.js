// The list of plans, and what can be done with each.

import { download, encoded, post } from "../api.js";
import { swatch } from "../charts/chart.js";
import { defined } from "../defined.js";
import { askName, clearToasts, toast } from "../dialogs.js";
import { field, h, meter, table } from "../dom.js";
import { TABLE_FILES } from "../firms.js";
import {
  baseName,
  freeName,
  gap,
  moment,
  percent,
  planAddress,
  score,
  statusTag,
} from "../format.js";
import { icon, iconButton } from "../icons.js";

/** @import { IconName } from "../icons.js" */

/**
 * @typedef {Api.ValidPlan & { index: number }} ValidRow `index` picks its colour and shape
 * @typedef {ValidRow | Api.DamagedPlan} PlanRow
 */

/**
 * @param {PlanRow[]} plans
 * @param {object} view
 * @param {Map<string, boolean>} view.ticked
 * @param {(plan: ValidRow, isTicked: boolean) => void} view.tick
 * @param {() => Promise<void>} view.refresh
 */
export function planTable(plans, { ticked, tick, refresh }) {
  /** @type {(cell: (plan: ValidRow) => Dom.Child) => (plan: PlanRow) => Dom.Child} */
  const ifValid = (cell) => (plan) => plan.status !== "damaged" && cell(plan);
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
  /** @type {Dom.Column<PlanRow>[]} */
  const columns = [
    [h("span.spoken", "In the chart"), ifValid(checkbox), "tools"],
    ["Plan", nameCell, "name"],
    ["Status", (plan) => statusTag(plan.status)],
    ["Score", ifValid((plan) => h("b", score(plan.score))), "number"],
    [
      h("span", { title: "No plan can score more than this much better" }, "Gap"),
      ifValid((plan) => gap(plan.gap)),
      "number",
    ],
    [
      "Demand covered",
      ifValid((plan) => [percent(plan.covered), meter(plan.covered ?? 0)]),
      "number",
    ],
    ["Saved", ifValid((plan) => h("span.muted", moment(plan.saved))), "number"],
    [h("span.spoken", "Actions"), ifValid((plan) => tools(plan, plans, refresh)), "tools"],
  ];
  return table(columns, plans);
}

/** @param {PlanRow} plan */
function nameCell(plan) {
  const { name } = plan;
  if (plan.status === "damaged")
    return [h("a", { href: planAddress(name) }, name), h("p", h("small", plan.problem))];
  const link = h(
    "a.cut",
    { href: planAddress(name), title: name, "data-key": `open ${name}` },
    name === "." ? "This folder" : name,
  );
  return h(".row", swatch(plan.index), link);
}

/**
 * @param {ValidRow} row
 * @param {PlanRow[]} plans
 * @param {() => Promise<void>} refresh
 */
function tools({ name: plan }, plans, refresh) {
  const name = plan === "." ? "plan" : baseName(plan);
  /** @param {string} suffix */
  const free = (suffix) =>
    freeName(
      `${name}-${suffix}`,
      plans.map((other) => other.name),
    );
  /** @type {(action: "rename" | "copy") => (name: string) => Promise<void>} */
  const send = (action) => (name) => post(`plans/${action}`, { plan, name }).then(refresh);
  /** @type {(image: IconName, label: string, action: () => void) => HTMLElement} */
  const tool = (image, label, action) =>
    iconButton(image, label, action, { "data-key": `${image} ${plan}` });
  /** @type {(kind: "xlsx" | "csv", label: string) => HTMLElement} */
  const downloader = (kind, label) => {
    async function onclick() {
      toast(`Preparing ${name}.${kind}…`);
      await download("plans/download", { plan, kind }, `${name}.${kind}`);
      clearToasts();
    }
    return h(
      "button.quiet",
      { onclick, title: `Download as ${label}`, "data-key": `${kind} ${plan}` },
      icon("download"),
      label,
    );
  };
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
  return h(
    ".row",
    downloader("xlsx", "Workbook"),
    downloader("csv", "CSV"),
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
  );
}
