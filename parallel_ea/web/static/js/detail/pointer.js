// Clicking and dragging in the grid.

import { defined } from "../defined.js";
import { toast } from "../dialogs.js";
import { isWithin } from "../dom.js";
import { counted } from "../format.js";
import { stretches } from "./lanes.js";
import { NONE } from "./plan.js";

/** @import { Edits } from "./edits.js" */
/** @import { Area, Grid, Selected } from "./grid.js" */
/** @import { Columns } from "./lanes.js" */
/** @import { Row } from "./rows.js" */

/**
 * @typedef {object} Drag
 * @property {number} row where it began, like `column`
 * @property {number} column
 * @property {boolean} onlySelects
 * @property {Selected} from
 * @property {Columns} carried what would be handed over
 * @property {Area | null} target
 */

/**
 * @param {Grid} grid
 * @param {Edits} edits
 * @param {(row: Row) => void} toggleTeam
 */
export function followPointer(grid, edits, toggleTeam) {
  const { element } = grid;
  /** @type {Drag | null} */
  let drag = null;

  function end() {
    grid.preview(null);
    drag = null;
  }

  element.addEventListener("pointerdown", (event) => {
    if (event.button !== 0 || !isWithin(event.target, ".lane")) return;
    const { row, column } = grid.boxAt(event);
    if (isWithin(event.target, ".side")) return toggleTeam(grid.rows[row]);
    const before = grid.selection?.row === row && grid.selected;
    const within =
      before && before.first < before.last && before.first <= column && column <= before.last;
    grid.select(row, column, event.shiftKey && before ? defined(grid.selection).anchor : column);
    const from = defined(grid.selected);
    if (from.employee === NONE || event.pointerType === "touch") return;
    const [stretch] = stretches(grid.plan, from.employee, { first: column, last: column });
    const onlySelects = event.shiftKey || Boolean(grid.rows[row].showsLoad);
    drag = {
      row,
      column,
      onlySelects,
      from,
      carried: within ? before : stretch,
      target: null,
    };
    element.setPointerCapture(event.pointerId);
  });

  element.addEventListener("pointermove", (event) => {
    if (!drag) return;
    const { row, column } = grid.boxAt(event);
    if (drag.onlySelects || drag.from.booked === NONE)
      return grid.select(drag.row, column, defined(grid.selection).anchor);
    drag.target = targetOf(drag, row, column, grid.rows[row]);
    grid.preview(drag.target, drag.target ? overwritten(grid, drag, drag.target) : "");
    grid.reveal(row, column);
  });

  element.addEventListener("pointerup", async () => {
    if (!drag) return;
    const { row, from, target, onlySelects } = drag;
    const lost = target && overwritten(grid, drag, target);
    end();
    const { selected } = grid;
    if (from.booked === NONE && !onlySelects && selected && selected.first < selected.last)
      edits.book();
    if (!target) return;
    const days = grid.daysIn(target.first, target.last);
    if (target.row === row) await edits.extend(from.employee, days, from.booked);
    else await edits.handOver(from.employee, grid.rows[target.row].employee, days);
    grid.select(target.row, target.last, target.first);
    if (lost) toast(`${lost.replace("Replaces", "Replaced")}. Undo takes that back.`);
  });

  element.addEventListener("pointercancel", end);
  element.addEventListener("keydown", (event) => event.key === "Escape" && end());
  element.addEventListener("dblclick", (event) => {
    if (!isWithin(document.elementFromPoint(event.clientX, event.clientY), ".side, .head"))
      edits.book();
  });
}

/**
 * Along its row a booking is extended. To another row it is handed over, on the same days.
 * @param {Drag} drag
 * @param {number} row
 * @param {number} column
 * @param {Row} under
 */
function targetOf(drag, row, column, { employee }) {
  if (row === drag.row) {
    return column === drag.column
      ? null
      : { row, first: Math.min(column, drag.column), last: Math.max(column, drag.column) };
  }
  const isOther = employee !== NONE && employee !== drag.from.employee;
  return isOther ? { row, first: drag.carried.first, last: drag.carried.last } : null;
}

/**
 * What a drop would replace, in words. A booking by the hour comes beside the others.
 * @param {Grid} grid
 * @param {Drag} drag
 * @param {Area} target
 */
function overwritten(grid, { row, from }, target) {
  const { plan } = grid;
  const { employee } = grid.rows[target.row];
  const [given, there] = [from.employee, employee].map((who) => plan.daysOf("bookings", who));
  const lost = grid.daysIn(target.first, target.last).flatMap((day) => {
    const coming = target.row === row ? from.booked : given[day];
    if (coming === NONE || coming === there[day]) return [];
    if (there[day] === NONE) return plan.daysOf("by_hand", employee)[day] ? "kept free" : [];
    return plan.employees[employee].hourly ? [] : `on ${plan.engagements[there[day]].name}`;
  });
  const parts = [...Map.groupBy(lost, (what) => what)].map(
    ([what, days]) => `${counted(days.length, "day")} ${what}`,
  );
  return parts.length ? `Replaces ${parts.join(", ")}` : "";
}
