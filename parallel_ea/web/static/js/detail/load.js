// A person's hours against their capacity, week by week.

import { h } from "../dom.js";
import { amount, percent } from "../format.js";
import { NONE } from "./plan.js";

/** @import { Plan } from "./plan.js" */

/** Someone with more of their week free is on the bench, as in the reports. */
const BENCH = 0.2;

/**
 * In hours.
 * @param {Plan} plan
 * @param {number} employee
 * @param {{ first: number, last: number }} columns
 */
export function loadOf(plan, employee, { first, last }) {
  const hours = plan.daysOf("hours", employee);
  let [worked, capacity, extra] = [0, 0, 0];
  for (let at = first; at <= last; at++) {
    const { day } = plan.columns[at];
    if (day === NONE || plan.isAbsent(employee, day)) continue;
    const regular = plan.regularOn(employee, day);
    worked += hours[day];
    capacity += regular;
    extra += Math.max(0, hours[day] - regular);
  }
  return { worked: worked / 100, capacity: capacity / 100, extra: extra / 100 };
}

/**
 * @param {ReturnType<typeof loadOf>} load
 * @param {Record<string, string>} style
 * @param {number} room in pixels
 */
export function loadBox({ worked, capacity, extra }, style, room) {
  if (!capacity) return h(".away", { style, title: "Away" }, room > 60 && h("span", "Away"));
  const free = capacity - worked + extra;
  const isOnBench = worked < (1 - BENCH) * capacity;
  const parts = [extra > 0 && `${amount(extra)} overtime`, free > 0.05 && `${amount(free)} free`];
  const remark = parts.filter(Boolean).join(", ");
  const hours = `${amount(worked)} of ${amount(capacity)} h`;
  const scale = Math.max(capacity, worked);
  return h(
    ".load",
    { style, class: [extra > 0 && "over", isOnBench && "bench"], title: `${hours} ${remark}` },
    room > 66 ? hours : amount(worked),
    room > 140 && h("small", extra > 0 && !isOnBench ? parts[0] : parts[1]),
    h("i", { style: { width: percent(worked / scale) } }),
  );
}
