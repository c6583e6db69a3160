// One sweep: its scenarios against base, and its plans by two objectives and as a table.

import { get } from "../api.js";
import { scatterChart } from "../charts/scatter.js";
import { defined } from "../defined.js";
import { fill, h, options, table } from "../dom.js";
import { offerDownloads } from "../downloads.js";
import { counted, planAddress, statusTag, whole } from "../format.js";
import { icon } from "../icons.js";
import { OBJECTIVES } from "../objectives.js";
import { gainsCard } from "./gains.js";

/**
 * @param {Element} root
 * @param {URLSearchParams} query
 */
export async function sweepView(root, query) {
  const sweep = query.get("sweep") ?? "";
  const found = await get("sweeps/plans", { sweep });
  const { subject, status, planned, axes, plans, headings, cells, note, gains, shortfall } = found;
  document.title = `${sweep} · parallel-ea`;
  /** @param {string} name */
  const addressOf = (name) => planAddress(sweep === "." ? name : `${sweep}/${name}`);
  /** @param {string} name */
  const varies = (name) => plans.rows.some((plan) => plan[name] !== plans.rows[0][name]);
  const names = OBJECTIVES.map(({ name }) => name);
  const likely = [
    ...new Set([
      ...(axes.length > 1 ? [] : names.slice(0, 1)),
      ...axes,
      ...names.filter(varies),
      ...names,
    ]),
  ];
  /** @type {Dom.Option[]} */
  const choices = OBJECTIVES.map(({ name, label }) => [name, label]);
  const [up, across] = ["Upward", "Across"].map((label, at) =>
    h("select", { "aria-label": label, onchange: draw }, options(choices, likely[at])),
  );
  const [chart, remark] = [scatterChart(), h("small")];

  function draw() {
    const chosen = [across, up].map(({ value }) =>
      defined(OBJECTIVES.find(({ name }) => name === value)),
    );
    const isFront =
      plans.rows[0]?.name.startsWith("plan-") &&
      axes.length === 2 &&
      chosen.every(({ name }) => axes.includes(name));
    /** @type {(one: Api.ByObjective, other: Api.ByObjective) => boolean} */
    const beats = (one, other) => {
      const leads = chosen.map(({ name, sign }) => sign * (one[name] - other[name]));
      return Math.min(...leads) >= 0 && Math.max(...leads) > 0;
    };
    const dots = plans.rows.map((plan) => ({
      name: plan.name,
      href: addressOf(plan.name),
      at: /** @type {[number, number]} */ (chosen.map(({ name }) => plan[name])),
      isBeaten: isFront ? plans.rows.some((other) => beats(other, plan)) : plan.dominated,
    }));
    const way = isFront ? "these two objectives" : "every way";
    remark.textContent = `Click a point to open its plan. A faint one is beaten by another in ${way}.`;
    chart.show([{ titles: chosen.map(({ label, unit }) => `${label} (${unit})`), isFront, dots }]);
  }

  /** @type {Dom.Column<string[]>[]} */
  const columns = headings.map((heading, at) =>
    heading === "Name"
      ? ["Plan", (row) => h("a", { href: addressOf(row[at]) }, row[at])]
      : [heading, (row) => row[at], at || heading === "Samples" ? "number" : undefined],
  );
  const shown = plans.count > plans.rows.length && `, the first ${whole(plans.rows.length)} shown`;
  fill(
    root,
    h(
      ".row",
      h("h1.cut", sweep === "." ? "This folder" : sweep),
      statusTag(status),
      h(
        "span.muted",
        `${whole(plans.count)} of ${counted(planned, "plan")}`,
        shown,
        `: ${subject}`,
      ),
      h(
        "button.push",
        { onclick: () => offerDownloads("sweep", sweep) },
        icon("download"),
        "Download",
      ),
    ),
    gains?.length ? gainsCard(gains, addressOf) : null,
    h(
      "section.card.stack.cloud",
      h(".row", up, h("span.muted", "against"), across, remark),
      chart.element,
    ),
    h("section.card.stack", table(columns, cells), note && h("small", note)),
    shortfall && shortfallCard(shortfall),
  );
  draw();
}

/** @param {{ headings: string[], cells: string[][] }} shortfall */
function shortfallCard({ headings, cells }) {
  /** @type {Dom.Column<string[]>[]} */
  const columns = headings.map((heading, at) => [
    heading,
    (row) => row[at],
    at >= headings.indexOf("Chance") ? "number" : undefined,
  ]);
  return h(
    "section.card.stack",
    h("h2", "Hours that may go unserved, largest first"),
    cells.length
      ? h(".scrolls", table(columns, cells))
      : h("p.muted", "Every need is met in every sample."),
  );
}
