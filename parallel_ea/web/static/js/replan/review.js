// Wait for a replan, see what it changed and for whom, and accept it or not.

import { get, poll, post } from "../api.js";
import { problemList, toast } from "../dialogs.js";
import { fill, h, meter, numberColumn, table } from "../dom.js";
import {
  amount,
  counted,
  exact,
  fullDate,
  percent,
  planAddress,
  shortDate,
  viewAddress,
  weekday,
  whole,
} from "../format.js";

const DATES_SHOWN = 5;
const LENGTHS_SHOWN = 6;

/**
 * @param {Element} root
 * @param {URLSearchParams} query
 * @param {AbortSignal} signal
 */
export async function reviewView(root, query, signal) {
  const [before, after] = [query.get("before") ?? "", query.get("after") ?? ""];
  document.title = `Review ${after} · parallel-ea`;
  root.classList.add("narrow");
  const [progress, waiting] = [h(".row"), new AbortController()];
  const stop = h("button.push", { onclick: () => post("solves/stop", { plan: after }) }, "Stop");
  const title = h("h1", `From ${before} to ${after}`);
  fill(root, title, h(".card.row", progress, stop));

  async function accept() {
    const { stamp } = await get("draft/stamp", { plan: before });
    sessionStorage.removeItem(`changes ${stamp}`);
    localStorage.removeItem(`edits ${stamp}`);
    await post("solves/forget", { plan: after });
    location.hash = planAddress(after);
    toast(`${after} is the new plan. The old one stays until you delete it.`);
  }

  async function discard() {
    await post("plans/delete", { plan: after });
    location.hash = viewAddress("replan", { plan: before });
  }

  async function refresh() {
    const solve = (await get("solves")).find(({ plan }) => plan === after);
    if (solve?.status === "running") {
      const doing = solve.phase === "compiling" ? "Compiling, once…" : "Replanning…";
      return fill(progress, doing, meter(solve.share ?? 0));
    }
    waiting.abort();
    if (solve?.status === "failed") {
      const back = h("a", { href: viewAddress("replan", { plan: before }) }, "Back to the changes");
      return fill(root, title, problemList("The replan failed", solve.notices), back);
    }
    const actions = [
      h("button.push", { onclick: discard }, "Discard"),
      h("button.primary", { onclick: accept }, "Accept"),
    ];
    fill(root, h(".row", title, actions), findings(await get("plans/review", { before, after })));
  }

  await refresh();
  poll(refresh, 400, AbortSignal.any([signal, waiting.signal]));
}

/** @param {Api.Review} review */
function findings(review) {
  const { from, changed_days: changed, people, covered, missing, lacking } = review;
  /** @type {(label: string, text: Dom.Child) => HTMLElement} */
  const figure = (label, text) => h(".card.figure", h("small", label), h("b", text));
  /** @type {Dom.Column<Api.PersonReview>[]} */
  const columns = [
    ["Person", (row) => h("b", row.employee)],
    ["Change", (row) => [row.changes.map(changeLine), lengthLines(row.day_lengths)]],
    numberColumn("Hours", (row) => fromTo(row.worked)),
    numberColumn("Overtime", (row) => burden(row.overtime)),
    numberColumn("At another level", (row) => burden(row.other_level)),
  ];
  const more = people.count - people.rows.length;
  return [
    h(
      ".figures",
      figure(from ? `Bookings changed from ${fullDate(from)}` : "Bookings changed", whole(changed)),
      figure("People to tell", whole(people.count)),
      figure("Demand covered", covered.map((share) => percent(share)).join(" → ")),
      figure("Hours worked", fromTo(review.worked)),
      figure("Hours unserved", burden(missing)),
      figure("Hours of overtime", burden(review.overtime)),
      figure("Hours at another level", burden(review.other_level)),
    ),
    lacking.length > 0 &&
      h(
        "section.card.stack",
        { "aria-label": "Decisions" },
        h("h2", "Decisions that the tables lack"),
        lacking.map(({ decision, kept, cause }) =>
          h(
            ".row",
            h("span.tag", { class: kept ? "good" : "warn" }, kept ? "Kept" : "Not kept"),
            decision,
            cause && h("small", cause),
          ),
        ),
        h("small", "To choose otherwise, discard this plan, and change that choice in the form."),
      ),
    h(
      "section.card.stack.review",
      { "aria-label": "Changes by person" },
      people.count ? table(columns, people.rows) : "Nobody's bookings or hours have changed.",
      more > 0 && h("small", `and ${counted(more, "more person", "more people")}`),
    ),
  ];
}

/** @param {number[]} hours before and after */
const fromTo = (hours) => hours.map(amount).join(" → ");

/**
 * Hours of which more is worse.
 * @param {number[]} hours before and after
 */
const burden = (hours) =>
  hours[1] > hours[0]
    ? h("span.warn", { title: "More than before" }, fromTo(hours))
    : fromTo(hours);

/** @param {Api.DayLength[]} lengths */
function lengthLines(lengths) {
  const rest = lengths.slice(LENGTHS_SHOWN).flatMap(({ dates }) => dates);
  /** @param {Api.DayLength} length */
  const line = ({ hours, more_overtime: isMore, dates }) =>
    h(
      "p",
      `${hours.map(exact).join(" → ")} h a day`,
      isMore && h("span.warn", ", more overtime"),
      " ",
      days(dates),
    );
  return [
    lengths.slice(0, LENGTHS_SHOWN).map(line),
    rest.length > 0 && h("p", "Other hours ", days(rest.sort())),
  ];
}

/** @param {string[]} dates */
function days(dates) {
  const named = dates.slice(0, DATES_SHOWN).map((date) => `${weekday(date)} ${shortDate(date)}`);
  const more = dates.length > DATES_SHOWN && ` and ${dates.length - DATES_SHOWN} more`;
  return h("small", named.join(", "), more);
}

/** @param {Api.BookingChange} change */
function changeLine({ before, after, absent, dates }) {
  const what = !after ? `Off ${before}` : before ? `${before} → ${after}` : `On ${after}`;
  return h("p", what, absent && h("span.warn", ", absent"), " ", days(dates));
}
