// One open plan with its edits. It fires "change" after each; all scoring is the server's.

import { get, post } from "../api.js";
import { toast } from "../dialogs.js";

export const NONE = -1;

/** @typedef {{ engagement: number, hundredths: number }} Share of a day by the hour */

export class Plan extends EventTarget {
  /** @type {Api.Step[]} */
  steps = [];
  /** @type {Api.Step[]} */
  undone = [];
  #stored;
  /** @type {Map<number, number>} */
  #cells = new Map();
  /** @type {Map<number, Share[]>} by employee and day */
  #shares = new Map();
  #partDays;
  #levelNames;
  #queue = Promise.resolve();

  /** @param {string} name */
  static async open(name) {
    const plan = new Plan(name, await get("draft", { plan: name }));
    await plan.#restore();
    return plan;
  }

  /**
   * @param {string} name
   * @param {Api.OpenPlan} opened
   */
  constructor(name, { stamp, status, gap, firm, layers, totals, by_the_hour }) {
    super();
    this.name = name;
    this.stamp = stamp;
    this.status = status;
    this.gap = gap;
    this.totals = totals;
    this.previous = totals;
    this.original = totals;
    this.employees = firm.employees;
    this.skills = firm.skills;
    this.#levelNames = firm.level_names;
    this.absent = firm.absent;
    this.cells = firm.cells;
    this.columns = firm.columns;
    this.layers = this.#stored = mapLayers(layers, (values) => Int32Array.from(values));
    this.workDays = firm.columns.filter((column) => column.day !== NONE);
    this.#partDays = new Map(firm.part_days);
    this.#setShares(by_the_hour);
    /** Each with its `first` and `last` column. */
    this.weeks = firm.weeks.map((week) => ({ ...week, first: Infinity, last: NONE }));
    firm.columns.forEach((column, at) => {
      const week = this.weeks[column.week];
      [week.first, week.last] = [Math.min(week.first, at), at];
    });
    this.engagements = firm.engagements.map((engagement) => ({
      ...engagement,
      cells: /** @type {number[]} */ ([]),
    }));
    firm.cells.week.forEach((week, cell) => {
      this.#cells.set(week * this.engagements.length + firm.cells.engagement[cell], cell);
      this.engagements[firm.cells.engagement[cell]].cells.push(cell);
    });
  }

  /** @param {number} level */
  levelName(level) {
    return this.#levelNames[level - 1] ?? String(level);
  }

  /** @param {Api.SkillLevel} work */
  workName({ skill, level }) {
    if (skill === NONE) return "Other work";
    return `${this.skills[skill]}, ${this.#levelNames[level - 1] ?? `level ${level}`}`;
  }

  /**
   * One person's days in a layer.
   * @param {Api.Layer} layer
   * @param {number} employee
   */
  daysOf(layer, employee) {
    return this.layers[layer].subarray(
      employee * this.workDays.length,
      (employee + 1) * this.workDays.length,
    );
  }

  /**
   * @param {number} employee
   * @param {number} day
   */
  isAbsent(employee, day) {
    return this.absent[employee * this.workDays.length + day] === 1;
  }

  /**
   * In hundredths, less a part-day absence.
   * @param {number} employee
   * @param {number} day
   */
  regularOn(employee, day) {
    const at = employee * this.workDays.length + day;
    return this.#partDays.get(at) ?? this.employees[employee].regular;
  }

  /**
   * Empty for someone who is booked by the day.
   * @param {number} employee
   * @param {number} day
   */
  sharesOf(employee, day) {
    return (day !== NONE && this.#shares.get(employee * this.workDays.length + day)) || [];
  }

  /**
   * The engagement of each of their bookings, and perhaps NONE.
   * @param {number} employee
   */
  bookingsOf(employee) {
    if (!this.employees[employee].hourly) return [...this.daysOf("bookings", employee)];
    const shares = this.workDays.flatMap(({ day }) => this.sharesOf(employee, day));
    return shares.map((share) => share.engagement);
  }

  /**
   * In hours.
   * @param {number} engagement
   * @param {number} week
   */
  demand(engagement, week) {
    const cell = this.#cells.get(week * this.engagements.length + engagement);
    return this.demandOf(cell === undefined ? [] : [cell]);
  }

  /** @param {number[]} cells */
  demandOf(cells) {
    /** @param {ArrayLike<number>} hundredths */
    const total = (hundredths) => cells.reduce((sum, cell) => sum + hundredths[cell], 0);
    const [needed, served] = [total(this.layers.needed), total(this.layers.served)];
    return {
      needed: needed / 100,
      served: served / 100,
      missing: Math.max(0, needed - served) / 100,
    };
  }

  /**
   * A question about the plan as it is after the edits.
   * @template {keyof Api.DraftPost} Path
   * @param {Path} path
   * @param {Api.Post[Path]["request"]} question
   */
  ask(path, question) {
    /** @type {Api.Edits} */
    const edits = { plan: this.name, stamp: this.stamp, steps: this.steps };
    return post(path, { ...edits, ...question });
  }

  /** @param {Api.Change[]} changes */
  apply(...changes) {
    return this.#update(() => [[...this.steps, changes], []]);
  }

  undo() {
    return this.#update(() => [this.steps.slice(0, -1), [...this.steps.slice(-1), ...this.undone]]);
  }

  redo() {
    return this.#update(() => [[...this.steps, ...this.undone.slice(0, 1)], this.undone.slice(1)]);
  }

  /** Redo brings the edits back, one by one. */
  revert() {
    return this.#update(() => [[], [...this.steps, ...this.undone]]);
  }

  forgetEdits() {
    localStorage.removeItem(`edits ${this.stamp}`);
  }

  /**
   * One at a time, so that quick keys act on what the last one left.
   * @param {() => [steps: Api.Step[], undone: Api.Step[]]} next
   */
  #update(next) {
    const done = this.#queue.then(async () => {
      const [steps, undone] = next();
      const { totals, previous, differences, by_the_hour } = await this.ask("draft", { steps });
      this.#setShares(by_the_hour);
      [this.steps, this.undone, this.totals, this.previous] = [steps, undone, totals, previous];
      this.layers = mapLayers(this.#stored, (layer, name) => patched(layer, ...differences[name]));
      this.dispatchEvent(new Event("change"));
      localStorage.setItem(`edits ${this.stamp}`, JSON.stringify([steps, undone]));
    });
    this.#queue = done.catch(() => {});
    return done;
  }

  /** @param {Api.HourlyBooking[]} bookings */
  #setShares(bookings) {
    this.#shares.clear();
    for (const [employee, day, engagement, hundredths] of bookings) {
      const shares = [...this.sharesOf(employee, day), { engagement, hundredths }];
      this.#shares.set(employee * this.workDays.length + day, shares);
    }
  }

  async #restore() {
    const kept = localStorage.getItem(`edits ${this.stamp}`);
    if (!kept) return;
    await this.#update(() => JSON.parse(kept)).catch((error) =>
      toast(`Your unsaved edits could not be restored: ${error.message}`, true),
    );
  }
}

/**
 * @template From, To
 * @param {Record<Api.Layer, From>} layers
 * @param {(layer: From, name: Api.Layer) => To} change
 */
function mapLayers(layers, change) {
  const names = /** @type {Api.Layer[]} */ (Object.keys(layers));
  const entries = names.map((name) => [name, change(layers[name], name)]);
  return /** @type {Record<Api.Layer, To>} */ (Object.fromEntries(entries));
}

/**
 * @param {Int32Array<ArrayBuffer>} layer
 * @param {number[]} places
 * @param {number[]} values
 */
function patched(layer, places, values) {
  const copy = layer.slice();
  for (const [at, place] of places.entries()) copy[place] = values[at];
  return copy;
}
