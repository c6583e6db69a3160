// Every plan in the folder, side by side.

import { get, poll } from "../api.js";
import { parallelChart } from "../charts/parallel.js";
import { defined } from "../defined.js";
import { fill, h, options } from "../dom.js";
import { counted } from "../format.js";
import { icon } from "../icons.js";
import { sameWeights } from "../objectives.js";
import { comparison } from "./comparison.js";
import { planTable } from "./table.js";
import { welcome } from "./welcome.js";

/** @import { PlanRow, ValidRow } from "./table.js" */

const CHARTED_AT_FIRST = 6;

/**
 * @param {Element} root
 * @param {URLSearchParams} _query
 * @param {AbortSignal} signal
 */
export async function overview(root, _query, signal) {
  document.title = "Overview · parallel-ea";
  const [count, remark, list] = [h("span.muted"), h("small"), h(".card.plans.scrolls")];
  const weights = h("select", {
    id: "common-weights",
    "data-key": "weights",
    onchange: () => refresh(),
  });
  const [chart, differences] = [parallelChart(), comparison()];
  const page = [
    h(
      ".row",
      h("h1", "Plans"),
      count,
      h("label.muted.push", { for: weights.id }, "Score with"),
      weights,
      h("a.button.primary", { href: "#/create" }, icon("plus"), "New plan"),
    ),
    list,
    h("section.card.stack", h(".row", h("h2", "Objectives"), remark), chart.element),
    differences.element,
  ];
  /** @type {Map<string, number>} */
  const indices = new Map(); // a plan keeps its colour and shape as others come and go
  /** @type {Map<string, boolean>} */
  const ticked = new Map();
  /** @type {PlanRow[]} */
  let plans = [];
  let shown = "";

  function drawChart() {
    const charted = plans
      .filter((plan) => plan.status !== "damaged")
      .filter((plan) => ticked.get(plan.name));
    const mixed = charted.some((plan) => !sameWeights(plan.weights, charted[0].weights));
    remark.textContent =
      mixed && !weights.value
        ? "These plans were made with different weights. Compare them here, or score them all with one set."
        : "Each line is a ticked plan. Higher is better on every axis.";
    chart.show(charted);
  }

  /**
   * @param {ValidRow} plan
   * @param {boolean} isTicked
   */
  function tick(plan, isTicked) {
    ticked.set(plan.name, isTicked);
    drawChart();
  }

  async function refresh() {
    const found = await get("plans", { weights_of: weights.value }).catch((error) => {
      weights.value = ""; // that plan may be gone
      throw error;
    });
    const state = JSON.stringify([found, weights.value]);
    if (state === shown) return;
    shown = state;
    if (!found.length) return fill(root, await welcome());
    const valid = found.filter((plan) => plan.status !== "damaged");
    for (const { name } of valid.toReversed())
      if (!indices.has(name)) indices.set(name, indices.size);
    for (const [at, { name }] of valid.entries())
      if (!ticked.has(name)) ticked.set(name, at < CHARTED_AT_FIRST);
    plans = found.map((plan) =>
      plan.status === "damaged" ? plan : { ...plan, index: defined(indices.get(plan.name)) },
    );

    if (!list.isConnected) fill(root, page);
    count.textContent = counted(plans.length, "plan");
    /** @type {Dom.Option[]} */
    const sets = valid.map(({ name }) => [name, `the weights of ${name}`]);
    fill(weights, options([["", "each plan's own weights"], ...sets], weights.value));
    fill(list, planTable(plans, { ticked, tick, refresh }));
    drawChart();
    differences.offer(valid);
  }

  await refresh();
  poll(refresh, 2000, signal);
}
