// Plans by two objectives. Each point leads to its plan.

import { defined } from "../defined.js";
import { svg } from "../dom.js";
import { amount, compact } from "../format.js";
import { chart, label, line, series, ticks } from "./chart.js";

/** @typedef {{ name: string, href: string, at: [x: number, y: number], isBeaten: boolean }} Dot */
/** @typedef {{ titles: string[], isFront: boolean, dots: Dot[] }} Cloud */

const MARGIN = { left: 76, right: 30, top: 28, bottom: 40 };
const MOST_LABELS = 30;
const LETTER = { width: 7, height: 13 };

export const scatterChart = () => chart("The plans by two objectives", draw, "group");

/**
 * @param {Cloud[]} clouds
 * @param {number} width
 * @param {number} height
 */
function draw([cloud], width, height) {
  if (!cloud?.dots.length) return label(width / 2, height / 2, "There are no plans yet.");
  const { titles, isFront, dots } = cloud;
  const [across, up] = [0, 1].map((axis) => ticks(dots.map(({ at }) => at[axis])));
  /** @type {(marks: number[], from: number, to: number) => (value: number) => number} */
  const scale = (marks, from, to) => (value) =>
    from + ((value - marks[0]) / (defined(marks.at(-1)) - marks[0])) * (to - from);
  const [right, floor] = [width - MARGIN.right, height - MARGIN.bottom];
  const [x, y] = [scale(across, MARGIN.left, right), scale(up, floor, MARGIN.top)];
  const inOrder = dots.filter((dot) => !dot.isBeaten).sort((one, other) => one.at[0] - other.at[0]);
  /** @param {Dot} dot */
  const point = ({ name, href, at, isBeaten }) =>
    svg(
      "a",
      { href, "aria-label": `Open ${name}`, class: isBeaten && "beaten" },
      svg("title", `${name}\n${titles[0]}: ${amount(at[0])}\n${titles[1]}: ${amount(at[1])}`),
      svg("circle", { cx: x(at[0]), cy: y(at[1]), r: 7 }),
    );
  return [
    up.map((level) => [
      svg("line.rule", { x1: MARGIN.left, x2: right, y1: y(level), y2: y(level) }),
      label(MARGIN.left - 12, y(level) + 4, compact(level), "end"),
    ]),
    across.map((mark) => label(x(mark), floor + 20, compact(mark))),
    label(4, 12, titles[1], "start", "title"),
    label((MARGIN.left + right) / 2, height - 2, titles[0], "middle", "title"),
    dots.length <= MOST_LABELS / (isFront ? 1 : 4) &&
      labels(
        dots.map(({ name, at }) => ({ text: name.replace("plan-", ""), x: x(at[0]), y: y(at[1]) })),
        width,
      ),
    series(0, isFront && line(inOrder.map(({ at }) => [x(at[0]), y(at[1])])), dots.map(point)),
  ];
}

/** @typedef {{ text: string, x: number, y: number }} Label */

/**
 * Labels that would print over each other become one.
 * @param {Label[]} wanted
 * @param {number} width of the chart
 */
function labels(wanted, width) {
  /** @param {Label} each */
  const half = ({ text }) => (text.length * LETTER.width) / 2;
  /** @type {(each: Label) => Label} */
  const inside = (each) => ({
    ...each,
    x: Math.max(half(each), Math.min(each.x, width - half(each))),
  });
  /** @type {Label[]} */
  const placed = [];
  /** @param {Label} next */
  function put(next) {
    const at = placed.findIndex(
      (other) =>
        Math.abs(other.y - next.y) < LETTER.height &&
        Math.abs(other.x - next.x) < half(other) + half(next),
    );
    if (at < 0) placed.push(next);
    else {
      const [{ text, x, y }] = placed.splice(at, 1);
      put(inside({ text: `${text}, ${next.text}`, x: (x + next.x) / 2, y: Math.min(y, next.y) }));
    }
  }
  for (const each of wanted.toSorted((one, other) => one.x - other.x)) put(inside(each));
  return placed.map(({ text, x, y }) => label(x, y - 12, text, "middle", "name"));
}
