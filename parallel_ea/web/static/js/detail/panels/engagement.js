// The left panel: an engagement's objectives, and its needs of one week.

import { h, numberColumn, table } from "../../dom.js";
import { exact, percent, signedWhole, whole } from "../../format.js";
import { OBJECTIVES } from "../../objectives.js";
import { dot } from "../lanes.js";
import { heading, hint, isUnmet, title } from "./parts.js";

/** @import { Selected } from "../grid.js" */
/** @import { Plan } from "../plan.js" */

/**
 * @param {Plan} plan
 * @param {Selected} selected
 * @param {Api.EngagementWeek} figures
 * @param {{ chosen?: Api.Need, choose: (need: Api.Need) => unknown }} choice
 */
export function engagementPanel(plan, { engagement, week }, figures, { chosen, choose }) {
  const { name, location, priority, cells } = plan.engagements[engagement];
  const { needed, served } = plan.demandOf(cells);
  const facts = [
    location,
    priority !== 1 && `priority ${priority}`,
    needed > 0 && `${percent(served / needed, 0)} covered`,
  ];
  /** @param {Api.Need} need */
  function unmet(need) {
    const attributes = {
      title: "Rank who could fill this",
      "aria-pressed": String(need === chosen),
      "data-key": `${need.skill} ${need.level}`,
      onclick: () => choose(need),
    };
    return h("button.small.warn", attributes, `${exact(need.needed - need.served)} h unmet`);
  }
  /** @type {Dom.Column<Api.Objective>[]} */
  const objectives = [
    ["Objective", (row) => row.label],
    numberColumn("Amount", (row) => whole(figures.objectives[row.name])),
    numberColumn("Points", (row) => signedWhole(figures.points[row.name])),
  ];
  /** @type {Dom.Column<Api.Need>[]} */
  const needs = [
    [
      `Needs, week ${plan.weeks[week].number}`,
      (need) =>
        h(
          "span",
          { title: need.note },
          plan.workName(need),
          need.note && h("small", ` ${need.note}`),
        ),
      "cut",
    ],
    numberColumn("Hours", (need) => exact(need.needed)),
    numberColumn("", (need) => (isUnmet(need) ? unmet(need) : h("span.good", "✓ met"))),
  ];
  return [
    heading(dot(plan, engagement), title(name), h("small.cut", facts.filter(Boolean).join(" · "))),
    h(
      ".body.halves",
      table(objectives, OBJECTIVES),
      figures.needs.length ? table(needs, figures.needs) : hint("No needs this week."),
    ),
  ];
}
