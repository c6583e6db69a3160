// The firm, the weights and the settings of a new solve.

import { get, latestOnly, post, problemsOf } from "../api.js";
import { problemList } from "../dialogs.js";
import { field, fill, h, options } from "../dom.js";
import { blankWorkbookButton } from "../downloads.js";
import { findingsView, uploadButton } from "../firms.js";
import { baseName, freeName } from "../format.js";
import { icon } from "../icons.js";
import { OBJECTIVES, sameWeights } from "../objectives.js";
import { settingsFields } from "../settings.js";

/**
 * @param {string | null} wanted
 * @param {() => Promise<void>} started
 */
export async function solveForm(wanted, started) {
  const [choices, { instances, plans }] = await Promise.all([get("solves/choices"), get("firms")]);
  /** @type {(label: string, names: string[]) => Dom.Child} */
  const group = (label, names) =>
    names.length > 0 && h("optgroup", { label }, options(names.map((name) => [name, name])));
  const firm = h(
    "select",
    { onchange: check },
    options([["", "The example firm"]]),
    group("Tables", instances),
    group("The firm of a plan", plans),
  );
  const [findings, problems] = [h(".stack"), h("div", { hidden: true })];
  const name = h("input", { required: true });
  const start = h("button.primary", { style: { "align-self": "end" } }, icon("play"), "Start");
  const weights = weightFields(suggestName);
  const settings = settingsFields(choices, "30s");
  const latest = latestOnly();
  let suggested = "";

  function suggestName() {
    const stem = baseName(firm.value).replace(/\.\w*$/, "") || (firm.value ? "plan" : "example");
    const isTyped = name.value && name.value !== suggested;
    suggested = freeName(`${stem}-${weights.preset() ?? "plan"}`, [...plans, ...instances]);
    if (!isTyped) name.value = suggested;
  }

  /** @param {Api.Check} found */
  function show(found) {
    fill(findings, findingsView(found));
    start.disabled = !("weights" in found);
    if ("weights" in found) weights.reset(found);
  }

  /** @returns {Promise<void>} */
  function check() {
    start.disabled = true;
    fill(findings, h("small", "Checking…"));
    return latest(get("firms/check", { firm: firm.value }), show);
  }

  /** @param {Api.Upload} found */
  function uploaded(found) {
    if (!found.firm) return fill(findings, findingsView(found));
    firm.append(...options([[found.firm, found.firm]], found.firm));
    latest(found, show);
  }

  /** @param {SubmitEvent} event */
  async function onsubmit(event) {
    event.preventDefault();
    problems.hidden = true;
    try {
      const order = {
        firm: firm.value || null,
        name: name.value.trim(),
        weights: weights.value(),
        ...settings.value(),
      };
      plans.push((await post("solves", order)).plan);
      name.value = "";
      suggestName();
      await started();
    } catch (error) {
      fill(problems, problemList("This solve cannot start", problemsOf(error)));
      problems.hidden = false;
    }
  }

  firm.value = [...instances, ...plans, ""].find((name) => name === wanted) ?? instances[0] ?? "";
  check();
  return h(
    "form.card.stack",
    { onsubmit, "aria-label": "New plan" },
    h(
      ".row",
      { style: { "align-items": "end" } },
      field("Firm", firm),
      uploadButton("Upload", uploaded),
      blankWorkbookButton("Blank"),
    ),
    findings,
    weights.element,
    settings.element,
    h(".row", field("Name", name), start),
    problems,
  );
}

/**
 * A preset changes some of the firm's own weights.
 * @param {() => void} changed
 */
function weightFields(changed) {
  /** @type {Api.ByObjective} */
  let own = {};
  /** @type {Api.Presets} */
  let presets = {};
  const buttons = h(".row.presets");
  const inputs = OBJECTIVES.map(({ name }) =>
    h("input", {
      id: `weight-${name}`,
      name,
      type: "number",
      min: 0,
      step: "any",
      required: true,
      oninput: update,
    }),
  );
  const value = () => Object.fromEntries(inputs.map((input) => [input.name, input.valueAsNumber]));
  /** @param {string} preset */
  const matches = (preset) => sameWeights(value(), { ...own, ...presets[preset] });

  /** @param {string} preset */
  function presetButton(preset) {
    const label = preset[0].toUpperCase() + preset.slice(1).replaceAll("-", " ");
    const onclick = () => set({ ...own, ...presets[preset] });
    return h("button.small", { type: "button", value: preset, onclick }, label);
  }

  function update() {
    for (const button of buttons.querySelectorAll("button"))
      button.ariaPressed = String(matches(button.value));
    changed();
  }

  /** @param {Api.ByObjective} weights */
  function set(weights) {
    for (const input of inputs) input.value = String(weights[input.name]);
    update();
  }

  const rows = OBJECTIVES.map(({ label, weight_help: help }, at) =>
    h(".weight", h("label", { for: inputs[at].id }, label, h("small", help)), inputs[at]),
  );
  return {
    element: [
      h(".row", h("h2", "What matters"), h("small", "in points; 0 ignores it")),
      buttons,
      h("div", rows),
    ],
    value,
    preset: () => (sameWeights(value(), own) ? undefined : Object.keys(presets).find(matches)),
    /** @param {Api.FirmFacts} firm */
    reset(firm) {
      [own, presets] = [firm.weights, firm.presets];
      fill(buttons, ["firm's-own", ...Object.keys(presets)].map(presetButton));
      set(own);
    },
  };
}
