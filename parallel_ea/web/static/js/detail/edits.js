// What a planner can do to the selection. A refusal is thrown, and the page shows its reason.

import { get, Refusal } from "../api.js";
import { askName, toast } from "../dialogs.js";
import { offerDownloads } from "../downloads.js";
import { baseName, counted, freeName, planAddress, viewAddress } from "../format.js";
import { settingsFields } from "../settings.js";
import { bookingForm } from "./booking.js";
import { NONE } from "./plan.js";

/** @import { Grid, Selected } from "./grid.js" */
/** @import { Plan } from "./plan.js" */

/** @typedef {ReturnType<typeof editsOf>} Edits */

/**
 * @param {Plan} plan
 * @param {Grid} grid
 */
export function editsOf(plan, grid) {
  let copied = NONE;

  function checkEditable() {
    if (plan.status === "running")
      throw new Refusal("This plan is still being solved. Stop it, or save a copy, to edit it.");
  }

  /** @param {Api.Change[]} changes */
  async function apply(...changes) {
    checkEditable();
    await plan.apply(...changes);
  }

  /**
   * For actions that need some days of a person.
   * @param {(selected: Selected) => unknown} action
   */
  const onDays = (action) => async () => {
    const { selected } = grid;
    if (selected && selected.employee !== NONE && selected.days.length) await action(selected);
  };
  /** @param {Selected} selected */
  const isPinned = ({ employee, days }) =>
    days.some((day) => plan.daysOf("pinned", employee)[day] !== NONE);

  /** @param {string} suffix */
  async function newName(suffix) {
    const stem = plan.name === "." ? "plan" : baseName(plan.name);
    return freeName(`${stem}-${suffix}`, (await get("firms")).plans);
  }

  return {
    apply,
    isPinned,
    book() {
      checkEditable();
      bookingForm(plan, grid.selected);
    },
    /** @type {(employee: number, days: number[], engagement: number) => Promise<void>} */
    extend: (employee, days, engagement) => apply(["book", employee, days, engagement]),
    /**
     * @param {number} giver
     * @param {number} taker
     * @param {number[]} days
     */
    handOver(giver, taker, days) {
      const bookings = plan.daysOf("bookings", giver);
      const engagements = new Set(days.map((day) => bookings[day]).filter((at) => at !== NONE));
      /** @type {Api.Change[]} */
      const taken = [...engagements].map((at) => [
        "book",
        taker,
        days.filter((day) => bookings[day] === at),
        at,
      ]);
      /** @type {Api.Change[]} */
      const given = taken.map(([, , some, at]) => ["clear", giver, some, at]);
      if (plan.employees[giver].hourly) return apply(...given, ...taken);
      return apply(["clear", giver, days], ...taken);
    },
    clear: onDays(({ employee, days }) => apply(["clear", employee, days])),
    release: onDays(({ employee, days }) => apply(["release", employee, days])),
    download: () =>
      offerDownloads(
        "plan",
        plan.name,
        plan.steps.length ? "Your unsaved edits are not in these. Save first." : "",
      ),
    /** The selection fills the forms in. */
    replan() {
      checkEditable();
      const { employee = NONE, engagement = NONE, first = NONE, last = NONE } = grid.selected ?? {};
      const known = Object.entries({
        employee: plan.employees[employee]?.name,
        engagement: plan.engagements[engagement]?.name,
        start: plan.columns[first]?.date,
        end: plan.columns[last]?.date,
      }).filter(([, value]) => value);
      location.hash = viewAddress("replan", { plan: plan.name, ...Object.fromEntries(known) });
    },
    togglePin: onDays((selected) =>
      apply([isPinned(selected) ? "unpin" : "pin", selected.employee, selected.days]),
    ),
    ban: onDays(async ({ employee, engagement }) => {
      if (engagement === NONE)
        throw new Refusal("Select a booking on the engagement to ban them from.");
      const cleared = plan.bookingsOf(employee).filter((at) => at === engagement).length;
      await apply(["ban", employee, [], engagement]);
      const [who, where] = [plan.employees[employee].name, plan.engagements[engagement].name];
      const hint = "To keep the past, undo this and ban from a date in Update and replan.";
      toast(`${who} is banned from ${where}, which clears ${counted(cleared, "day")}. ${hint}`);
    }),
    /**
     * @param {number} employee
     * @param {number} engagement
     * @param {string} ban the engagement and the days, in words
     */
    async unban(employee, engagement, ban) {
      await apply(["unban", employee, [], engagement]);
      const who = plan.employees[employee].name;
      toast(`${who} is no longer banned from ${ban}. Undo brings the ban back.`);
    },
    copy() {
      copied = grid.selected?.engagement ?? NONE;
      if (copied !== NONE) toast(`Copied ${plan.engagements[copied].name}.`);
    },
    paste: onDays(
      ({ employee, days }) => copied !== NONE && apply(["book", employee, days, copied]),
    ),
    async save() {
      askName({
        title: "Save as a new plan",
        text: "The plan that you opened stays as it is.",
        name: await newName("edited"),
        action: "Save",
        async submit(name) {
          const saved = await plan.ask("draft/save", { name });
          plan.forgetEdits();
          location.hash = planAddress(saved.plan);
          toast(`Saved as ${saved.plan}.`);
        },
      });
    },
    async optimise() {
      const settings = settingsFields(await get("solves/choices"), "15s");
      askName({
        title: "Optimise around my edits",
        text:
          "This makes a new plan that keeps your unsaved edits: those bookings are pinned. Days that " +
          "you cleared stay free, also those that you saved earlier. Bookings that you saved earlier may " +
          "be moved for a real gain, unless you pin them. All skills and hours are chosen anew, " +
          "also where you named a skill.",
        more: settings.element,
        name: await newName("optimised"),
        action: "Optimise",
        async submit(name) {
          await plan.ask("draft/optimise", { name, ...settings.value() });
          location.hash = "#/create";
        },
      });
    },
  };
}
