// What the grid draws for a window of columns: its head, its backdrop and a lane for each row.

import { h } from "../dom.js";
import { amount, counted, exact, fullDate, month, percent, weekday } from "../format.js";
import { icon } from "../icons.js";
import { NONE } from "./plan.js";

export const SIDE = 224;
const GOLDEN_ANGLE = 137.508;
const ABSENT = -2;
const NAME_FITS = 58;
const LONG = 320; // the label of such a bar stays in view as the grid scrolls
const DAY_FITS = 18;

export const colourOf = (engagement) => ({
  "--hue": (250 + engagement * GOLDEN_ANGLE) % 360,
  "--shade": engagement % 3,
});
export const dot = (engagement) => h("span.dot", { style: colourOf(engagement) });

function initials(name) {
  const words = name.match(/\p{L}+|\p{N}+/gu) ?? [name];
  const short = (word) => (/^\d/.test(word) ? word.replace(/^0+\B/, "").slice(-3) : [...word][0]);
  return words.length > 1
    ? short(words[0]) + short(words.at(-1))
    : [...words[0]].slice(0, 2).join("");
}

/** A window has its `first` and `last` column, and the `width` of one. */
const place = ({ width }, first, last, inset = 0) => ({
  left: `${SIDE + first * width + inset}px`,
  width: `${(last - first + 1) * width - 2 * inset + (inset && 1)}px`,
});
function columnsIn(plan, window) {
  const first = Math.max(0, window.first);
  return plan.columns
    .slice(first, window.last + 1)
    .map((column, at) => ({ ...column, at: first + at }));
}
const weeksIn = (plan, { first, last }) =>
  plan.weeks
    .map((week, index) => ({ ...week, index }))
    .filter((week) => week.last >= first && week.first <= last);

export function head(plan, window) {
  const today = new Date().toLocaleDateString("sv");
  const weeks = weeksIn(plan, window).map(({ first, last, number, monday }) => {
    const room = (last - first + 1) * window.width;
    const date = plan.columns[first].date;
    const attributes = {
      style: place(window, first, last),
      title: `Week ${number}, from ${fullDate(monday)}`,
    };
    if (window.width >= DAY_FITS)
      return h(".week", attributes, `W${number} `, room > 90 && h("small", month(date)));
    const beginsMonth = Number(date.slice(8)) <= 7;
    return h(
      ".week",
      attributes,
      `W${number}`,
      h("br"),
      beginsMonth && h("small", month(date).replace(/ \d\d/, " ’")),
    );
  });
  const dates = (window.width >= DAY_FITS ? columnsIn(plan, window) : []).map(
    ({ date, day, at }) => {
      const name = window.width >= 50 ? weekday(date) : "";
      const attributes = {
        style: place(window, at, at),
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

export const backdrop = (plan, window) => [
  columnsIn(plan, window).map(
    ({ day, at }) => day === NONE && h(".closed", { style: place(window, at, at) }),
  ),
  weeksIn(plan, window).map(({ first }) =>
    h(".rule", { style: { left: place(window, first, first).left } }),
  ),
];

export const lane = (plan, row, window) =>
  (row.employee === NONE ? engagementLane : personLane)(plan, row, window);

function engagementLane(plan, { engagement, isOpen }, window) {
  const { name, cells } = plan.engagements[engagement];
  const total = plan.demandOf(cells);
  const covered =
    total.needed > 0 &&
    h("small.push", { title: "Demand covered" }, percent(total.served / total.needed, 0));
  const boxes = weeksIn(plan, window).map(({ first, last, index }) => {
    const { needed, served, missing } = plan.demand(engagement, index);
    if (!needed) return null;
    const roomy = (last - first + 1) * window.width > 130;
    const unmet = roomy ? `${amount(missing)} of ${amount(needed)} h unmet` : `−${amount(missing)}`;
    const attributes = {
      style: place(window, first, last, 2),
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
    dot(engagement),
    h("b.cut", name),
    covered,
  );
  return h(".lane.group", { class: isOpen && "open" }, side, boxes);
}

function personLane(plan, { employee, engagement, focus }, window) {
  const { name, location, regular } = plan.employees[employee];
  const hours = plan.daysOf("hours", employee);
  const present = plan.workDays.filter(({ day }) => !plan.isAbsent(employee, day)).length;
  const worked = hours.reduce((sum, hundredths) => sum + hundredths, 0);
  const load =
    present * regular > 0 &&
    h("small.push", { title: "Utilisation" }, percent(worked / (present * regular), 0));
  const side = h(
    ".side",
    { title: [name, location].filter(Boolean).join(", ") },
    h("span.avatar", initials(name)),
    h("b.cut", name),
    load,
  );
  const bars = stretches(plan, employee, window).map((stretch) =>
    bar(plan, stretch, window, focus),
  );
  const marks = window.width >= DAY_FITS && hourMarks(plan, employee, window, focus);
  return h(".lane", { class: engagement !== NONE && "member" }, side, bars, marks);
}

/** A line under each run of days with overtime, or without hours. */
function hourMarks(plan, employee, window, focus) {
  const [bookings, hours] = [plan.daysOf("bookings", employee), plan.daysOf("hours", employee)];
  const runs = [];
  for (const { day, at } of columnsIn(plan, window)) {
    if (day === NONE || bookings[day] === NONE || focus?.has(bookings[day]) === false) continue;
    const kind = hours[day] > plan.employees[employee].regular ? "overtime" : !hours[day] && "idle";
    const run = runs.at(-1);
    if (run?.last === at - 1 && run.kind === kind && run.on === bookings[day]) run.last = at;
    else if (kind) runs.push({ first: at, last: at, kind, on: bookings[day] });
  }
  return runs.map(({ first, last, kind }) =>
    h(".mark", { class: kind, style: place(window, first, last, 6) }),
  );
}

/** Runs of like days that touch the window, each in its full length. */
export function stretches(plan, employee, { first, last }) {
  const [bookings, pinned, byHand] = ["bookings", "pinned", "by_hand"].map((layer) =>
    plan.daysOf(layer, employee),
  );
  const found = [];
  plan.columns.forEach(({ day }, at) => {
    if (day === NONE) return;
    const engagement = plan.isAbsent(employee, day) ? ABSENT : bookings[day];
    const [isPinned, isEdited, run] = [pinned[day] !== NONE, byHand[day] === 1, found.at(-1)];
    const goesOn =
      run?.last === at - 1 &&
      run.engagement === engagement &&
      run.isPinned === isPinned &&
      run.isEdited === isEdited;
    if (goesOn) run.last = at;
    else found.push({ first: at, last: at, engagement, isPinned, isEdited });
  });
  return found.filter((run) => run.last >= first && run.first <= last);
}

function bar(plan, { first, last, engagement, isPinned, isEdited }, window, focus) {
  const style = place(window, first, last, window.width < DAY_FITS ? 1 : 2);
  const room = (last - first + 1) * window.width;
  if (engagement === ABSENT)
    return h(".away", { style, title: "Absent" }, room >= NAME_FITS && h("span", "Absent"));
  if (engagement === NONE)
    return (
      isEdited &&
      h(
        ".bar.dimmed.edited",
        { style, title: "Cleared by you" },
        room >= NAME_FITS && h("span", "Cleared"),
      )
    );
  const { name } = plan.engagements[engagement];
  const attributes = {
    style: { ...style, ...colourOf(engagement) },
    class: [
      room < NAME_FITS && "short",
      room > LONG && "long",
      isEdited && "edited",
      focus?.has(engagement) === false && "dimmed",
    ],
    title: `${name}, ${counted(last - first + 1, "day")}${isPinned ? ", pinned" : ""}`,
  };
  return h(
    ".bar",
    attributes,
    isPinned && icon("pin"),
    room >= DAY_FITS && h("span", room < NAME_FITS ? initials(name) : name),
  );
}
