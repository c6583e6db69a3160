// The three panels under the grid follow its selection.

import { fill, h } from "../../dom.js";
import { longDate, score } from "../../format.js";
import { NONE } from "../plan.js";
import { candidatesPanel } from "./candidates.js";
import { engagementPanel } from "./engagement.js";
import { hint, isUnmet } from "./parts.js";
import { personPanel, usesTable } from "./person.js";
import { wholePanel } from "./whole.js";

/** A selection that moves on within this time asks the server nothing. */
const SETTLE_MILLISECONDS = 50;
const SETTLE_LONGER = 250;
const pause = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

export class Panels {
  #left = h("section.panel", { "aria-label": "Engagement" });
  #middle = h("section.panel", { "aria-label": "Person" });
  #right = h("section.panel", { "aria-label": "Whole plan" });
  #spoken = h(".spoken", { "aria-live": "polite" });
  #turn = 0; // an answer to an earlier turn is dropped
  element = h(".panels", this.#left, this.#middle, this.#right, this.#spoken);

  constructor(plan, grid, edits) {
    Object.assign(this, { plan, grid, edits });
    const refocus = ({ target }) => target.closest(".edits") && grid.element.focus();
    this.element.addEventListener("click", refocus, { capture: true });
  }

  async show() {
    const turn = ++this.#turn;
    const { plan } = this;
    const { selected } = this.grid;
    fill(this.#right, wholePanel(plan));
    if (!selected) {
      fill(this.#left, hint("Select a box to see its engagement, and what that still needs."));
      fill(
        this.#middle,
        hint("Drag over free days to book them, or press Enter on any day. Press ? for all keys."),
      );
      return;
    }
    await pause(SETTLE_MILLISECONDS);
    if (turn !== this.#turn) return;
    const { employee, engagement, week, day } = selected;
    const { engagement: figures, person } = await plan.ask("/box", {
      employee,
      engagement,
      week,
      day,
    });
    if (turn !== this.#turn) return;
    this.#spoken.textContent = `${description(plan, selected)}. Score ${score(plan.standing.score)}`;
    this.#showEngagement(selected, figures);
    const unmet = figures.needs.find(isUnmet);
    if (employee !== NONE) await this.#showPerson(selected, person, turn);
    else if (unmet) await this.#showCandidates(selected, figures, unmet);
    else fill(this.#middle, hint("No need of this week is unmet."));
  }

  focusCandidates() {
    (this.#middle.querySelector("button") ?? this.#left.querySelector("button"))?.focus();
  }

  #showEngagement(selected, figures, chosen) {
    const choose = (need) => this.#showCandidates(selected, figures, need);
    const isFree = selected.engagement === NONE;
    fill(
      this.#left,
      isFree
        ? hint("Nothing is booked on this day.")
        : engagementPanel(this.plan, selected, figures, { chosen, choose }),
    );
  }

  async #showPerson(selected, person, turn) {
    const { plan } = this;
    const { employee, day, date } = selected;
    const uses = h("div");
    fill(this.#middle, personPanel(plan, selected, person, this.edits, uses));
    if (day === NONE || plan.isAbsent(employee, day)) return;
    await pause(SETTLE_LONGER);
    if (turn !== this.#turn) return;
    fill(
      uses,
      usesTable(await plan.ask("/uses", { employee: plan.employees[employee].name, date })),
    );
  }

  async #showCandidates(selected, figures, need) {
    const turn = ++this.#turn;
    const { plan } = this;
    this.#showEngagement(selected, figures, need);
    fill(this.#middle, hint("Ranking the candidates…"));
    const found = await plan.ask("/candidates", {
      engagement: plan.engagements[selected.engagement].name,
      week: plan.weeks[selected.week].monday,
      skill: plan.skills[need.skill],
      level: need.level,
    });
    if (turn === this.#turn)
      fill(this.#middle, candidatesPanel(plan, selected, need, found, this.edits));
  }
}

function description(plan, { employee, engagement, day, date }) {
  const isAbsent = employee !== NONE && plan.isAbsent(employee, day);
  const state = day === NONE ? "holiday" : isAbsent ? "absent" : "free";
  const parts = [
    plan.employees[employee]?.name,
    longDate(date),
    plan.engagements[engagement]?.name ?? state,
  ];
  return parts.filter(Boolean).join(", ");
}
