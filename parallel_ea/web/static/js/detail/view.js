// One plan in detail: the grid, its panels, and editing.

import { fill } from "../dom.js";
import { counted } from "../format.js";
import { editsOf } from "./edits.js";
import { Grid } from "./grid.js";
import { followKeys } from "./keys.js";
import { nameKey } from "./names.js";
import { Panels } from "./panels/panels.js";
import { NONE, Plan } from "./plan.js";
import { followPointer } from "./pointer.js";
import { rowsOf } from "./rows.js";
import { planBar, viewBar } from "./toolbars.js";

/** @import { Arrangement, Row, Settings } from "./rows.js" */

const DAY_WIDTHS = [9, 14, 22, 32, 52, 96];

/**
 * @param {Element} root
 * @param {URLSearchParams} query
 * @param {AbortSignal} signal
 */
export async function detailView(root, query, signal) {
  const plan = await Plan.open(query.get("plan") ?? "");
  if (signal.aborted) return;
  document.title = `${plan.name} · parallel-ea`;
  // A reload, or another plan for the same firm, opens at the same place.
  const placeKey = `place ${plan.employees.length} ${plan.columns[0].date} ${plan.columns.length}`;
  /** @type {{ arrangement: Arrangement, zoom: number, column: number, top: number }} */
  const place = JSON.parse(sessionStorage.getItem(placeKey) ?? "null") ?? {
    arrangement: "people",
    zoom: 3,
    column: today(plan),
    top: 0,
  };
  /** @type {Settings} */
  const settings = {
    arrangement: place.arrangement,
    zoom: place.zoom,
    search: "",
    skill: NONE,
    filter: "",
    open: [],
  };
  const grid = new Grid(plan);
  const edits = editsOf(plan, grid);
  const panels = new Panels(plan, grid, edits);

  /** @param {Partial<Settings>} changes */
  function set(changes) {
    const { arrangement, zoom } = Object.assign(settings, changes);
    const rows = rowsOf(plan, settings);
    const groups = rows.filter((row) => row.employee === NONE);
    const caption =
      arrangement !== "engagements"
        ? counted(rows.length, "person", "people")
        : counted(groups.length, "engagement");
    grid.show(rows, caption, DAY_WIDTHS[zoom]);
  }

  /** @param {Row} row */
  function toggleTeam({ employee, engagement, isOpen }) {
    if (employee !== NONE) return;
    set({
      open: isOpen
        ? settings.open.filter((at) => at !== engagement)
        : [...settings.open, engagement],
    });
    const weeks = plan.engagements[engagement].cells.map(
      (cell) => plan.weeks[plan.cells.week[cell]],
    );
    const { column, columns } = grid.view;
    /** @param {{ first: number, last: number }} week */
    const isInView = ({ first, last }) => last >= column && first < column + columns;
    if (!isOpen && weeks.length && !weeks.some(isInView)) grid.scrollToColumn(weeks[0].first);
  }

  function keepPlace() {
    const { arrangement, zoom } = settings;
    sessionStorage.setItem(
      placeKey,
      JSON.stringify({ arrangement, zoom, column: grid.view.column, top: grid.element.scrollTop }),
    );
  }

  /** @param {number} step */
  const zoom = (step) => DAY_WIDTHS[settings.zoom + step] && set({ zoom: settings.zoom + step });
  const bar = viewBar(plan, settings, { set, zoom, goTo: (column) => grid.scrollToColumn(column) });
  plan.addEventListener("change", () => set({}));
  grid.addEventListener("select", () => panels.show());
  grid.element.addEventListener("scroll", () => bar.showMonth(grid.view.column));
  addEventListener("pagehide", keepPlace, { signal });
  signal.addEventListener("abort", keepPlace);
  followPointer(grid, edits, toggleTeam);
  followKeys(
    grid,
    edits,
    {
      zoom,
      toggleTeam,
      search: () => bar.search.select(),
      toCandidates: () => panels.focusCandidates(),
    },
    signal,
  );

  root.className = "detail";
  fill(root, planBar(plan, edits), bar.element, grid.element, nameKey(plan, grid), panels.element);
  bar.start();
  grid.scrollToColumn(place.column);
  grid.element.scrollTop = place.top;
  grid.element.focus({ preventScroll: true });
}

/**
 * The first column of this week, or of the plan if that is over or yet to come.
 * @param {Plan} plan
 */
function today({ columns, weeks }) {
  const now = new Date().toLocaleDateString("sv");
  return weeks[columns.find(({ date }) => date >= now)?.week ?? NONE]?.first ?? 0;
}
