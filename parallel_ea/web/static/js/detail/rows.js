// Which rows the grid has. A row is a person, an engagement, or a person within an engagement.

import { NONE } from "./plan.js";

/** @import { Plan } from "./plan.js" */

/**
 * @typedef {object} Row
 * @property {string} key
 * @property {number} employee
 * @property {number} engagement
 * @property {boolean} [isOpen] whether an engagement's team is shown
 * @property {boolean} [showsLoad] weekly hours in place of bookings
 * @property {Set<number>} [focus] bookings on other engagements than these are dimmed
 */

/**
 * @typedef {object} Settings
 * @property {Arrangement} arrangement
 * @property {number} zoom
 * @property {string} search
 * @property {number} skill
 * @property {string} filter
 * @property {number[]} open the engagements whose teams are shown
 */

/**
 * @typedef {object} Criteria
 * @property {number[]} people those with the skill
 * @property {(named: { name: string, location: string }) => boolean} matches the search
 * @property {(index: number) => boolean} passes the filter
 * @property {number[]} open
 */

/** @typedef {"people" | "hours" | "engagements"} Arrangement */

/** @typedef {Record<string, (plan: Plan, index: number) => boolean>} Filters */

/** @type {Filters} */
const OF_PEOPLE = {
  Everyone: () => true,
  "With free days": (plan, who) =>
    plan.daysOf("bookings", who).some((at, day) => at === NONE && !plan.isAbsent(who, day)),
  "With overtime": (plan, who) =>
    plan.daysOf("hours", who).some((hours, day) => hours > plan.regularOn(who, day)),
  "With pins": (plan, who) => plan.daysOf("pinned", who).some((at) => at !== NONE),
  Edited: (plan, who) => plan.daysOf("by_hand", who).includes(1),
};
/** @type {Record<Arrangement, Filters>} */
export const FILTERS = {
  people: OF_PEOPLE,
  hours: OF_PEOPLE,
  engagements: {
    "All engagements": () => true,
    "With unmet demand": (plan, at) => plan.demandOf(plan.engagements[at].cells).missing > 0,
  },
};

/** @param {string} text */
const folded = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();

/**
 * @param {Plan} plan
 * @param {Settings} settings
 */
export function rowsOf(plan, { arrangement, search, skill, filter, open }) {
  const wanted = folded(search.trim());
  /** @type {Criteria["matches"]} */
  const matches = ({ name, location }) =>
    !wanted || folded(name).includes(wanted) || folded(location).includes(wanted);
  /** @param {number} index */
  const passes = (index) => FILTERS[arrangement][filter](plan, index);
  const people = [...plan.employees.keys()].filter(
    (who) => skill === NONE || plan.employees[who].skills.some(([has]) => has === skill),
  );
  const arrange = arrangement === "engagements" ? byEngagement : byPerson;
  const rows = arrange(plan, { people, matches, passes, open });
  return arrangement === "hours" ? rows.map((row) => ({ ...row, showsLoad: true })) : rows;
}

/**
 * @param {Plan} plan
 * @param {Criteria} criteria
 * @returns {Row[]}
 */
function byPerson(plan, { people, matches, passes }) {
  const focus = new Set([...plan.engagements.keys()].filter((at) => matches(plan.engagements[at])));
  return people.filter(passes).flatMap((employee) => {
    const row = { key: `person ${employee}`, employee, engagement: NONE };
    if (matches(plan.employees[employee])) return row;
    return plan.bookingsOf(employee).some((at) => focus.has(at)) ? { ...row, focus } : [];
  });
}

/**
 * In the order in which their demand begins.
 * @param {Plan} plan
 * @param {Criteria} criteria
 * @returns {Row[]}
 */
function byEngagement(plan, { people, matches, passes, open }) {
  /** @type {Set<number>[]} */
  const teams = plan.engagements.map(() => new Set());
  for (const who of people) for (const at of plan.bookingsOf(who)) teams[at]?.add(who);
  /** @param {number} at */
  const begins = (at) => plan.cells.week[plan.engagements[at].cells[0]] ?? plan.weeks.length;
  const found = plan.employees.map(matches);
  const everyone = people.length === plan.employees.length;
  return [...plan.engagements.keys()]
    .filter((at) => passes(at) && (everyone || teams[at].size))
    .filter((at) => matches(plan.engagements[at]) || [...teams[at]].some((who) => found[who]))
    .sort((one, other) => begins(one) - begins(other))
    .flatMap((engagement) => {
      const isOpen = open.includes(engagement);
      const focus = new Set([engagement]);
      /** @param {number} employee */
      const member = (employee) => ({
        key: `member ${engagement} ${employee}`,
        employee,
        engagement,
        focus,
      });
      const group = { key: `engagement ${engagement}`, employee: NONE, engagement, isOpen };
      return [group, ...(isOpen ? [...teams[engagement]].map(member) : [])];
    });
}
