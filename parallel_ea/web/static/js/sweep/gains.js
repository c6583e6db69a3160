// Each scenario's score against base, as bars from a common zero.

import { h } from "../dom.js";
import { percent, signed } from "../format.js";

/**
 * @param {Api.Gain[]} gains
 * @param {(name: string) => string} addressOf
 */
export function gainsCard(gains, addressOf) {
  const all = gains.map(({ difference }) => difference);
  const least = Math.min(0, ...all);
  const span = Math.max(0, ...all) - least || 1;
  /** @param {Api.Gain} gain */
  function row({ name, has_plan: hasPlan, difference, proven }) {
    const style = {
      left: percent((Math.min(0, difference) - least) / span),
      width: percent(Math.abs(difference) / span),
    };
    const kind = proven ? (difference > 0 ? "gain" : "loss") : "open";
    return [
      hasPlan ? h("a.cut", { href: addressOf(name) }, name) : h("span.cut", name),
      h(".track", { style: { "--zero": percent(-least / span) } }, h("i", { style, class: kind })),
      h("span", h("b", signed(difference)), !proven && h("small", " not proven")),
    ];
  }
  const title = `Score against base${gains[0].has_plan ? "" : ", as means over the samples"}`;
  return h(
    "section.card.stack",
    { "aria-label": "Score against base" },
    h("h2", title),
    h(".gains", gains.map(row)),
  );
}
