// The middle panel for a person: their skills, their hours that day, and other uses of the day.

import { h, numberColumn, table } from "../../dom.js";
import { amount, change, counted, exact, fullDate, longDate } from "../../format.js";
import { NONE } from "../plan.js";
import { editButton, heading, title } from "./parts.js";

/** @import { Edits } from "../edits.js" */
/** @import { Selected } from "../grid.js" */
/** @import { Plan } from "../plan.js" */

/**
 * @param {Plan} plan
 * @param {Selected} selected
 * @param {Api.PersonDay} person
 * @param {Edits} edits
 * @param {Element} uses
 */
export function personPanel(plan, selected, { work, bans }, edits, uses) {
  const { employee, date, days } = selected;
  const { name, location, skills, hourly } = plan.employees[employee];
  const used = new Set(work.map((piece) => piece.skill));
  /** @param {[skill: number, level: number]} pair */
  const skillTag = ([skill, level]) =>
    h(
      "span.tag",
      { class: used.has(skill) ? "running" : "muted" },
      `${plan.skills[skill]} ${plan.levelName(level)}`,
    );
  /** @param {Api.Ban} ban */
  const banLine = ({ engagement, periods }) => {
    const ban = `${plan.engagements[engagement].name} (${periods.map(periodInWords).join(", ")})`;
    const lift = () => edits.unban(employee, engagement, ban);
    return h(".row", `Banned from ${ban}`, h(".push", editButton("Remove ban", lift)));
  };
  const range = days.length > 1 && h("small.push", `${counted(days.length, "day")} selected`);
  const pieces = work.map((piece) => {
    const where = hourly ? ` for ${plan.engagements[piece.engagement].name}` : "";
    return `${exact(piece.hours)} h ${plan.workName(piece)}${where}`;
  });
  return [
    heading(title(name), h("small.cut", location), actions(plan, selected, edits)),
    h(
      ".body.stack",
      h(".row.tags", skills.map(skillTag)),
      h(
        "div",
        h(".row", h("b", longDate(date)), dayInWords(plan, selected, work), range),
        h("p", pieces.join(" · ")),
      ),
      bans.map(banLine),
      uses,
    ),
  ];
}

/** @param {Api.Period} period */
function periodInWords([start, end]) {
  if (!start) return end ? `until ${fullDate(end)}` : "all days";
  if (!end) return `from ${fullDate(start)} on`;
  return start === end ? fullDate(start) : `${fullDate(start)} to ${fullDate(end)}`;
}

/**
 * @param {Plan} plan
 * @param {Selected} selected
 * @param {Edits} edits
 */
function actions(plan, selected, edits) {
  const bookings = plan.daysOf("bookings", selected.employee);
  const disabled = selected.days.every((day) => bookings[day] === NONE);
  return h(
    ".row.push.actions",
    editButton("Book…", edits.book),
    disabled && selected.days.some((day) => plan.daysOf("by_hand", selected.employee)[day])
      ? editButton("Release", edits.release, { title: "Let a replan book these days again" })
      : editButton("Clear", edits.clear, { disabled }),
    editButton(edits.isPinned(selected) ? "Unpin" : "Pin", edits.togglePin, {
      disabled: disabled || plan.employees[selected.employee].hourly,
    }),
    editButton("Ban", edits.ban, {
      disabled: selected.booked === NONE,
      title: "Clears all their days on it, past ones too. Update and replan can ban from a date",
    }),
  );
}

/**
 * @param {Plan} plan
 * @param {Selected} selected
 * @param {Api.Work[]} work
 */
function dayInWords(plan, { employee, day, booked }, work) {
  if (day === NONE) return "Holiday";
  if (plan.isAbsent(employee, day)) return "Absent";
  if (booked === NONE) return plan.daysOf("by_hand", employee)[day] ? "Kept free" : "Free";
  const worked = work.reduce((sum, piece) => sum + piece.hours, 0);
  return `${exact(worked)} h worked, ${exact(plan.regularOn(employee, day) / 100)} h regular`;
}

/** @type {Dom.Column<Api.Use>[]} */
const USES = [
  [
    "Uses of this day",
    (use) => [use.engagement ?? "Free", use.planned && h("small", " as planned")],
    "cut",
  ],
  numberColumn("Earns", (use) => amount(use.earns)),
  numberColumn("Score", (use) => change(use.change)),
];

/** @param {Api.Use[]} uses */
export const usesTable = (uses) => table(USES, uses);
