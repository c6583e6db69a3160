// Parallel coordinates over the seven objectives, with better always upward.

import { svg } from "../dom.js";
import { amount, whole } from "../format.js";
import { OBJECTIVES } from "../objectives.js";
import { chart, label, line, marker, series } from "./chart.js";

const TOP = 24;
const BOTTOM = 56;

/** Each plan has an `index`, a `name`, `objectives`, and may have `earlier` objectives. */
export const parallelChart = () =>
  chart("The seven objectives of each plan; better is upward", draw);

function draw(plans, width, height) {
  const shown = plans.flatMap((plan) => [plan.objectives, ...(plan.earlier ?? [])]);
  const axes = OBJECTIVES.map((objective, at) =>
    axisOf(objective, shown, 24 + ((at + 0.5) * (width - 24)) / OBJECTIVES.length, height - BOTTOM),
  );
  const better = label(0, 0, "worse  ⟶  better");
  better.setAttribute("transform", `translate(12 ${(TOP + height - BOTTOM) / 2}) rotate(-90)`);
  return [better, axes.map((axis) => axis.marks), plans.map((plan) => planMarks(plan, axes))];
}

function axisOf(objective, shown, x, floor) {
  const values = shown.map((amounts) => amounts[objective.name]);
  const ends = [Math.min(...values), Math.max(...values)];
  const [worst, best] = objective.sign > 0 ? ends : ends.reverse();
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
  return { ...objective, marks, point: (amounts) => [x, y(amounts[objective.name])] };
}

function planMarks({ index, name, objectives, earlier = [] }, axes) {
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
