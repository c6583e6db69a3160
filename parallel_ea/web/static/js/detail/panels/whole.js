// The right panel: the whole plan's objectives, and what the edits did to them.

import { h, numberColumn, table } from "../../dom.js";
import { amount, change, score, signedWhole } from "../../format.js";
import { OBJECTIVES } from "../../objectives.js";
import { heading } from "./parts.js";

/** @import { Plan } from "../plan.js" */

/** @param {Plan} plan */
export function wholePanel({ totals, previous, original, steps }) {
  /** @type {(before: Api.Totals) => (row: Api.Objective) => Dom.Child} */
  const since = (before) => (row) => {
    const difference = totals.objectives[row.name] - before.objectives[row.name];
    return change(difference, difference * row.sign);
  };
  /** @type {Dom.Column<Api.Objective>[]} */
  const columns = [
    ["Objective", (row) => h("span", { title: row.unit }, row.label)],
    numberColumn("Amount", (row) => amount(totals.objectives[row.name])),
    ...(steps.length
      ? [numberColumn("Last edit", since(previous)), numberColumn("All edits", since(original))]
      : [
          numberColumn("Points", (/** @type {Api.Objective} */ row) =>
            signedWhole(totals.points[row.name]),
          ),
        ]),
  ];
  const last = steps.length > 0 && h("b.last-edit", change(totals.score - previous.score));
  return [
    heading(
      h("h2", "Whole plan"),
      h("b.score.push", { title: "Score" }, score(totals.score)),
      last,
    ),
    h(".body", table(columns, OBJECTIVES)),
  ];
}
