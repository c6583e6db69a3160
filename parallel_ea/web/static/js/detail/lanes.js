// What the grid draws for a range of columns: its head, its backdrop and a lane for each row.

import { h } from "../dom.js";
import { amount, counted, exact, fullDate, month, percent, weekday } from "../format.js";
import { icon } from "../icons.js";
import { loadBox, loadOf } from "./load.js";
import { NONE } from "./plan.js";

/** @import { Plan, Share } from "./plan.js" */
/** @import { Row } from "./rows.js" */

/**
 * @typedef {{ first: number, last: number }} Columns
 * @typedef {Columns & { width: number }} Viewport the columns to draw, and the width of one
 * @typedef {Columns & { engagement: number, isPinned: boolean, isEdited: boolean }} Stretch
 */

export const SIDE = 224;
const ABSENT = -2;
const NAME_FITS = 58;
const HOURS_FIT = 90;
const LONG = 320; // the label of such a bar stays in view as the grid scrolls
const DAY_FITS = 18;
const LETTER = 6; // its width in a day by the hour
const AWAY_STRIPE = 5; // marks an absence for part of a day
const MOST_LINES = 3; // of a day by the hour; more go side by side

/** @type {(plan: Plan, engagement: number) => Record<string, string>} */
const colourOf = (plan, engagement) => ({ "--colour": plan.engagements[engagement].colour });
/** @type {(plan: Plan, engagement: number) => HTMLElement} */
export const dot = (plan, engagement) => h("span.dot", { style: colourOf(plan, engagement) });

/** @param {string} name */
function initials(name) {
  const words = name.match(/\p{L}+|\p{N}+/gu) ?? [name];
  /** @param {string} word */
  const short = (word) => (/^\d/.test(word) ? word.replace(/^0+\B/, "").slice(-3) : [...word][0]);
  return words.length > 1
    ? short(words[0]) + short(words[words.length - 1])
    : [...words[0]].slice(0, 2).join("");
}

/**
 * @param {Viewport} viewport
 * @param {number} first
 * @param {number} last
 */
const place = ({ width }, first, last, inset = 0) => ({
  left: `${SIDE + first * width + inset}px`,
  width: `${(last - first + 1) * width - 2 * inset + (inset && 1)}px`,
});
/**
 * @param {Plan} plan
 * @param {Viewport} viewport
 */
function columnsIn(plan, viewport) {
  const first = Math.max(0, viewport.first);
  return plan.columns
    .slice(first, viewport.last + 1)
    .map((column, at) => ({ ...column, at: first + at }));
}
/**
 * @param {Plan} plan
 * @param {Viewport} viewport
 */
const weeksIn = (plan, { first, last }) =>
  plan.weeks
    .map((week, index) => ({ ...week, index }))
    .filter((week) => week.last >= first && week.first <= last);

/**
 * @param {Plan} plan
 * @param {Viewport} viewport
 */
export function head(plan, viewport) {
  const today = new Date().toLocaleDateString("sv");
  const weeks = weeksIn(plan, viewport).map(({ first, last, number, monday, months }) => {
    const room = (last - first + 1) * viewport.width;
    const date = plan.columns[first].date;
    const attributes = {
      style: place(viewport, first, last),
      title: `Week ${number}, from ${fullDate(monday)}`,
    };
    if (viewport.width >= DAY_FITS)
      return h(".week", attributes, `W${number} `, room > 90 && h("small", months));
    const beginsMonth = Number(date.slice(8)) <= 7;
    return h(
      ".week",
      attributes,
      `W${number}`,
      h("br"),
      beginsMonth && h("small", month(date).replace(/ \d\d/, " ’")),
    );
  });
  const dates = (viewport.width >= DAY_FITS ? columnsIn(plan, viewport) : []).map(
    ({ date, day, at }) => {
      const name = viewport.width >= 50 ? weekday(date) : "";
      const attributes = {
        style: place(viewport, at, at),
        class: [day === NONE && "holiday", date === today && "today"],
      };
      return h(
        ".date",
        { ...attributes, title: day === NONE && "Holiday" },
        `${name} ${Number(date.slice(8))}`,
      );
    },
  );
  return [weeks, dates];
}

/**
 * @param {Plan} plan
 * @param {Viewport} viewport
 */
export const backdrop = (plan, viewport) => [
  columnsIn(plan, viewport).map(
    ({ day, at }) => day === NONE && h(".closed", { style: place(viewport, at, at) }),
  ),
  weeksIn(plan, viewport).map(({ first }) =>
    h(".rule", { style: { left: place(viewport, first, first).left } }),
  ),
];

/**
 * @param {Plan} plan
 * @param {Row} row
 * @param {Viewport} viewport
 */
export const lane = (plan, row, viewport) =>
  (row.employee === NONE ? engagementLane : personLane)(plan, row, viewport);

/**
 * @param {Plan} plan
 * @param {Row} row
 * @param {Viewport} viewport
 */
function engagementLane(plan, { engagement, isOpen }, viewport) {
  const { name, cells } = plan.engagements[engagement];
  const total = plan.demandOf(cells);
  const covered =
    total.needed > 0 &&
    h("small.push", { title: "Demand covered" }, percent(total.served / total.needed, 0));
  const boxes = weeksIn(plan, viewport).map(({ first, last, index }) => {
    const { needed, served, missing } = plan.demand(engagement, index);
    if (!needed) return null;
    const roomy = (last - first + 1) * viewport.width > 130;
    const unmet = roomy ? `${amount(missing)} of ${amount(needed)} h unmet` : `−${amount(missing)}`;
    const attributes = {
      style: place(viewport, first, last, 2),
      title: `${exact(served)} of ${exact(needed)} hours served`,
    };
    const gauge = missing > 0 && h("i", { style: { width: percent(served / needed) } });
    return h(
      ".demand",
      { ...attributes, class: missing > 0 && "unmet" },
      missing ? unmet : roomy ? `✓ ${amount(needed)} h` : "✓",
      gauge,
    );
  });
  const side = h(
    ".side",
    { title: name },
    icon("chevron"),
    dot(plan, engagement),
    h("b.cut", name),
    covered,
  );
  return h(".lane.group", { class: isOpen && "open" }, side, boxes);
}

/**
 * @param {Plan} plan
 * @param {Row} row
 * @param {Viewport} viewport
 */
function personLane(plan, { employee, engagement, focus, showsLoad }, viewport) {
  const { name, location, hourly } = plan.employees[employee];
  const { worked, capacity } = loadOf(plan, employee, { first: 0, last: plan.columns.length - 1 });
  const load =
    capacity > 0 && h("small.push", { title: "Utilisation" }, percent(worked / capacity, 0));
  const side = h(
    ".side",
    { title: [name, location, hourly && "booked by the hour"].filter(Boolean).join(", ") },
    h("span.avatar", initials(name)),
    h("b.cut", name),
    load,
  );
  if (showsLoad) {
    const boxes = weeksIn(plan, viewport).map((week) => {
      const [style, room] = [
        place(viewport, week.first, week.last, 2),
        (week.last - week.first + 1) * viewport.width,
      ];
      return loadBox(loadOf(plan, employee, week), style, room);
    });
    return h(".lane", side, boxes);
  }
  const bars = stretches(plan, employee, viewport).map((stretch) =>
    hourly && stretch.engagement >= 0
      ? sharedDay(plan, employee, stretch, viewport, focus)
      : bar(plan, employee, stretch, viewport, focus),
  );
  const marks = viewport.width >= DAY_FITS && hourMarks(plan, employee, viewport, focus);
  return h(".lane", { class: engagement !== NONE && "member" }, side, bars, marks);
}

/**
 * A line under each run of days with overtime, or without hours.
 * @param {Plan} plan
 * @param {number} employee
 * @param {Viewport} viewport
 * @param {Set<number>} [focus]
 */
function hourMarks(plan, employee, viewport, focus) {
  const [bookings, hours] = [plan.daysOf("bookings", employee), plan.daysOf("hours", employee)];
  /** @type {(Columns & { kind: string, on: number })[]} */
  const runs = [];
  for (const { day, at } of columnsIn(plan, viewport)) {
    if (day === NONE || bookings[day] === NONE || focus?.has(bookings[day]) === false) continue;
    const kind = hours[day] > plan.regularOn(employee, day) ? "overtime" : !hours[day] && "idle";
    const run = runs.at(-1);
    if (run?.last === at - 1 && run.kind === kind && run.on === bookings[day]) run.last = at;
    else if (kind) runs.push({ first: at, last: at, kind, on: bookings[day] });
  }
  return runs.map(({ first, last, kind }) =>
    h(".mark", { class: kind, style: place(viewport, first, last, 6) }),
  );
}

/**
 * Runs of like days that touch these columns, each in its full length.
 * @param {Plan} plan
 * @param {number} employee
 * @param {Columns} columns
 */
export function stretches(plan, employee, { first, last }) {
  const bookings = plan.daysOf("bookings", employee);
  const [pinned, byHand] = [plan.daysOf("pinned", employee), plan.daysOf("by_hand", employee)];
  /** @type {Stretch[]} */
  const found = [];
  plan.columns.forEach(({ day }, at) => {
    if (day === NONE) return;
    const engagement = plan.isAbsent(employee, day) ? ABSENT : bookings[day];
    const [isPinned, isEdited, run] = [pinned[day] !== NONE, byHand[day] === 1, found.at(-1)];
    const goesOn =
      run?.last === at - 1 &&
      run.engagement === engagement &&
      (engagement < 0 || !plan.employees[employee].hourly) &&
      run.isPinned === isPinned &&
      run.isEdited === isEdited;
    if (goesOn) run.last = at;
    else found.push({ first: at, last: at, engagement, isPinned, isEdited });
  });
  return found.filter((run) => run.last >= first && run.first <= last);
}

/**
 * @param {Plan} plan
 * @param {number} employee
 * @param {Stretch} stretch
 * @param {Viewport} viewport
 * @param {Set<number>} [focus]
 */
function bar(plan, employee, { first, last, engagement, isPinned, isEdited }, viewport, focus) {
  const style = place(viewport, first, last, viewport.width < DAY_FITS ? 1 : 2);
  const room = (last - first + 1) * viewport.width;
  if (engagement === ABSENT)
    return h(".away", { style, title: "Absent" }, room >= NAME_FITS && h("span", "Absent"));
  if (engagement === NONE)
    return (
      isEdited &&
      h(
        ".bar.dimmed.edited",
        { style, title: "Cleared by you, and kept free in a replan" },
        room >= NAME_FITS && h("span", "Kept free"),
      )
    );
  const { name, short } = plan.engagements[engagement];
  const hours = `${amount(loadOf(plan, employee, { first, last }).worked)} h`;
  const attributes = {
    style: { ...style, ...colourOf(plan, engagement) },
    class: [
      room < NAME_FITS && "short",
      room > LONG && "long",
      isEdited && "edited",
      focus?.has(engagement) === false && "dimmed",
    ],
    title: `${name}, ${counted(last - first + 1, "day")}, ${hours}${isPinned ? ", pinned" : ""}`,
  };
  return h(
    ".bar",
    attributes,
    isPinned && icon("pin"),
    room >= DAY_FITS && h("span", room < NAME_FITS ? short : name),
    room >= HOURS_FIT && h("small", hours),
  );
}

/**
 * A day of someone booked by the hour, with a line for each engagement.
 * @param {Plan} plan
 * @param {number} employee
 * @param {Stretch} stretch
 * @param {Viewport} viewport
 * @param {Set<number>} [focus]
 */
function sharedDay(plan, employee, { first, isEdited }, viewport, focus) {
  const { day } = plan.columns[first];
  const shares = plan.sharesOf(employee, day).toSorted((a, b) => b.hundredths - a.hundredths);
  const across = shares.length > MOST_LINES ? 2 : 1;
  const places = across * MOST_LINES;
  const named = shares.length > places ? shares.slice(0, places - 1) : shares;
  const lines = Math.ceil(named.length / across);
  const away = plan.employees[employee].regular - plan.regularOn(employee, day);
  const room = (viewport.width - (away > 0 ? AWAY_STRIPE : 0)) / across;
  /** @param {Share} share */
  const inWords = ({ engagement, hundredths }) =>
    `${plan.engagements[engagement].name}, ${exact(hundredths / 100)} h`;
  const pieces = named.map((share) => {
    const { name, short } = plan.engagements[share.engagement];
    const attributes = {
      style: colourOf(plan, share.engagement),
      class: focus?.has(share.engagement) === false && "dimmed",
      title: inWords(share),
    };
    const hours = exact(share.hundredths / 100);
    const hasHours = lines === 1 || room >= LETTER * (short + hours).length;
    return h(
      ".bar",
      attributes,
      viewport.width >= DAY_FITS && [
        h("span", room >= NAME_FITS ? name : short),
        hasHours && h("small", hours),
      ],
    );
  });
  const rest = shares.slice(named.length);
  const style = place(viewport, first, first, 1);
  return h(
    ".shares",
    { style: { ...style, "--across": across }, class: [isEdited && "edited", `lines-${lines}`] },
    pieces,
    rest.length > 0 &&
      h(".bar.dimmed", { title: rest.map(inWords).join("\n") }, h("span", `+${rest.length}`)),
    away > 0 && h(".away", { title: `Absent for ${exact(away / 100)} h` }),
  );
}
