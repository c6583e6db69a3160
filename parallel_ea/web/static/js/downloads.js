// A dialog that offers a plan or a sweep in each of its formats.

import { download } from "./api.js";
import { ask } from "./dialogs.js";
import { h } from "./dom.js";
import { baseName } from "./format.js";
import { icon } from "./icons.js";

/** @typedef {[kind: string, ending: string, label: string, meaning: string]} Format */

/** @type {Format[]} */
const OF_A_PLAN = [
  ["xlsx", ".xlsx", "Workbook", "The grid, which can be edited, with load, hours and shortfall"],
  ["html", ".html", "HTML", "To read and print, with a page for each person and engagement"],
  ["hours", "-hours.csv", "Hours", "By person, engagement and week, for a time system"],
  ["calendars", "-calendars.zip", "Calendars", "One for each person"],
  ["csv", ".csv", "CSV", "Each booking with its skill and hours"],
  ["all", ".zip", "Everything", "All of these, and each person's page as a file of its own"],
  [
    "firm",
    "-tables.xlsx",
    "Firm's tables",
    "Your next workbook, with all saved changes, pins and bans. Days that you cleared are not in it: " +
      "a replan of this plan keeps them free, but a fresh solve may book them",
  ],
];
/** @type {Format[]} */
const OF_A_SWEEP = [
  ["html", ".html", "HTML", "One page with its plots and tables"],
  ["xlsx", ".xlsx", "Workbook", "Its tables, and a chart"],
  ["csv", ".csv", "CSV", "A row for each plan"],
];

/**
 * @param {"plan" | "sweep"} what
 * @param {string} path
 * @param {string} [remark]
 */
export function offerDownloads(what, path, remark) {
  const name = path === "." ? what : baseName(path);
  /** @param {Format} format */
  function row([kind, ending, label, meaning]) {
    const button = h("button", { type: "button" }, icon("download"), label);
    button.onclick = async () => {
      button.disabled = true;
      await download(`${what}s/download`, { [what]: path, kind }, name + ending).finally(() => {
        button.disabled = false;
      });
    };
    return [button, h("small", meaning)];
  }
  const formats = (what === "plan" ? OF_A_PLAN : OF_A_SWEEP).map(row);
  ask({ title: `Download ${name}`, body: [remark && h("p.warn", remark), h(".formats", formats)] });
}

export const blankWorkbookButton = (label = "Blank workbook") =>
  h(
    "button",
    { type: "button", onclick: () => download("firms/blank", {}, "firm.xlsx") },
    icon("download"),
    label,
  );
