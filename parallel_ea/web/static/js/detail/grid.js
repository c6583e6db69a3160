// The scrolling grid and its selection. Only what is near the screen exists as elements.

import { fill, h } from "../dom.js";
import { SIDE, backdrop, head, lane } from "./lanes.js";
import { NONE } from "./plan.js";

const ROW = 32;
const HEAD = 44;
const SPARE_ROWS = 4;
const SPARE_PIXELS = 500;

const clamp = (value, least, most) => Math.max(least, Math.min(most, value));

/** Fires "select". A selection is a `row`, and the columns from its `anchor` to its `cursor`. */
export class Grid extends EventTarget {
  rows = [];
  selection = null;
  #width = 0;
  #window = null;
  #isStale = false;
  #lanes = new Map();
  #corner = h(".side");
  #head = h(".head");
  #backdrop = h("div");
  #frame = h(".selection", { hidden: true });
  #ghost = h(".ghost", { hidden: true });
  #nothing = h("p.nothing", "Nothing matches this search and these filters.");
  #sheet = h(".sheet", this.#backdrop, this.#frame, this.#ghost);

  constructor(plan) {
    super();
    this.plan = plan;
    this.element = h(
      ".grid",
      {
        tabindex: 0,
        role: "application",
        "aria-label": "The plan. Arrow keys move, Enter books, and ? lists all keys.",
        style: { "--side": `${SIDE}px`, "--head": `${HEAD}px`, "--row": `${ROW}px` },
        onscroll: () => this.#draw(),
      },
      this.#head,
      this.#sheet,
      this.#nothing,
    );
    new ResizeObserver(() => this.#draw()).observe(this.element);
  }

  /** The selection stays on its row, if that is still there. */
  show(rows, caption, width) {
    const [key, leftmost] = [
      this.rows[this.selection?.row]?.key,
      this.element.scrollLeft / (this.#width || 1),
    ];
    const row = rows.findIndex((other) => other.key === key);
    if (width !== this.#width) this.#window = null;
    [this.rows, this.#width, this.#isStale] = [rows, width, true];
    this.#head.style.width =
      this.#sheet.style.width = `${SIDE + this.plan.columns.length * width}px`;
    this.#sheet.style.height = `${rows.length * ROW}px`;
    this.#nothing.hidden = rows.length > 0;
    this.element.style.setProperty("--day", `${width}px`);
    this.element.scrollLeft = leftmost * width;
    fill(this.#corner, h("small", caption));
    this.#setSelection(row === NONE ? null : { ...this.selection, row });
  }

  select(row, cursor, anchor = cursor) {
    if (!this.rows.length) return;
    const column = (at) => clamp(at, 0, this.plan.columns.length - 1);
    this.#setSelection({
      row: clamp(row, 0, this.rows.length - 1),
      cursor: column(cursor),
      anchor: column(anchor),
    });
    this.reveal(this.selection.row, this.selection.cursor);
  }

  /** The selection in the plan's terms. An engagement's row is selected by the week. */
  get selected() {
    if (!this.selection) return null;
    const { row, anchor, cursor } = this.selection;
    const { employee, engagement } = this.rows[row];
    const { day, week, date } = this.plan.columns[cursor];
    const range = { first: Math.min(anchor, cursor), last: Math.max(anchor, cursor) };
    const { first, last } = employee === NONE ? this.plan.weeks[week] : range;
    const booked = (employee === NONE ? NONE : this.plan.daysOf("bookings", employee)[day]) ?? NONE;
    const days = this.daysIn(first, last);
    return {
      employee,
      engagement: booked === NONE ? engagement : booked,
      booked,
      day,
      week,
      date,
      first,
      last,
      days,
    };
  }

  daysIn(first, last) {
    return this.plan.columns
      .slice(first, last + 1)
      .map(({ day }) => day)
      .filter((day) => day !== NONE);
  }

  /** The row and column nearest to a pointer. */
  boxAt({ clientX, clientY }) {
    const sheet = this.#sheet.getBoundingClientRect();
    return {
      row: clamp(Math.floor((clientY - sheet.top) / ROW), 0, this.rows.length - 1),
      column: clamp(
        Math.floor((clientX - sheet.left - SIDE) / this.#width),
        0,
        this.plan.columns.length - 1,
      ),
    };
  }

  /** The first whole row and column on the screen, and how many fit. */
  get view() {
    const { scrollTop, scrollLeft, clientHeight, clientWidth } = this.element;
    return {
      row: Math.ceil(scrollTop / ROW),
      column: Math.ceil(scrollLeft / this.#width),
      rows: Math.floor((clientHeight - HEAD) / ROW),
      columns: Math.floor((clientWidth - SIDE) / this.#width),
    };
  }

  scrollToColumn(column) {
    this.element.scrollLeft = column * this.#width;
  }

  reveal(row, column) {
    const { element } = this;
    const [top, left] = [row * ROW, column * this.#width];
    element.scrollTop = clamp(element.scrollTop, top + ROW + HEAD - element.clientHeight, top);
    element.scrollLeft = clamp(
      element.scrollLeft,
      left + this.#width + SIDE - element.clientWidth,
      left,
    );
  }

  /** Outline where a drag would land; with no target, nothing. */
  preview(target) {
    this.#outline(this.#ghost, target);
  }

  #setSelection(selection) {
    this.selection = selection;
    this.#outline(this.#frame, selection && { ...this.selected, row: selection.row });
    this.#draw();
    this.dispatchEvent(new Event("select"));
  }

  #outline(element, target) {
    element.hidden = !target;
    if (!target) return;
    const { row, first, last } = target;
    const box = {
      top: row * ROW,
      left: SIDE + first * this.#width,
      width: (last - first + 1) * this.#width + 1,
    };
    for (const [side, pixels] of Object.entries(box)) element.style[side] = `${pixels}px`;
  }

  #draw() {
    if (!this.#width) return;
    const { row, rows, column, columns } = this.view;
    const [from, to] = [
      Math.max(0, row - SPARE_ROWS),
      Math.min(this.rows.length, row + rows + SPARE_ROWS),
    ];
    const hasMoved =
      !this.#window || column <= this.#window.first || column + columns > this.#window.last;
    if (hasMoved) this.#moveWindow(column, columns);
    for (const [at, element] of this.#lanes) {
      if ((at < from || at >= to) && this.#lanes.delete(at)) element.remove();
    }
    for (let at = from; at < to; at++) {
      if (hasMoved || this.#isStale || !this.#lanes.has(at)) this.#drawLane(at);
      this.#lanes.get(at).classList.toggle("current", at === this.selection?.row);
    }
    this.#isStale = false;
  }

  #moveWindow(column, columns) {
    const spare = Math.ceil(SPARE_PIXELS / this.#width);
    this.#window = { first: column - spare, last: column + columns + spare, width: this.#width };
    fill(this.#head, this.#corner, head(this.plan, this.#window));
    fill(this.#backdrop, backdrop(this.plan, this.#window));
  }

  /** An edit changes few lanes, and the others need not be painted again. */
  #drawLane(at) {
    const element = lane(this.plan, this.rows[at], this.#window);
    element.style.top = `${at * ROW}px`;
    if (element.isEqualNode(this.#lanes.get(at))) return;
    this.#lanes.get(at)?.remove();
    this.#lanes.set(at, element);
    this.#sheet.append(element);
  }
}
