// Score and bound over time.

import { defined } from "../defined.js";
import { svg } from "../dom.js";
import { clock, compact } from "../format.js";
import { chart, label, line, marker, series, ticks } from "./chart.js";

/** @import { Point } from "./chart.js" */

const MARGIN = { left: 58, right: 18, top: 10, bottom: 22 };
const TIME_STEPS = [1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 1800, 3600];

export const timelineChart = () => chart("The score and the bound of each solve over time", draw);

/**
 * @param {{ index: number, name: string, history: Api.TracePoint[] }[]} solves
 * @param {number} width
 * @param {number} height
 */
function draw(solves, width, height) {
  const traced = solves
    .map((solve) => ({ ...solve, history: withoutStart(solve.history) }))
    .filter((solve) => solve.history.length);
  if (!traced.length)
    return label(width / 2, height / 2, "Scores appear here as soon as a solve searches.");
  const points = traced.flatMap((solve) => solve.history);
  const levels = ticks(points.flatMap(({ score, bound }) => [score, bound ?? score]));
  const end = Math.max(5, ...points.map((point) => point.seconds));
  const floor = height - MARGIN.bottom;
  /** @param {number} seconds */
  const x = (seconds) => MARGIN.left + (seconds / end) * (width - MARGIN.left - MARGIN.right);
  /** @param {number} score */
  const y = (score) =>
    floor - ((score - levels[0]) / (defined(levels.at(-1)) - levels[0])) * (floor - MARGIN.top);
  const step = TIME_STEPS.find((seconds) => end / seconds < 9) ?? 3600 * Math.ceil(end / 8 / 3600);
  const times = Array.from({ length: Math.floor(end / step) + 1 }, (_, n) => n * step);
  return [
    levels.map((level) => [
      svg("line.rule", { x1: x(0), x2: x(end), y1: y(level), y2: y(level) }),
      label(x(0) - 8, y(level) + 4, compact(level), "end"),
    ]),
    times.map((seconds) => label(x(seconds), height - 4, clock(seconds))),
    traced.map(({ index, name, history }) => {
      /** @type {(key: "score" | "bound") => Point[]} */
      const path = (key) =>
        history.filter((at) => at[key] != null).map((at) => [x(at.seconds), y(defined(at[key]))]);
      const scores = path("score");
      return series(
        index,
        svg("title", name),
        line(path("bound"), "bound"),
        line(scores),
        marker(index, ...defined(scores.at(-1))),
      );
    }),
  ];
}

/**
 * The empty plan that a solve begins with would flatten all that follows.
 * @param {Api.TracePoint[]} history
 */
export function withoutStart(history) {
  const latest = history.at(-1)?.score ?? 0;
  return history.filter(({ score }) => latest - score <= 0.25 * Math.abs(latest));
}
