// The form that books a person on an engagement for a range of days.

import { Refusal } from "../api.js";
import { defined } from "../defined.js";
import { ask } from "../dialogs.js";
import { field, fill, h, options } from "../dom.js";
import { amount } from "../format.js";
import { NONE } from "./plan.js";

/** @import { Selected } from "./grid.js" */
/** @import { Plan } from "./plan.js" */

/**
 * @param {Plan} plan
 * @param {Selected | null} selected
 */
export function bookingForm(plan, selected) {
  const { employee = 0, engagement = NONE, first = 0, last = 0 } = selected ?? {};
  /** @type {(list: { name: string }[]) => [index: number, name: string][]} */
  const names = (list) => list.map(({ name }, index) => [index, name]);
  const person = h("select", { onchange: offerSkills }, options(names(plan.employees), employee));
  const target = h("select", { required: true, autofocus: true });
  const limits = {
    type: "date",
    required: true,
    min: plan.columns[0].date,
    max: defined(plan.columns.at(-1)).date,
  };
  const [from, to] = [first, last].map((at) =>
    h("input", { ...limits, value: plan.columns[at].date, onchange: offerEngagements }),
  );
  const skill = h("select");
  const [skipsAbsence, pins] = [h("input", { type: "checkbox" }), h("input", { type: "checkbox" })];
  const chosenDays = () =>
    plan.workDays.filter(({ date }) => from.value <= date && date <= to.value);

  function offerSkills() {
    /** @type {Dom.Option[]} */
    const skills = plan.employees[Number(person.value)].skills.map(([index, level]) => [
      index,
      plan.workName({ skill: index, level }),
    ]);
    fill(skill, options([[NONE, "Whichever is best"], ...skills]));
  }

  function offerEngagements() {
    const chosen = target.value || String(engagement);
    const weeks = [...new Set(chosenDays().map(({ week }) => week))];
    const missing = plan.engagements.map((_, at) =>
      weeks.reduce((sum, week) => sum + plan.demand(at, week).missing, 0),
    );
    const all = names(plan.engagements);
    const short = all
      .filter(([at]) => missing[at] > 0)
      .sort(([one], [other]) => missing[other] - missing[one]);
    /** @type {(label: string, pairs: Dom.Option[]) => Dom.Child} */
    const group = (label, pairs) => pairs.length > 0 && h("optgroup", { label }, options(pairs));
    fill(
      target,
      options([["", "Choose…"]]),
      group(
        "Short of hours in these weeks",
        short.map(([at, name]) => [at, `${name} (${amount(missing[at])} h unmet)`]),
      ),
      group(
        "Others",
        all.filter(([at]) => missing[at] === 0),
      ),
    );
    target.value = chosen === String(NONE) ? "" : chosen;
  }

  function submit() {
    const who = Number(person.value);
    const days = chosenDays()
      .map(({ day }) => day)
      .filter((day) => !(skipsAbsence.checked && plan.isAbsent(who, day)));
    if (!days.length) throw new Refusal("There is no day to book in this range.");
    /** @type {Api.Step} */
    const changes = [["book", who, days, Number(target.value), Number(skill.value)]];
    if (pins.checked) changes.push(["pin", who, days]);
    return plan.apply(...changes);
  }

  offerSkills();
  offerEngagements();
  const body = [
    field("Person", person),
    field("Engagement", target),
    h(".row", field("From", from), field("To", to)),
    field("Skill", skill),
    h(
      ".row",
      h("label.row", skipsAbsence, "Skip days of absence"),
      h("label.row.push", pins, "Pin these days"),
    ),
  ];
  ask({ title: "Book a person", body, action: "Book", submit });
}
