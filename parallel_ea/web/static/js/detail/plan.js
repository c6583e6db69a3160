// One open plan with its edits. It fires "change" after each; all scoring is the server's.

import { get, post } from "../api.js";
import { toast } from "../dialogs.js";

export const NONE = -1;

export class Plan extends EventTarget {
  /** Each step is a list of changes: [action, employee, days, engagement, skill]. */
  steps = [];
  undone = [];
  #stored;
  #cells = new Map();
  #queue = Promise.resolve();

  static async open(name) {
    const plan = new Plan(name, await get("draft", { plan: name }));
    await plan.#restore();
    return plan;
  }

  constructor(name, { stamp, status, gap, firm, layers, standing }) {
    super();
    Object.assign(this, firm, {
      name,
      stamp,
      status,
      gap,
      standing,
      previous: standing,
      original: standing,
    });
    this.layers = this.#stored = mapValues(layers, (values) => Int32Array.from(values));
    this.workDays = firm.columns.filter((column) => column.day !== NONE);
    for (const week of this.weeks) Object.assign(week, { first: Infinity, last: NONE });
    firm.columns.forEach((column, at) => {
      const week = this.weeks[column.week];
      [week.first, week.last] = [Math.min(week.first, at), at];
    });
    for (const engagement of this.engagements) engagement.cells = [];
    firm.cells.week.forEach((week, cell) => {
      this.#cells.set(week * this.engagements.length + firm.cells.engagement[cell], cell);
      this.engagements[firm.cells.engagement[cell]].cells.push(cell);
    });
  }

  /** One person's days in a layer. */
  daysOf(layer, employee) {
    return this.layers[layer].subarray(
      employee * this.workDays.length,
      (employee + 1) * this.workDays.length,
    );
  }

  isAbsent(employee, day) {
    return this.absent[employee * this.workDays.length + day] === 1;
  }

  /** In hours. */
  demand(engagement, week) {
    const cell = this.#cells.get(week * this.engagements.length + engagement);
    return this.demandOf(cell === undefined ? [] : [cell]);
  }

  demandOf(cells) {
    const total = (hundredths) => cells.reduce((sum, cell) => sum + hundredths[cell], 0);
    const [needed, served] = [total(this.cells.needed), total(this.layers.served)];
    return {
      needed: needed / 100,
      served: served / 100,
      missing: Math.max(0, needed - served) / 100,
    };
  }

  ask(path, question) {
    return post(`draft${path}`, {
      plan: this.name,
      stamp: this.stamp,
      steps: this.steps,
      ...question,
    });
  }

  apply(...changes) {
    return this.#go(() => [[...this.steps, changes], []]);
  }

  undo() {
    return this.#go(() => [this.steps.slice(0, -1), [...this.steps.slice(-1), ...this.undone]]);
  }

  redo() {
    return this.#go(() => [[...this.steps, ...this.undone.slice(0, 1)], this.undone.slice(1)]);
  }

  /** Redo brings the edits back, one by one. */
  revert() {
    return this.#go(() => [[], [...this.steps, ...this.undone]]);
  }

  forgetEdits() {
    localStorage.removeItem(`edits ${this.stamp}`);
  }

  /** One at a time, so that quick keys act on what the last one left. */
  #go(next) {
    const done = this.#queue.then(async () => {
      const [steps, undone] = next();
      const { standing, previous, differences } = await this.ask("", { steps });
      Object.assign(this, { steps, undone, standing, previous });
      this.layers = mapValues(this.#stored, (layer, name) => patched(layer, ...differences[name]));
      this.dispatchEvent(new Event("change"));
      localStorage.setItem(`edits ${this.stamp}`, JSON.stringify([steps, undone]));
    });
    this.#queue = done.catch(() => {});
    return done;
  }

  async #restore() {
    const kept = localStorage.getItem(`edits ${this.stamp}`);
    if (!kept) return;
    await this.#go(() => JSON.parse(kept)).catch((error) =>
      toast(`Your unsaved edits could not be restored: ${error.message}`, true),
    );
  }
}

const mapValues = (object, change) =>
  Object.fromEntries(Object.entries(object).map(([name, value]) => [name, change(value, name)]));

function patched(layer, places, values) {
  const copy = layer.slice();
  places.forEach((place, at) => (copy[place] = values[at]));
  return copy;
}
