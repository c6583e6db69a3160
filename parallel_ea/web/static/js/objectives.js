// The server's table of objectives, in the order in which people read them.

import { get } from "./api.js";

/**
 * Loaded before any view is shown.
 * @type {readonly Api.Objective[]}
 */
export let OBJECTIVES = [];

export async function loadObjectives() {
  if (!OBJECTIVES.length) OBJECTIVES = await get("objectives");
}

/**
 * @param {Api.ByObjective} one
 * @param {Api.ByObjective} other
 */
export const sameWeights = (one, other) =>
  OBJECTIVES.every(({ name }) => one[name] === other[name]);
