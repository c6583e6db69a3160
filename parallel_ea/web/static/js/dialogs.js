// Forms in a dialog, and short messages.

import { problemsOf } from "./api.js";
import { defined } from "./defined.js";
import { field, fill, h } from "./dom.js";
import { iconButton } from "./icons.js";

/**
 * @param {string} title
 * @param {string[]} problems
 */
export const problemList = (title, problems) =>
  h(
    ".note.bad",
    { role: "alert" },
    h("b", title),
    h(
      "ul",
      problems.map((problem) => h("li", problem)),
    ),
  );

/**
 * Stays open, with the reasons, for as long as `submit` is refused.
 * @param {object} dialog
 * @param {string} dialog.title
 * @param {Dom.Child} dialog.body
 * @param {string} [dialog.action]
 * @param {() => Promise<unknown>} [dialog.submit]
 */
export function ask({ title, body, action, submit }) {
  const problems = h("div", { hidden: true });
  const confirm = h("button.primary", action);
  const cancel = h(
    "button.push",
    { type: "button", onclick: () => dialog.close() },
    submit ? "Cancel" : "Close",
  );
  /** @param {SubmitEvent} event */
  async function onsubmit(event) {
    event.preventDefault();
    confirm.disabled = true;
    try {
      await submit?.();
      dialog.close();
    } catch (error) {
      fill(problems, problemList("That cannot be done", problemsOf(error)));
      problems.hidden = confirm.disabled = false;
      confirm.focus();
    }
  }
  const form = h(
    "form.stack",
    { onsubmit },
    h("h2", title),
    body,
    problems,
    h(".row", cancel, submit && confirm),
  );
  /** @type {HTMLDialogElement} */
  const dialog = h("dialog", { "aria-label": title, onclose: () => dialog.remove() }, form);
  document.body.append(dialog);
  dialog.showModal();
}

/**
 * @param {object} dialog
 * @param {string} dialog.title
 * @param {string} [dialog.text]
 * @param {string} dialog.name
 * @param {string} dialog.action
 * @param {Dom.Child} [dialog.more]
 * @param {(name: string) => Promise<unknown>} dialog.submit
 */
export function askName({ title, text, name, action, more, submit }) {
  const input = h("input", { value: name, required: true, autofocus: true });
  const body = [text && h("p.muted", text), more, field("Name", input)];
  ask({ title, action, body, submit: () => submit(input.value.trim()) });
  input.select();
}

const toasts = () => defined(document.getElementById("toasts"));

/** @param {string} text */
export function toast(text, isProblem = false) {
  /** @type {() => void} */
  const close = () => message.remove();
  const attributes = isProblem ? { role: "alert", class: "bad" } : { role: "status" };
  const message = h(".toast", attributes, h("span", text), iconButton("close", "Dismiss", close));
  fill(toasts(), message);
  setTimeout(close, isProblem ? 10_000 : 4_000);
}

export const clearToasts = () => fill(toasts());
