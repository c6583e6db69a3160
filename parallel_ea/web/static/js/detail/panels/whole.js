// The right panel: the whole plan's objectives, and what the edits did to them.

import { h, numberColumn, table } from "../../dom.js";
import { amount, change, score, signed } from "../../format.js";
import { OBJECTIVES } from "../../objectives.js";
import { heading } from "./parts.js";

export function wholePanel({ standing, previous, original, steps }) {
  const since = (before) => (row) => {
    const difference = standing.objectives[row.name] - before.objectives[row.name];
    return change(difference, difference * row.sign);
  };
  const columns = [
    ["Objective", (row) => h("span", { title: row.unit }, row.label)],
    numberColumn("Amount", (row) => amount(standing.objectives[row.name])),
    ...(steps.length
      ? [numberColumn("Last edit", since(previous)), numberColumn("All edits", since(original))]
      : [numberColumn("Points", (row) => signed(Math.round(standing.points[row.name])))]),
  ];
  const last = steps.length > 0 && h("b.last-edit", change(standing.score - previous.score));
  return [
    heading(
      h("h2", "Whole plan"),
      h("b.score.push", { title: "Score" }, score(standing.score)),
      last,
    ),
    h(".body", table(columns, OBJECTIVES)),
  ];
}
