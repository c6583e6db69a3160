// The keyboard, and the help that lists it.

import { defined } from "../defined.js";
import { ask } from "../dialogs.js";
import { h, isWithin, table } from "../dom.js";
import { NONE } from "./plan.js";

/** @import { Edits } from "./edits.js" */
/** @import { Grid } from "./grid.js" */
/** @import { Row } from "./rows.js" */

/** @typedef {Record<string, (event: KeyboardEvent) => unknown>} Shortcuts */

const HELP = [
  ["Arrows", "Move. With Shift, select a range of days"],
  ["PgUp PgDn Home End", "Move far"],
  ["Enter", "Book by form. On an engagement: its candidates"],
  ["Space", "Show or hide an engagement's team"],
  ["Delete", "Clear the selected days"],
  ["Ctrl+C Ctrl+V", "Copy an engagement, and book it on the selection"],
  ["P", "Pin or unpin"],
  ["B", "Ban the person from this engagement"],
  ["Ctrl+Z Ctrl+Y", "Undo, redo"],
  ["Ctrl+S", "Save as a new plan"],
  ["/ + −", "Search, zoom in, zoom out"],
];

export function showHelp() {
  /** @param {string[]} row */
  const keys = ([names]) =>
    h(
      ".row",
      names.split(" ").map((name) => h("kbd", name)),
    );
  const dragging =
    "Drag over free days to book them. Drag a booking along its row to extend it, or to " +
    "another row to hand it over. With Shift, dragging only selects.";
  ask({
    title: "Mouse and keys",
    body: [
      h("p", dragging),
      table(
        [
          ["Key", keys],
          ["Does", ([, does]) => does],
        ],
        HELP,
      ),
    ],
  });
}

/** @param {KeyboardEvent} event */
function nameOf({ key, ctrlKey, metaKey, shiftKey, altKey }) {
  const name = key.length === 1 ? key.toLowerCase() : key;
  return altKey ? null : ctrlKey || metaKey ? `Ctrl+${shiftKey ? "Shift+" : ""}${name}` : name;
}

/**
 * @param {Shortcuts} actions
 * @param {KeyboardEvent} event
 */
function run(actions, event) {
  const name = nameOf(event);
  const action = name && actions[name];
  if (!action) return;
  event.preventDefault();
  action(event);
}

/**
 * `view` has what the keys do besides editing.
 * @param {Grid} grid
 * @param {Edits} edits
 * @param {object} view
 * @param {() => void} view.search
 * @param {(step: number) => void} view.zoom
 * @param {(row: Row) => void} view.toggleTeam
 * @param {() => void} view.toCandidates
 * @param {AbortSignal} signal
 */
export function followKeys(grid, edits, view, signal) {
  const { plan } = grid;
  /** @type {(rows: number, columns: number) => (event: KeyboardEvent) => void} */
  const move =
    (rows, columns) =>
    ({ shiftKey }) => {
      if (!grid.selection) return grid.select(grid.view.row, grid.view.column);
      const { row, cursor, anchor } = grid.selection;
      const { employee, first, last } = defined(grid.selected);
      const from = employee !== NONE || !columns ? cursor : columns < 0 ? first : last;
      grid.select(row + rows, from + columns, shiftKey || rows ? anchor : undefined);
    };
  /** @type {Shortcuts} */
  const inGrid = {
    ArrowLeft: move(0, -1),
    ArrowRight: move(0, 1),
    ArrowUp: move(-1, 0),
    ArrowDown: move(1, 0),
    PageUp: (event) => move(-grid.view.rows, 0)(event),
    PageDown: (event) => move(grid.view.rows, 0)(event),
    Home: move(0, -Infinity),
    End: move(0, Infinity),
    Enter: () => (grid.selected?.employee === NONE ? view.toCandidates() : edits.book()),
    " ": () => grid.selection && view.toggleTeam(grid.rows[grid.selection.row]),
    Delete: edits.clear,
    Backspace: edits.clear,
    p: edits.togglePin,
    b: edits.ban,
    "Ctrl+c": edits.copy,
    "Ctrl+v": edits.paste,
  };
  /** @type {Shortcuts} */
  const anywhere = {
    "Ctrl+z": () => plan.undo(),
    "Ctrl+y": () => plan.redo(),
    "Ctrl+Shift+z": () => plan.redo(),
    "Ctrl+s": edits.save,
    "/": view.search,
    "+": () => view.zoom(+1),
    "=": () => view.zoom(+1),
    "-": () => view.zoom(-1),
    "?": showHelp,
    Escape: () => grid.element.focus(),
  };
  grid.element.addEventListener("keydown", (event) => run(inGrid, event));
  grid.element.addEventListener(
    "keyup",
    (event) => event.key === "Tab" && !grid.selection && move(0, 0)(event),
  );
  addEventListener(
    "keydown",
    (event) => {
      const isTyping = isWithin(event.target, "input, select") && event.key !== "Escape";
      if (!isTyping && !document.querySelector("dialog")) run(anywhere, event);
    },
    { signal },
  );
}
