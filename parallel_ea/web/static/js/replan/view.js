// Say what has changed in the firm, and replan from a date.

import { get, problemsOf } from "../api.js";
import { defined } from "../defined.js";
import { Plan } from "../detail/plan.js";
import { problemList } from "../dialogs.js";
import { field, fill, h, options } from "../dom.js";
import { findingsView, uploadButton } from "../firms.js";
import { baseName, counted, freeName, planAddress, viewAddress } from "../format.js";
import { icon, iconButton } from "../icons.js";
import { settingsFields } from "../settings.js";
import { changeForm, KINDS } from "./changes.js";

/** @type {Dom.Option[]} */
const DECISIONS = [
  ["", "Keep those made on this page"],
  ["true", "Keep all"],
  ["false", "Go by the tables alone"],
];

/**
 * @param {Element} root
 * @param {URLSearchParams} query
 * @param {AbortSignal} signal
 */
export async function replanView(root, query, signal) {
  const [plan, choices, { instances, plans }] = await Promise.all([
    Plan.open(query.get("plan") ?? ""),
    get("solves/choices"),
    get("firms"),
  ]);
  if (signal.aborted) return;
  document.title = `Replan ${plan.name} · parallel-ea`;
  // They name people and their illnesses, so they are kept only as long as the tab.
  const key = `changes ${plan.stamp}`;
  /** @type {Api.FirmChange[]} */
  let changes = [];
  /** @type {Api.FirmNames} */
  let names;
  const [first, last] = [plan.columns[0].date, defined(plan.columns.at(-1)).date];
  const today = [first, new Date().toLocaleDateString("sv"), last].sort()[1];
  const since = h("input", { type: "date", required: true, min: first, max: last, value: today });
  const [list, problems] = [h(".stack"), h(".stack")];
  const firm = h(
    "select",
    { onchange: () => update(changes).catch(complain) },
    options([["", "Those of this plan"], ...instances.map(asOption)]),
  );
  const decisions = h("select", options(DECISIONS));
  const changeCost = h("input", { type: "number", min: 0, step: "any" });
  const stem = plan.name === "." ? "plan" : baseName(plan.name).replace(/-replan(-\d+)?$/, "");
  const name = h("input", { required: true, value: freeName(`${stem}-replan`, plans) });
  const settings = settingsFields(choices, "10s");

  /** @param {unknown} error */
  const complain = (error) => fill(problems, problemList("That cannot be done", problemsOf(error)));

  /** @param {Api.FirmChange[]} next */
  async function update(next) {
    names = await plan.ask("draft/firm", { firm: firm.value || null, changes: next });
    changes = next;
    changeCost.placeholder = String(names.change_cost);
    sessionStorage.setItem(key, JSON.stringify(changes));
    const starts = changes.flatMap(({ details }) => (details.start ? String(details.start) : []));
    if (starts.length) since.value = [first, starts.sort()[0], last].sort()[1];
    fill(problems);
    fill(
      list,
      changes.length ? changes.map(changeRow) : h("p.muted", "Nothing yet. Add what has changed."),
      names.notices.map((text) => h("small.warn", text)),
    );
  }

  /** @param {Api.FirmChange} change */
  function changeRow(change) {
    const remove = () => update(changes.filter((other) => other !== change)).catch(complain);
    const { label, words } = KINDS[change.kind];
    return h(
      ".row.change",
      h("span.tag.running", label),
      words(change.details),
      iconButton("close", "Remove", remove, { class: "push" }),
    );
  }

  /** @param {string} kind */
  function addButton(kind) {
    const known = { start: since.value, end: since.value, ...Object.fromEntries(query) };
    const onclick = () => changeForm(kind, names, known, (change) => update([...changes, change]));
    return h("button", { type: "button", onclick }, icon("plus"), KINDS[kind].label);
  }

  /** @param {Api.Upload} found */
  function uploaded(found) {
    if (!found.firm) return fill(problems, findingsView(found));
    firm.append(...options([asOption(found.firm)], found.firm));
    update(changes).catch(complain);
  }

  /** @param {SubmitEvent} event */
  async function onsubmit(event) {
    event.preventDefault();
    const order = {
      firm: firm.value || null,
      changes,
      since: since.value,
      keep_decisions: JSON.parse(decisions.value || "null"),
      change_cost: changeCost.value ? changeCost.valueAsNumber : null,
      name: name.value.trim(),
      ...settings.value(),
    };
    await plan.ask("draft/replan", order).then((made) => {
      location.hash = viewAddress("review", { before: plan.name, after: made.plan });
    }, complain);
  }

  await update(JSON.parse(sessionStorage.getItem(key) ?? "[]")).catch(() => update([]));
  const edits =
    plan.steps.length > 0 && ` Your ${counted(plan.steps.length, "unsaved edit")} will count too.`;
  root.classList.add("narrow");
  fill(
    root,
    h("h1", "Replan ", h("a", { href: planAddress(plan.name) }, plan.name)),
    h(
      "section.card.stack",
      { "aria-label": "Changes" },
      h("h2", "What has changed?"),
      h(".row.presets", Object.keys(KINDS).map(addButton)),
      list,
    ),
    h(
      "form.card.stack",
      { onsubmit },
      h(
        "p.muted",
        "Earlier days stay as they are, and later ones change only for a real gain.",
        edits,
      ),
      h(
        ".row.ends",
        field("First day to change", since),
        field("Tables", firm),
        uploadButton("Upload", uploaded),
        field("Pins, bans, free days not in the tables", decisions),
      ),
      h(
        ".row.ends",
        settings.element,
        field("Cost of a change", changeCost),
        field("Name", name),
        h("button.primary", "Replan"),
      ),
      h(
        "small",
        "Each changed day of a person costs that many points. Lower it if short visits should move too. With 0, the future is planned afresh.",
      ),
      problems,
    ),
  );
}

/** @type {(name: string) => Dom.Option} */
const asOption = (name) => [name, name];
