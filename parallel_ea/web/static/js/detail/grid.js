// The scrolling grid and its selection. Only what is near the screen exists as elements.

import { defined } from "../defined.js";
import { fill, h } from "../dom.js";
import { backdrop, head, lane, SIDE } from "./lanes.js";
import { NONE } from "./plan.js";

/** @import { Viewport } from "./lanes.js" */
/** @import { Plan } from "./plan.js" */
/** @import { Row } from "./rows.js" */

/**
 * @typedef {{ row: number, anchor: number, cursor: number }} Selection
 * @typedef {{ row: number, first: number, last: number }} Area some columns of one row
 */

/**
 * @typedef {object} Selected
 * @property {number} employee
 * @property {number} engagement the booked one, or else the row's
 * @property {number} booked the engagement that is booked under the cursor
 * @property {number} day under the cursor, like `week` and `date`
 * @property {number} week
 * @property {string} date
 * @property {number} first column
 * @property {number} last column
 * @property {number[]} days of these columns, without holidays
 */

const ROW = 32;
const HEAD = 44;
const SPARE_ROWS = 4;
const SPARE_PIXELS = 500;

/** @type {(value: number, least: number, most: number) => number} */
const clamp = (value, least, most) => Math.max(least, Math.min(most, value));

/** Fires "select" and "draw". A selection is a `row`, and the columns from `anchor` to `cursor`. */
export class Grid extends EventTarget {
  /** @type {Row[]} */
  rows = [];
  /** @type {Selection | null} */
  selection = null;
  #width = 0;
  /** @type {Viewport | null} */
  #viewport = null;
  #isStale = false;
  /** @type {Map<number, HTMLElement>} */
  #lanes = new Map();
  #corner = h(".side");
  #head = h(".head");
  #backdrop = h("div");
  #frame = h(".selection", { hidden: true });
  #ghost = h(".ghost", { hidden: true });
  #nothing = h("p.nothing", "Nothing matches this search and these filters.");
  #sheet = h(".sheet", this.#backdrop, this.#frame, this.#ghost);

  /** @param {Plan} plan */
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

  /**
   * The selection stays on its row, if that is still there.
   * @param {Row[]} rows
   * @param {string} caption
   * @param {number} width
   */
  show(rows, caption, width) {
    const [key, leftmost] = [
      this.selection && this.rows[this.selection.row].key,
      this.element.scrollLeft / (this.#width || 1),
    ];
    const row = rows.findIndex((other) => other.key === key);
    if (width !== this.#width) this.#viewport = null;
    [this.rows, this.#width, this.#isStale] = [rows, width, true];
    this.#head.style.width =
      this.#sheet.style.width = `${SIDE + this.plan.columns.length * width}px`;
    this.#sheet.style.height = `${rows.length * ROW}px`;
    this.#nothing.hidden = rows.length > 0;
    this.element.style.setProperty("--day", `${width}px`);
    this.element.scrollLeft = leftmost * width;
    fill(this.#corner, h("small", caption));
    this.#setSelection(row === NONE ? null : { ...defined(this.selection), row });
  }

  /**
   * @param {number} row
   * @param {number} cursor
   */
  select(row, cursor, anchor = cursor) {
    if (!this.rows.length) return;
    /** @param {number} at */
    const column = (at) => clamp(at, 0, this.plan.columns.length - 1);
    const selection = {
      row: clamp(row, 0, this.rows.length - 1),
      cursor: column(cursor),
      anchor: column(anchor),
    };
    this.#setSelection(selection);
    this.reveal(selection.row, selection.cursor);
  }

  /**
   * The selection in the plan's terms. An engagement's row is selected by the week.
   * @returns {Selected | null}
   */
  get selected() {
    if (!this.selection) return null;
    const { row, anchor, cursor } = this.selection;
    const { employee, engagement } = this.rows[row];
    const { day, week, date } = this.plan.columns[cursor];
    const range = { first: Math.min(anchor, cursor), last: Math.max(anchor, cursor) };
    const { first, last } = employee === NONE ? this.plan.weeks[week] : range;
    const main = (employee === NONE ? NONE : this.plan.daysOf("bookings", employee)[day]) ?? NONE;
    const shares = employee === NONE ? [] : this.plan.sharesOf(employee, day);
    const booked = shares.some((share) => share.engagement === engagement) ? engagement : main;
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

  /**
   * @param {number} first
   * @param {number} last
   */
  daysIn(first, last) {
    return this.plan.columns
      .slice(first, last + 1)
      .map(({ day }) => day)
      .filter((day) => day !== NONE);
  }

  /**
   * The row and column nearest to a pointer.
   * @param {MouseEvent} event
   */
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

  /** @param {number} column */
  scrollToColumn(column) {
    this.element.scrollLeft = column * this.#width;
  }

  /**
   * @param {number} row
   * @param {number} column
   */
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

  /**
   * Outline where a drag would land; with no target, nothing.
   * @param {Area | null} target
   */
  preview(target, warning = "") {
    fill(this.#ghost, warning && h("span", { role: "status" }, warning));
    this.#outline(this.#ghost, target);
  }

  /** @param {Selection | null} selection */
  #setSelection(selection) {
    this.selection = selection;
    this.#outline(this.#frame, selection && { ...defined(this.selected), row: selection.row });
    this.#draw();
    this.dispatchEvent(new Event("select"));
  }

  /**
   * @param {HTMLElement} element
   * @param {Area | null} target
   */
  #outline(element, target) {
    element.hidden = !target;
    if (!target) return;
    const { row, first, last } = target;
    const box = {
      top: row * ROW,
      left: SIDE + first * this.#width,
      width: (last - first + 1) * this.#width + 1,
    };
    for (const [side, pixels] of Object.entries(box))
      element.style.setProperty(side, `${pixels}px`);
  }

  #draw() {
    if (!this.#width) return;
    const { row, rows, column, columns } = this.view;
    const [from, to] = [
      Math.max(0, row - SPARE_ROWS),
      Math.min(this.rows.length, row + rows + SPARE_ROWS),
    ];
    const hasMoved =
      !this.#viewport || column <= this.#viewport.first || column + columns > this.#viewport.last;
    if (hasMoved) this.#moveViewport(column, columns);
    for (const [at, element] of this.#lanes) {
      if ((at < from || at >= to) && this.#lanes.delete(at)) element.remove();
    }
    for (let at = from; at < to; at++) {
      if (hasMoved || this.#isStale || !this.#lanes.has(at)) this.#drawLane(at);
      this.#lanes.get(at)?.classList.toggle("current", at === this.selection?.row);
    }
    this.#isStale = false;
    this.dispatchEvent(new Event("draw"));
  }

  /**
   * @param {number} column
   * @param {number} columns
   */
  #moveViewport(column, columns) {
    const spare = Math.ceil(SPARE_PIXELS / this.#width);
    this.#viewport = { first: column - spare, last: column + columns + spare, width: this.#width };
    fill(this.#head, this.#corner, head(this.plan, this.#viewport));
    fill(this.#backdrop, backdrop(this.plan, this.#viewport));
  }

  /**
   * An edit changes few lanes, and the others need not be painted again.
   * @param {number} at
   */
  #drawLane(at) {
    const element = lane(this.plan, this.rows[at], defined(this.#viewport));
    element.style.top = `${at * ROW}px`;
    if (element.isEqualNode(this.#lanes.get(at) ?? null)) return;
    this.#lanes.get(at)?.remove();
    this.#lanes.set(at, element);
    this.#sheet.append(element);
  }
}
