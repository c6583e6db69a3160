// Forms in a dialog, and short messages.

import { field, fill, h } from "./dom.js";
import { iconButton } from "./icons.js";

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

/** Stays open, with the reasons, for as long as `submit` is refused. */
export function ask({ title, body, action, submit }) {
  const problems = h("div", { hidden: true });
  const confirm = submit && h("button.primary", action);
  const cancel = h(
    "button.push",
    { type: "button", onclick: () => dialog.close() },
    submit ? "Cancel" : "Close",
  );
  async function onsubmit(event) {
    event.preventDefault();
    confirm.disabled = true;
    try {
      await submit();
      dialog.close();
    } catch (error) {
      fill(problems, problemList("That cannot be done", error.problems ?? [error.message]));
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
    h(".row", cancel, confirm),
  );
  const dialog = h("dialog", { "aria-label": title, onclose: () => dialog.remove() }, form);
  document.body.append(dialog);
  dialog.showModal();
}

export function askName({ title, text, name, action, more, submit }) {
  const input = h("input", { value: name, required: true, autofocus: true });
  const body = [text && h("p.muted", text), more, field("Name", input)];
  ask({ title, action, body, submit: () => submit(input.value.trim()) });
  input.select();
}

export function toast(text, isProblem = false) {
  const close = () => message.remove();
  const attributes = isProblem ? { role: "alert", class: "bad" } : { role: "status" };
  const message = h(".toast", attributes, h("span", text), iconButton("close", "Dismiss", close));
  fill(document.getElementById("toasts"), message);
  setTimeout(close, isProblem ? 10_000 : 4_000);
}

export const clearToasts = () => fill(document.getElementById("toasts"));
