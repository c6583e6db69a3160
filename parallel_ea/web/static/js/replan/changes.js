// The kinds of change to a firm: the fields of each, and how it reads in a list.

import { ask } from "../dialogs.js";
import { field, h, options } from "../dom.js";
import { fullDate } from "../format.js";

/**
 * @typedef {object} Field
 * @property {string} key as in a scenario
 * @property {string} label
 * @property {"text" | "date" | "number" | Api.NameList} type
 * @property {string} [empty] what an empty field means, if it may be empty
 */

/**
 * @typedef {object} Kind
 * @property {string} label
 * @property {Field[][]} rows
 * @property {(details: Api.Details) => string} words
 */

/** @type {(key: string, label: string, type: Field["type"], empty?: string) => Field} */
const f = (key, label, type, empty) => ({ key, label, type, empty });
const PERSON = f("employee", "Person", "employees");
const ENGAGEMENT = f("engagement", "Engagement", "engagements");
const WORK = [f("skill", "Skill", "skills"), f("level", "Level", "levels")];
const FROM = f("start", "From", "date");

/** @param {Api.Details} details */
function period({ start, end }) {
  const [from, to] = [start, end].map((date) => date && fullDate(String(date)));
  return to && to !== from ? `from ${from} to ${to}` : from ? `from ${from}` : "";
}

/** @type {Record<string, Kind>} */
export const KINDS = {
  absence: {
    label: "Leave or illness",
    rows: [
      [PERSON],
      [FROM, f("end", "To", "date")],
      [f("hours", "Hours of each day, for someone booked by the hour", "number", "Whole days")],
    ],
    words: (it) =>
      `${it.employee} is away ${it.hours ? `${it.hours} h a day ` : ""}` +
      (it.start === it.end ? `on ${fullDate(String(it.start))}` : period(it)),
  },
  need: {
    label: "Need",
    rows: [
      [ENGAGEMENT],
      WORK,
      [FROM, f("end", "To", "date")],
      [f("weekly_hours", "Hours in each of those weeks, in place of what they had", "number")],
    ],
    words: (it) =>
      `${it.engagement} needs ${it.weekly_hours} h a week of ${it.skill} ${it.level} ${period(it)}`,
  },
  hire: {
    label: "New person",
    rows: [
      [f("employee", "Name", "text"), FROM],
      WORK,
      [
        f("location", "Location", "homes", "The most common"),
        f("regular_hours", "Hours a day", "number", "As their peers"),
      ],
    ],
    words: (it) => `${it.employee} joins as ${it.skill} ${it.level} ${period(it)}`,
  },
  lose: {
    label: "Leaver",
    rows: [[PERSON, f("start", "Gone from", "date")]],
    words: (it) => `${it.employee} is gone ${period(it)}`,
  },
  win: {
    label: "New engagement",
    rows: [
      [f("engagement", "Name", "text")],
      [
        f("like", "Copy the work of", "engagements", "None: I will add its needs"),
        f("start", "Which then begins on", "date", ""),
      ],
      [f("location", "Location", "sites", "Not given"), f("priority", "Priority", "number", "1")],
    ],
    words: (it) => `${it.engagement} is new${it.like ? `, like ${it.like}` : ""} ${period(it)}`,
  },
  role: {
    label: "Role",
    rows: [[ENGAGEMENT], WORK, [f("employee", "Held by", "employees", "Whoever is best"), FROM]],
    words: (it) =>
      `${it.employee ?? "One person"} is the ${it.skill} ${it.level} of ${it.engagement} ${period(it)}`,
  },
  ban: {
    label: "Ban",
    rows: [
      [PERSON, ENGAGEMENT],
      [FROM, f("end", "To, if it ends", "date", "")],
    ],
    words: (it) => `${it.employee} is kept off ${it.engagement} ${period(it)}`,
  },
};

/**
 * @param {Field} field
 * @param {Api.FirmNames} names
 * @param {Record<string, string>} known
 */
function control({ key, type, empty }, names, known) {
  const common = { name: key, required: empty === undefined };
  if (type === "text") return h("input", common);
  if (type === "number")
    return h("input", { ...common, type, min: 0, step: "any", placeholder: empty });
  if (type === "date") return h("input", { ...common, type, value: common.required && known[key] });
  const only = common.required && names[type].length === 1;
  /** @type {Dom.Option[]} */
  const choices = names[type].map((name) => [name, name]);
  const chosen = common.required ? known[key] : undefined;
  return h(
    "select",
    common,
    !only && options([["", empty ?? "Choose…"]]),
    options(choices, chosen),
  );
}

/**
 * `known` fills fields in. `add` may refuse, and the form then stays open.
 * @param {string} kind
 * @param {Api.FirmNames} names
 * @param {Record<string, string>} known
 * @param {(change: Api.FirmChange) => Promise<unknown>} add
 */
export function changeForm(kind, names, known, add) {
  const { label, rows } = KINDS[kind];
  const controls = new Map(rows.flat().map((each) => [each, control(each, names, known)]));
  const [start, end] = ["start", "end"].map((name) =>
    [...controls.values()].find((input) => input.name === name),
  );
  start?.addEventListener("change", () => {
    if (end?.value && end.value < start.value) end.value = start.value;
  });
  function submit() {
    const given = [...controls].filter(([, { value }]) => value !== "");
    const details = Object.fromEntries(
      given.map(([{ key, type }, { value }]) => [key, type === "number" ? Number(value) : value]),
    );
    return add({ kind, details: kind === "win" ? { needs: [], ...details } : details });
  }
  const body = rows.map((row) =>
    h(
      ".row",
      [...controls].map(([each, input]) => row.includes(each) && field(each.label, input)),
    ),
  );
  ask({ title: label, body, action: "Add", submit });
}
