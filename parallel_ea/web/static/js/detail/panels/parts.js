// What the panels share.

import { h } from "../../dom.js";

/** @param {string} text */
export const hint = (text) => h("p.hint", text);
/** @param {Dom.Child[]} children */
export const heading = (...children) => h("header.row", children);
/** @param {string} name */
export const title = (name) => h("h2.cut", { title: name }, name);
/** @param {Api.Need} need */
export const isUnmet = (need) => need.served < need.needed;

/**
 * An edit redraws the panel, so its button hands the focus back to the grid.
 * @param {string} label
 * @param {() => unknown} onclick
 * @param {Dom.Attributes} attributes
 */
export const editButton = (label, onclick, attributes = {}) =>
  h("button.small.edits", { onclick, ...attributes }, label);
