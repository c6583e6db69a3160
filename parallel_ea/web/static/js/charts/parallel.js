// Parallel coordinates over the objectives, with better always upward.

import { svg } from "../dom.js";
import { amount, whole } from "../format.js";
import { OBJECTIVES } from "../objectives.js";
import { chart, label, line, marker, series } from "./chart.js";

/** @import { Point } from "./chart.js" */

const TOP = 24;
const BOTTOM = 56;

/**
 * @typedef {object} ChartedPlan
 * @property {number} index picks its colour and shape
 * @property {string} name
 * @property {Api.ByObjective} objectives
 * @property {Api.ByObjective[]} [earlier]
 */

export const parallelChart = () => chart("The objectives of each plan; better is upward", draw);

/**
 * @param {ChartedPlan[]} plans
 * @param {number} width
 * @param {number} height
 */
function draw(plans, width, height) {
  const shown = plans.flatMap((plan) => [plan.objectives, ...(plan.earlier ?? [])]);
  const axes = OBJECTIVES.map((objective, at) =>
    axisOf(objective, shown, 24 + ((at + 0.5) * (width - 24)) / OBJECTIVES.length, height - BOTTOM),
  );
  const better = label(0, 0, "worse  ⟶  better");
  better.setAttribute("transform", `translate(12 ${(TOP + height - BOTTOM) / 2}) rotate(-90)`);
  return [better, axes.map((axis) => axis.marks), plans.map((plan) => planMarks(plan, axes))];
}

/**
 * @param {Api.Objective} objective
 * @param {Api.ByObjective[]} shown
 * @param {number} x
 * @param {number} floor
 */
function axisOf(objective, shown, x, floor) {
  const values = shown.map((amounts) => amounts[objective.name]);
  const ends = [Math.min(...values), Math.max(...values)];
  const [worst, best] = objective.sign > 0 ? ends : ends.reverse();
  /** @param {number} value */
  const y = (value) =>
    floor - (floor - TOP) * (best === worst ? 0.5 : (value - worst) / (best - worst));
  const text = Math.abs(best - worst) < 20 ? amount : whole;
  const scale =
    best === worst
      ? label(x + 9, y(best) - 9, text(best), "start")
      : [label(x, TOP - 11, text(best)), label(x, floor + 19, text(worst))];
  const marks = [
    svg("line.axis", { x1: x, x2: x, y1: TOP, y2: floor }),
    values.length > 0 && scale,
    label(x, floor + 38, objective.label, "middle", "title"),
    label(x, floor + 52, objective.unit),
  ];
  /** @type {(amounts: Api.ByObjective) => Point} */
  const point = (amounts) => [x, y(amounts[objective.name])];
  return { ...objective, marks, point };
}

/**
 * @param {ChartedPlan} plan
 * @param {ReturnType<typeof axisOf>[]} axes
 */
function planMarks({ index, name, objectives, earlier = [] }, axes) {
  /** @type {(amounts: Api.ByObjective, kind: string) => SVGElement} */
  const through = (amounts, kind) =>
    line(
      axes.map((axis) => axis.point(amounts)),
      kind,
    );
  return series(
    index,
    svg("title", name),
    earlier.map((amounts) => through(amounts, "earlier")),
    through(objectives, "now"),
    axes.map((axis) =>
      marker(
        index,
        ...axis.point(objectives),
        `${name}: ${amount(objectives[axis.name])} ${axis.unit}`,
      ),
    ),
  );
}
