// What the panels share.

import { h } from "../../dom.js";

export const hint = (text) => h("p.hint", text);
export const heading = (...children) => h("header.row", children);
export const title = (name) => h("h2.cut", { title: name }, name);
export const needName = (plan, { skill, level }) => `${plan.skills[skill]}, level ${level}`;
export const isUnmet = (need) => need.served < need.needed;

/** An edit redraws the panel, so its button hands the focus back to the grid. */
export const editButton = (label, onclick, attributes = {}) =>
  h("button.small.edits", { onclick, ...attributes }, label);
