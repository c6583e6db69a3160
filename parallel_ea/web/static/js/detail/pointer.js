// Clicking and dragging in the grid.

import { stretches } from "./lanes.js";
import { NONE } from "./plan.js";

export function followPointer(grid, edits, toggleTeam) {
  const { element } = grid;
  let drag = null;

  function end() {
    grid.preview(null);
    drag = null;
  }

  element.addEventListener("pointerdown", (event) => {
    if (event.button !== 0 || !event.target.closest(".lane")) return;
    const { row, column } = grid.boxAt(event);
    if (event.target.closest(".side")) return toggleTeam(grid.rows[row]);
    const before = grid.selection?.row === row && grid.selected;
    const within =
      before && before.first < before.last && before.first <= column && column <= before.last;
    grid.select(row, column, event.shiftKey && before ? grid.selection.anchor : column);
    if (grid.selected.employee === NONE || event.pointerType === "touch") return;
    const [stretch] = stretches(grid.plan, grid.selected.employee, { first: column, last: column });
    const onlySelects = event.shiftKey;
    drag = {
      row,
      column,
      onlySelects,
      from: grid.selected,
      carried: within ? before : stretch,
      target: null,
    };
    element.setPointerCapture(event.pointerId);
  });

  element.addEventListener("pointermove", (event) => {
    if (!drag) return;
    const { row, column } = grid.boxAt(event);
    if (drag.onlySelects || drag.from.booked === NONE)
      return grid.select(drag.row, column, grid.selection.anchor);
    drag.target = targetOf(drag, row, column, grid.rows[row]);
    grid.preview(drag.target);
    grid.reveal(row, column);
  });

  element.addEventListener("pointerup", async () => {
    if (!drag) return;
    const { row, from, target, onlySelects } = drag;
    end();
    if (from.booked === NONE && !onlySelects && grid.selected.first < grid.selected.last)
      edits.book();
    if (!target) return;
    const days = grid.daysIn(target.first, target.last);
    if (target.row === row) await edits.extend(from.employee, days, from.booked);
    else await edits.handOver(from.employee, grid.rows[target.row].employee, days);
    grid.select(target.row, target.last, target.first);
  });

  element.addEventListener("pointercancel", end);
  element.addEventListener("keydown", (event) => event.key === "Escape" && end());
  element.addEventListener("dblclick", (event) => {
    if (document.elementFromPoint(event.clientX, event.clientY).closest(".side, .head") === null)
      edits.book();
  });
}

/** Along its row a booking is drawn out. To another row it is handed over, on the same days. */
function targetOf(drag, row, column, { employee }) {
  if (row === drag.row) {
    return column === drag.column
      ? null
      : { row, first: Math.min(column, drag.column), last: Math.max(column, drag.column) };
  }
  const isOther = employee !== NONE && employee !== drag.from.employee;
  return isOther ? { row, first: drag.carried.first, last: drag.carried.last } : null;
}
