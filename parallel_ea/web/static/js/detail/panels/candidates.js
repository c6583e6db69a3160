// The middle panel for an unmet need: who could fill it, best first.

import { defined } from "../../defined.js";
import { h, numberColumn, table } from "../../dom.js";
import { change, shortDate, weekday } from "../../format.js";
import { editButton, heading, hint } from "./parts.js";

/** @import { Edits } from "../edits.js" */
/** @import { Selected } from "../grid.js" */
/** @import { Plan } from "../plan.js" */

/**
 * @param {Plan} plan
 * @param {Selected} selected
 * @param {Api.Need} need
 * @param {Api.Candidate[]} candidates
 * @param {Edits} edits
 */
export function candidatesPanel(plan, { engagement, week }, need, candidates, edits) {
  /** @param {Api.Candidate} candidate */
  function book({ employee, dates }) {
    const who = plan.employees.findIndex(({ name }) => name === employee);
    const days = dates.map(
      (date) => defined(plan.workDays.find((column) => date.startsWith(column.date))).day,
    );
    return edits.apply(["book", who, days, engagement]);
  }
  /** @param {Api.Candidate} candidate */
  function person({ employee, leaves }) {
    const from = leaves.length ? ` from ${leaves.join(", ")}` : "";
    return h("span", { title: employee + from }, employee, h("small", from));
  }
  /** @param {Api.Candidate} candidate */
  const days = ({ dates }) => dates.map((date) => weekday(date).slice(0, 2)).join(" ");
  /** @param {Api.Candidate} row */
  const button = (row) =>
    editButton("Book", () => book(row), { "aria-label": `Book ${row.employee}` });
  /** @type {Dom.Column<Api.Candidate>[]} */
  const columns = [
    ["Person", person, "cut"],
    numberColumn("Level", (row) => plan.levelName(row.level)),
    ["Days", (row) => (row.obstacle ? h("span.muted", row.obstacle) : days(row))],
    numberColumn("Score", (row) => !row.obstacle && change(defined(row.change))),
    numberColumn("", (row) => !row.obstacle && button(row)),
  ];
  return [
    heading(
      h("h2", "Candidates"),
      h("small.cut", `${plan.workName(need)}, from ${shortDate(plan.weeks[week].monday)}`),
    ),
    candidates.length
      ? h(".body", table(columns, candidates))
      : hint("Nobody has this skill at a level that may serve it."),
  ];
}
