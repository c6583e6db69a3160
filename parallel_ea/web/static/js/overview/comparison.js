// The differences between any two plans.

import { get, latestOnly, problemsOf } from "../api.js";
import { defined } from "../defined.js";
import { problemList } from "../dialogs.js";
import { fill, h, numberColumn, options, table } from "../dom.js";
import { amount, change, counted, signed, whole } from "../format.js";
import { OBJECTIVES } from "../objectives.js";

export function comparison() {
  /** @param {string} label */
  const select = (label) => h("select", { "aria-label": label, onchange: compare });
  const [before, after, body] = [select("First plan"), select("Second plan"), h(".stack")];
  const heading = h(
    ".row",
    h("h2", "Differences"),
    h("span.muted.push", "from"),
    before,
    h("span.muted", "to"),
    after,
  );
  const element = h("section.card.stack", { "aria-label": "Differences" }, heading, body);
  const latest = latestOnly();
  /** @type {Api.ValidPlan[]} */
  let plans = [];
  let compared = "";

  function compare() {
    const pair = plans.filter(({ name }) => name === before.value || name === after.value);
    const state = JSON.stringify([
      before.value,
      after.value,
      pair.map((plan) => plan.status === "running" || plan.saved),
    ]);
    if (state === compared) return;
    compared = state;
    const query = { before: before.value, after: after.value };
    const view = get("plans/diff", query).then(
      (found) => differences(found, query.after),
      (error) => problemList("These cannot be compared", problemsOf(error)),
    );
    latest(view, (content) => fill(body, content));
  }

  /** @param {Api.ValidPlan[]} latestFirst */
  function offer(latestFirst) {
    plans = latestFirst;
    element.hidden = plans.length < 2;
    if (element.hidden) return;
    const names = plans.map((plan) => plan.name);
    const firms = [...Map.groupBy(plans, ({ firm }) => firm).values()];
    const pair = firms.find((group) => group.length > 1) ?? plans;
    for (const [at, side] of [after, before].entries()) {
      fill(
        side,
        options(
          names.map((name) => [name, name]),
          names.includes(side.value) ? side.value : pair[at].name,
        ),
      );
    }
    compare();
  }

  return { element, offer };
}

/**
 * @param {Api.Diff} diff
 * @param {string} after
 */
function differences({ changed_days: days, points, objectives, people, teams }, after) {
  const rows = OBJECTIVES.map((words) => ({
    ...words,
    ...defined(objectives.find((row) => row.objective === words.name)),
  }));
  /** @type {Dom.Column<Api.DaysDiff>} */
  const hours = numberColumn("Hours", (row) => signed(row.hours_after - row.hours_before));
  /** @param {string[]} list */
  const names = (list) => h("span", { title: list.join(", ") }, whole(list.length));
  /** @type {Dom.Column<Api.Objective & Api.ObjectiveDiff>[]} */
  const byObjective = [
    ["Objective", (row) => row.label],
    numberColumn("From", (row) => amount(row.before)),
    numberColumn("To", (row) => amount(row.after)),
    numberColumn("Change", (row) => change(row.change, row.change * row.sign)),
    numberColumn("Points", (row) => signed(row.points)),
  ];
  /** @type {Dom.Column<Api.PersonDiff>[]} */
  const byPerson = [
    ["Person", (row) => row.employee],
    numberColumn("Days added", (row) => whole(row.added)),
    numberColumn("Freed", (row) => whole(row.removed)),
    numberColumn("Moved", (row) => whole(row.moved)),
    hours,
  ];
  /** @type {Dom.Column<Api.TeamDiff>[]} */
  const byTeam = [
    ["Engagement", (row) => row.engagement],
    numberColumn("People joined", (row) => names(row.joined)),
    numberColumn("Left", (row) => names(row.left)),
    hours,
  ];
  return [
    h(
      "p",
      h(
        "b",
        days ? `${counted(days, "day differs", "days differ")}. ` : "The bookings are the same. ",
      ),
      `At the weights of ${after}, the score changes by `,
      h("b", signed(points)),
      ".",
    ),
    h(
      ".comparison",
      h("div", table(byObjective, rows)),
      listing(byPerson, people),
      listing(byTeam, teams),
    ),
  ];
}

/**
 * @template Row
 * @param {Dom.Column<Row>[]} columns
 * @param {Api.FirstRows<Row>} first
 */
const listing = (columns, { count, rows }) =>
  count > 0 &&
  h(
    ".scrolls",
    { tabindex: 0 },
    table(columns, rows),
    count > rows.length && h("small", `and ${whole(count - rows.length)} more`),
  );
