// Start solves, and watch them.

import { get, poll, post } from "../api.js";
import { swatch } from "../charts/chart.js";
import { parallelChart } from "../charts/parallel.js";
import { timelineChart, withoutStart } from "../charts/timeline.js";
import { defined } from "../defined.js";
import { fill, h, meter } from "../dom.js";
import { clock, gap, planAddress, score, statusTag } from "../format.js";
import { iconButton } from "../icons.js";
import { solveForm } from "./form.js";

const PHASES = {
  starting: "Starting",
  compiling: "Compiling, once",
  bounding: "Finding the bound",
  searching: "Searching",
  saving: "Saving",
};
const TRAIL = [0.4, 0.6, 0.8];

/**
 * @param {Element} root
 * @param {URLSearchParams} query
 * @param {AbortSignal} signal
 */
export async function createView(root, query, signal) {
  document.title = "Create · parallel-ea";
  const [objectives, timeline, list] = [parallelChart(), timelineChart(), h("div")];
  const nothing = h(
    "p.muted",
    "Nothing is running. Start several with different weights to compare them.",
  );
  /** @type {Map<string, ReturnType<typeof solveCard>>} */
  const cards = new Map();
  let [shown, made] = ["", 0];

  async function refresh() {
    const found = await get("solves");
    if (JSON.stringify(found) === shown) return;
    shown = JSON.stringify(found);
    for (const [plan, card] of cards) {
      if (!found.some((solve) => solve.plan === plan) && cards.delete(plan)) card.element.remove();
    }
    const solves = found.map((solve) => {
      if (!cards.has(solve.plan))
        cards.set(solve.plan, solveCard(list, solve.plan, made++, refresh));
      const { index, show } = defined(cards.get(solve.plan));
      show(solve);
      return { ...solve, index, name: solve.plan, earlier: trail(solve) };
    });
    nothing.hidden = solves.length > 0;
    const scored = solves.filter((solve) => solve.history.some((point) => point.score));
    objectives.show(scored.map((solve) => ({ ...solve, objectives: defined(solve.objectives) })));
    timeline.show(solves);
  }

  /** @type {(title: string, remark: string, ...body: Dom.Child[]) => HTMLElement} */
  const card = (title, remark, ...body) =>
    h("section.card.stack", h(".row", h("h2", title), h("small", remark)), body);
  const live = h(
    ".stack",
    card("Solves", "They continue if you leave or reload this page.", h("div", nothing, list)),
    card(
      "Objectives",
      "Up is better on every axis. Faint lines are where a solve has just been.",
      objectives.element,
    ),
    card(
      "Score over time",
      "A dashed line is the bound: no plan can score more.",
      timeline.element,
    ),
  );
  const [form] = await Promise.all([solveForm(query.get("firm"), refresh), refresh()]);
  root.classList.replace("stack", "create");
  fill(root, form, live);
  poll(refresh, 400, signal);
}

/** @param {Api.Solve} solve */
function trail({ status, history }) {
  const points = status === "running" ? withoutStart(history) : [];
  return points.length
    ? TRAIL.map((share) => points[Math.floor(share * points.length)].objectives)
    : [];
}

/**
 * Its buttons outlive each update, so that a click is never lost.
 * @param {Element} list
 * @param {string} plan
 * @param {number} index
 * @param {() => Promise<void>} refresh
 */
function solveCard(list, plan, index, refresh) {
  /** @param {"stop" | "forget"} action */
  const send = (action) => () => post(`solves/${action}`, { plan }).then(refresh);
  const [state, figures, remarks] = [h("span.row"), h(".row"), h(".remarks")];
  const stop = h(
    "button.small",
    { onclick: send("stop"), title: "Stop, and keep the best plan so far" },
    "Stop",
  );
  const open = h("a.button.small", { href: planAddress(plan) }, "Open");
  const dismiss = iconButton("close", "Take off this list", send("forget"));
  const title = h(".row", swatch(index), h("b.cut", { title: plan }, plan), state);
  const element = h(
    ".solve",
    { role: "group", "aria-label": plan },
    title,
    figures,
    h(".row", stop, open, dismiss),
    remarks,
  );
  list.append(element);

  /** @param {Api.Solve} solve */
  function show(solve) {
    const running = solve.status === "running";
    /** @type {(label: string, text: string) => HTMLElement} */
    const figure = (label, text) => h(".figure", h("b", text), h("small", label));
    fill(
      state,
      running
        ? [meter(solve.share ?? 0), h("small.cut", PHASES[solve.phase])]
        : statusTag(solve.status),
    );
    fill(
      figures,
      figure("time", clock(solve.seconds ?? 0)),
      figure("score", solve.history.length ? score(defined(solve.score)) : "–"),
      figure("gap", gap(solve.history.length ? solve.gap : null)),
    );
    fill(
      remarks,
      solve.around_edits &&
        h(
          "small",
          "Around your edits: their bookings are pinned, and skills and hours are chosen anew.",
        ),
      solve.notices.map((text) =>
        h("p", h("small", { class: solve.status === "failed" && "bad" }, text)),
      ),
    );
    [stop.hidden, dismiss.hidden, open.hidden] = [!running, running, running || !solve.has_plan];
  }
  return { element, index, show };
}
