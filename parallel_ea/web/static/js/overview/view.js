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

/** @import { Listed, Order, PlanRow, ValidRow } from "./table.js" */

const CHARTED_AT_FIRST = 6;
/** @param {Listed} row */
const savedAt = (row) => ("saved" in row ? row.saved : 0);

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
  const search = h("input", {
    type: "search",
    placeholder: "Filter by name",
    "aria-label": "Filter",
    oninput: draw,
  });
  const firm = h("select", { "aria-label": "Firm", "data-key": "firm", onchange: draw });
  const [chart, differences] = [parallelChart(), comparison()];
  const page = [
    h(
      ".row",
      h("h1", "Plans"),
      count,
      search,
      firm,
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
  /** @type {Listed[]} */
  let listed = [];
  /** @type {Order} */
  let order = { key: "saved", isRising: false };
  let [shown, chartedFirm] = ["", ""];

  /** @param {Listed} row */
  const passes = (row) =>
    row.name.toLowerCase().includes(search.value.trim().toLowerCase()) &&
    (!firm.value || row.firm === firm.value);

  /** @param {string} key */
  function sortBy(key) {
    order = {
      key,
      isRising: key === order.key ? !order.isRising : ["name", "status", "gap"].includes(key),
    };
    draw();
  }

  function draw() {
    const [rows, names] = [listed.filter(passes), listed.map(({ name }) => name)];
    const all = counted(plans.length, "plan");
    const sweeps = listed.length > plans.length && counted(listed.length - plans.length, "sweep");
    const charted = chartedPlans();
    const drawn = new Map(charted.map(({ name }) => [name, true]));
    count.textContent = sweeps ? `${all}, ${sweeps}` : all;
    fill(
      list,
      rows.length
        ? planTable(rows, { names, order, sortBy, ticked: drawn, tick, refresh })
        : h("p.hint", "No plan matches."),
    );
    drawChart(charted);
    differences.offer(plans.filter(passes).filter((plan) => plan.status !== "damaged"));
  }

  /** Amounts of different firms cannot share an axis, so only one firm's plans are ticked. */
  function chartedPlans() {
    const valid = plans.filter(passes).filter((plan) => plan.status !== "damaged");
    const chosen = valid.some((plan) => plan.firm === chartedFirm) ? chartedFirm : valid[0]?.firm;
    return valid.filter((plan) => plan.firm === chosen && ticked.get(plan.name));
  }

  /** @param {ValidRow[]} charted */
  function drawChart(charted) {
    const mixed = charted.some((plan) => !sameWeights(plan.weights, charted[0].weights));
    remark.textContent =
      mixed && !weights.value
        ? "These plans were made with different weights. Compare them here, or score them all with one set."
        : `Each line is a ticked plan${charted.length ? ` of ${charted[0].firm}` : ""}. Up is better on every axis.`;
    chart.show(charted);
  }

  /**
   * @param {ValidRow} plan
   * @param {boolean} isTicked
   */
  function tick(plan, isTicked) {
    if (chartedPlans()[0]?.firm !== plan.firm)
      for (const other of plans) if (other.firm === plan.firm) ticked.set(other.name, false);
    ticked.set(plan.name, isTicked);
    chartedFirm = plan.firm;
    draw();
  }

  async function refresh() {
    const found = await get("plans", { weights_of: weights.value }).catch((error) => {
      weights.value = ""; // that plan may be gone
      throw error;
    });
    const sweeps = await get("sweeps");
    const state = JSON.stringify([found, sweeps, weights.value]);
    if (state === shown) return;
    shown = state;
    if (!found.length && !sweeps.length) return fill(root, await welcome());
    const valid = found.filter((plan) => plan.status !== "damaged");
    for (const { name } of valid.toReversed())
      if (!indices.has(name)) indices.set(name, indices.size);
    for (const group of Map.groupBy(valid, (plan) => plan.firm).values())
      for (const [at, { name }] of group.entries())
        if (!ticked.has(name)) ticked.set(name, at < CHARTED_AT_FIRST);
    plans = found.map((plan) =>
      plan.status === "damaged" ? plan : { ...plan, index: defined(indices.get(plan.name)) },
    );

    if (!list.isConnected) fill(root, page);
    listed = [...plans, ...sweeps].sort((one, other) => savedAt(other) - savedAt(one));
    /** @type {Dom.Option[]} */
    const firms = [...new Set(listed.map((row) => row.firm))]
      .filter(Boolean)
      .map((name) => [name, name]);
    fill(firm, options([["", "All firms"], ...firms], firm.value));
    /** @type {Dom.Option[]} */
    const sets = valid.map(({ name }) => [name, `the weights of ${name}`]);
    fill(weights, options([["", "each plan's own weights"], ...sets], weights.value));
    draw();
  }

  await refresh();
  poll(refresh, 2000, signal);
}
