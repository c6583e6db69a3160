// The list of plans, and what can be done with each.

import { download, encoded, post } from "../api.js";
import { swatch } from "../charts/chart.js";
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

export function planTable(plans, { ticked, tick, refresh }) {
  const sound = (cell) => (plan) => plan.objectives && cell(plan);
  const checkbox = (plan) =>
    h("input", {
      type: "checkbox",
      checked: ticked.get(plan.name),
      "aria-label": `Chart ${plan.name}`,
      "data-key": `tick ${plan.name}`,
      onchange: (event) => tick(plan, event.target.checked),
    });
  const columns = [
    [h("span.spoken", "In the chart"), sound(checkbox), "tools"],
    ["Plan", nameCell, "name"],
    ["Status", (plan) => statusTag(plan.status)],
    ["Score", sound((plan) => h("b", score(plan.score))), "number"],
    [
      h("span", { title: "No plan can score more than this much better" }, "Gap"),
      sound((plan) => gap(plan.gap)),
      "number",
    ],
    [
      "Demand covered",
      sound((plan) => [percent(plan.covered), meter(plan.covered ?? 0)]),
      "number",
    ],
    ["Saved", sound((plan) => h("span.muted", moment(plan.saved))), "number"],
    [h("span.spoken", "Actions"), sound((plan) => tools(plan, plans, refresh)), "tools"],
  ];
  return table(columns, plans);
}

function nameCell({ name, index, problem }) {
  if (problem) return [h("a", { href: planAddress(name) }, name), h("p", h("small", problem))];
  const link = h(
    "a.cut",
    { href: planAddress(name), title: name, "data-key": `open ${name}` },
    name === "." ? "This folder" : name,
  );
  return h(".row", swatch(index), link);
}

function tools({ name: plan }, plans, refresh) {
  const name = plan === "." ? "plan" : baseName(plan);
  const free = (suffix) =>
    freeName(
      `${name}-${suffix}`,
      plans.map((other) => other.name),
    );
  const send = (path, more) => async (name) => {
    await post(`plans/${path}`, { plan, name, ...(await more?.()) });
    await refresh();
  };
  const tool = (image, label, action) =>
    iconButton(image, label, action, { "data-key": `${image} ${plan}` });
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
      submit: send("load", async () => ({ file: (await encoded([...input.files]))[0] })),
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
