// Uploading a firm's tables, and what `check` says of them.

import { encoded, post } from "./api.js";
import { problemList } from "./dialogs.js";
import { h } from "./dom.js";
import { counted, fullDate } from "./format.js";
import { icon } from "./icons.js";

export const TABLE_FILES = ".xlsx,.xlsm,.xlsb,.xls,.ods,.csv,.tsv,.txt,.parquet";

/** `done` gets the findings, with the `firm` if it was kept. */
export function uploadButton(label, done) {
  async function onchange() {
    const files = [...input.files];
    input.value = "";
    if (!files.length) return;
    button.disabled = true;
    const findings = await encoded(files)
      .then((sent) => post("firms", sent))
      .catch((error) => ({ problems: error.problems, warnings: [], assumptions: [], tables: [] }));
    button.disabled = false;
    done(findings);
  }
  const input = h("input", {
    type: "file",
    multiple: true,
    hidden: true,
    accept: `${TABLE_FILES},.toml`,
    onchange,
  });
  const button = h(
    "button",
    { type: "button", onclick: () => input.click() },
    icon("upload"),
    label,
  );
  return [button, input];
}

export function findingsView({ problems, warnings, assumptions, tables, ...firm }) {
  const read = tables.map(
    ({ table, source, rows }) => `Read ${counted(rows, "row")} of ${table} from ${source}`,
  );
  const lines = [
    ...warnings.map((text) => `Warning: ${text}`),
    ...assumptions.map((text) => `Assumed: ${text}`),
    ...read,
  ];
  const size = () =>
    `${counted(firm.employees, "person", "people")}, ${counted(firm.engagements, "engagement")}, ` +
    `${fullDate(firm.start)} to ${fullDate(firm.end)}`;
  const warned = warnings.length > 0 && h("span.warn", ` · ${counted(warnings.length, "warning")}`);
  const headline = h("summary", h("small", problems.length ? "What was read" : size(), warned));
  return [
    problems.length > 0 &&
      problemList(`${counted(problems.length, "problem")} to mend first`, problems),
    lines.length > 0 &&
      h(
        "details",
        headline,
        h(
          ".note",
          h(
            "ul",
            lines.map((line) => h("li", line)),
          ),
        ),
      ),
  ];
}
