// The three panels under the grid follow its selection.

import { fill, h, isWithin } from "../../dom.js";
import { longDate, score } from "../../format.js";
import { NONE } from "../plan.js";
import { candidatesPanel } from "./candidates.js";
import { engagementPanel } from "./engagement.js";
import { hint, isUnmet } from "./parts.js";
import { personPanel, usesTable } from "./person.js";
import { wholePanel } from "./whole.js";

/** @import { Edits } from "../edits.js" */
/** @import { Grid, Selected } from "../grid.js" */
/** @import { Plan } from "../plan.js" */

/** A selection that moves on within this time asks the server nothing. */
const SETTLE_MILLISECONDS = 50;
const SETTLE_LONGER = 250;
/** @param {number} milliseconds */
const pause = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

export class Panels {
  #left = h("section.panel", { "aria-label": "Engagement" });
  #middle = h("section.panel", { "aria-label": "Person" });
  #right = h("section.panel", { "aria-label": "Whole plan" });
  #spoken = h(".spoken", { "aria-live": "polite" });
  #request = 0; // an answer to an earlier request is dropped
  element = h(".panels", this.#left, this.#middle, this.#right, this.#spoken);

  /**
   * @param {Plan} plan
   * @param {Grid} grid
   * @param {Edits} edits
   */
  constructor(plan, grid, edits) {
    this.plan = plan;
    this.grid = grid;
    this.edits = edits;
    /** @param {Event} event */
    const refocus = ({ target }) => isWithin(target, ".edits") && grid.element.focus();
    this.element.addEventListener("click", refocus, { capture: true });
  }

  async show() {
    const request = ++this.#request;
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
    if (request !== this.#request) return;
    const { employee, engagement, week, day } = selected;
    const { engagement: figures, person } = await plan.ask("draft/box", {
      employee,
      engagement,
      week,
      day,
    });
    if (request !== this.#request) return;
    this.#spoken.textContent = `${description(plan, selected)}. Score ${score(plan.totals.score)}`;
    this.#showEngagement(selected, figures);
    const unmet = figures.needs.find(isUnmet);
    if (employee !== NONE) await this.#showPerson(selected, person, request);
    else if (unmet) await this.#showCandidates(selected, figures, unmet);
    else fill(this.#middle, hint("No need of this week is unmet."));
  }

  focusCandidates() {
    (this.#middle.querySelector("button") ?? this.#left.querySelector("button"))?.focus();
  }

  /**
   * @param {Selected} selected
   * @param {Api.EngagementWeek} figures
   * @param {Api.Need} [chosen]
   */
  #showEngagement(selected, figures, chosen) {
    /** @param {Api.Need} need */
    const choose = (need) => this.#showCandidates(selected, figures, need);
    const isFree = selected.engagement === NONE;
    fill(
      this.#left,
      isFree
        ? hint("Nothing is booked on this day.")
        : engagementPanel(this.plan, selected, figures, { chosen, choose }),
    );
  }

  /**
   * @param {Selected} selected
   * @param {Api.PersonDay} person
   * @param {number} request
   */
  async #showPerson(selected, person, request) {
    const { plan } = this;
    const { employee, day, date } = selected;
    const uses = h("div");
    fill(this.#middle, personPanel(plan, selected, person, this.edits, uses));
    if (day === NONE || plan.isAbsent(employee, day)) return;
    await pause(SETTLE_LONGER);
    if (request !== this.#request) return;
    fill(
      uses,
      usesTable(await plan.ask("draft/uses", { employee: plan.employees[employee].name, date })),
    );
  }

  /**
   * @param {Selected} selected
   * @param {Api.EngagementWeek} figures
   * @param {Api.Need} need
   */
  async #showCandidates(selected, figures, need) {
    const request = ++this.#request;
    const { plan } = this;
    this.#showEngagement(selected, figures, need);
    fill(this.#middle, hint("Ranking the candidates…"));
    const found = await plan.ask("draft/candidates", {
      engagement: plan.engagements[selected.engagement].name,
      week: plan.weeks[selected.week].monday,
      skill: plan.skills[need.skill],
      level: need.level,
    });
    if (request === this.#request)
      fill(this.#middle, candidatesPanel(plan, selected, need, found, this.edits));
  }
}

/**
 * @param {Plan} plan
 * @param {Selected} selected
 */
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
