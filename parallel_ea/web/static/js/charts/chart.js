// What the charts share: a frame that follows its size, and a colour and a shape for each series.

import { fill, h, svg } from "../dom.js";

/** @typedef {[x: number, y: number]} Point */

const HUES = [268, 50, 165, 340, 225, 95, 305, 20];
const SHAPES = [
  "M-5 0a5 5 0 1010 0 5 5 0 10-10 0",
  "M-4.5-4.5h9v9h-9z",
  "M0-6l6 10.5h-12z",
  "M0-6l6 6-6 6-6-6z",
  "M0 6l6-10.5h-12z",
];

/**
 * @param {number} index
 * @param {Dom.Child[]} children
 */
export const series = (index, ...children) =>
  svg("g.series", { style: { "--hue": HUES[index % HUES.length] } }, children);

/**
 * @param {number} index
 * @param {number} x
 * @param {number} y
 * @param {string} [title]
 */
export const marker = (index, x, y, title) =>
  svg(
    "path",
    { d: SHAPES[index % SHAPES.length], transform: `translate(${x} ${y})` },
    title && svg("title", title),
  );

/** @param {number} index */
export const swatch = (index) =>
  svg("svg.swatch", { "aria-hidden": "true" }, series(index, marker(index, 8, 8)));

/**
 * @param {Point[]} points
 * @param {string} [kind]
 */
export const line = (points, kind) => svg("polyline", { points: points.join(" "), class: kind });

/**
 * @param {number} x
 * @param {number} y
 * @param {string} text
 * @param {"start" | "middle" | "end"} [anchor]
 * @param {string} [kind]
 */
export const label = (x, y, text, anchor = "middle", kind) =>
  svg("text", { x, y, "text-anchor": anchor, class: kind }, text);

/**
 * `draw` gives the marks.
 * @template Series
 * @param {string} description
 * @param {(data: Series[], width: number, height: number) => Dom.Child} draw
 */
export function chart(description, draw, role = "img") {
  const canvas = svg("svg", { role, "aria-label": description });
  const element = h(".chart", canvas);
  /** @type {Series[]} */
  let data = [];
  const redraw = () =>
    element.clientWidth && fill(canvas, draw(data, element.clientWidth, element.clientHeight));
  new ResizeObserver(redraw).observe(element);
  return {
    element,
    /** @param {Series[]} next */
    show(next) {
      data = next;
      redraw();
    },
  };
}

/** @param {number[]} values */
export function ticks(values) {
  const [least, most] = [Math.min(...values), Math.max(...values)];
  const rough = Math.max(most - least, Math.abs(most) / 250, 1) / 4;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * ([1, 2, 5].find((factor) => factor * power >= rough) ?? 10);
  const first = Math.floor(least / step);
  return Array.from({ length: Math.floor(most / step) - first + 2 }, (_, n) => (first + n) * step);
}
