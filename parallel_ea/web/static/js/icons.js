import { h, svg } from "./dom.js";

const PATHS = {
  chevron: "M9 6l6 6-6 6",
  close: "M6 6l12 12M18 6L6 18",
  copy: "M9 9h11v11H9zM15 9V4H4v11h5",
  download: "M12 4v11M7 11l5 5 5-5M5 20h14",
  grid: "M4 6h9M9 12h11M4 18h12",
  keys: "M3 6h18v12H3zM7 10h.1M12 10h.1M17 10h.1M8 14h8",
  minus: "M5 12h14",
  pin: "M8 4h8M10 4v6l-4 5h12l-4-5V4M12 15v6",
  play: "M7 5l12 7-12 7z",
  plus: "M12 5v14M5 12h14",
  redo: "M15 5l5 5-5 5M20 10H9a5 5 0 000 10h3",
  rename: "M4 20l1-5L16 4l4 4L9 19zM13 7l4 4",
  theme: "M20 14A8.5 8.5 0 1110 4a7 7 0 0010 10z",
  trash: "M5 7h14M9 7V4h6v3M7 7l1 13h8l1-13",
  undo: "M9 5l-5 5 5 5M4 10h11a5 5 0 010 10h-3",
  upload: "M12 16V5M7 9l5-5 5 5M5 20h14",
};

/** @typedef {keyof typeof PATHS} IconName */

/** @param {IconName} name */
export const icon = (name) =>
  svg("svg.icon", { viewBox: "0 0 24 24", "aria-hidden": "true" }, svg("path", { d: PATHS[name] }));

/**
 * @param {IconName} name
 * @param {string} label
 * @param {() => unknown} onclick
 * @param {Dom.Attributes} more
 */
export const iconButton = (name, label, onclick, more = {}) =>
  h(
    "button.quiet",
    { type: "button", title: label, "aria-label": label, onclick, ...more },
    icon(name),
  );
