// The key under the grid: the full name of each engagement that is in view.

import { fill, h } from "../dom.js";
import { dot } from "./lanes.js";
import { NONE } from "./plan.js";

/** @import { Grid } from "./grid.js" */
/** @import { Plan } from "./plan.js" */

/**
 * Days by the hour have room for short names only, so a firm with such days needs it.
 * @param {Plan} plan
 * @param {Grid} grid
 */
export function nameKey(plan, grid) {
  const element = h(".names", { role: "group", "aria-label": "Key", hidden: true });
  if (!plan.employees.some(({ hourly }) => hourly)) return element;
  let shown = "";

  function show() {
    const { row, rows, column, columns } = grid.view;
    const days = grid.daysIn(Math.max(0, column - 1), column + columns);
    const booked = grid.rows
      .slice(Math.max(0, row - 1), row + rows + 1)
      .filter(({ employee }) => employee !== NONE)
      .flatMap(({ employee }) =>
        days.flatMap((day) => [
          plan.daysOf("bookings", employee)[day],
          ...plan.sharesOf(employee, day).map((share) => share.engagement),
        ]),
      );
    const found = [...new Set(booked)]
      .filter((at) => at !== NONE)
      .sort((a, b) => plan.engagements[a].short.localeCompare(plan.engagements[b].short));
    element.hidden = grid.rows.some((each) => each.showsLoad);
    if (String(found) === shown) return;
    shown = String(found);
    /** @param {number} at */
    const entry = (at) =>
      h("span.row", dot(plan, at), h("b", plan.engagements[at].short), plan.engagements[at].name);
    fill(element, found.map(entry));
  }

  grid.addEventListener("draw", show);
  return element;
}
