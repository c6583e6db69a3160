// Uploading a firm's tables, and what `check` says of them.

import { encoded, post, problemsOf } from "./api.js";
import { problemList } from "./dialogs.js";
import { h } from "./dom.js";
import { counted, fullDate } from "./format.js";
import { icon } from "./icons.js";

export const TABLE_FILES = ".xlsx,.xlsm,.xlsb,.xls,.ods,.csv,.tsv,.txt,.parquet";

/**
 * `done` gets the findings, with the `firm` if it was kept.
 * @param {string} label
 * @param {(findings: Api.Upload) => void} done
 */
export function uploadButton(label, done) {
  async function onchange() {
    const files = [...(input.files ?? [])];
    input.value = "";
    if (!files.length) return;
    button.disabled = true;
    const findings = await encoded(files)
      .then((sent) => post("firms", sent))
      .catch((error) => ({
        firm: null,
        problems: problemsOf(error),
        warnings: [],
        assumptions: [],
        notes: [],
        mapping: "",
        tables: [],
      }));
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

/** @param {Api.FirmFacts} firm */
const size = ({ employees, engagements, start, end }) =>
  `${counted(employees, "person", "people")}, ${counted(engagements, "engagement")}, ` +
  `${fullDate(start)} to ${fullDate(end)}`;

/** @param {Api.Check} found */
export function findingsView(found) {
  const { problems, warnings, assumptions, notes, mapping, tables } = found;
  const read = tables.map(
    ({ table, source, rows }) => `Read ${counted(rows, "row")} of ${table} from ${source}`,
  );
  const lines = [
    ...warnings.map((text) => `Warning: ${text}`),
    ...notes.map((text) => `Note: ${text}`),
    ...assumptions.filter((text) => !notes.includes(text)).map((text) => `Assumed: ${text}`),
    ...read,
  ];
  const warned = warnings.length > 0 && h("span.warn", ` · ${counted(warnings.length, "warning")}`);
  const noted = notes.length > 0 && ` · ${counted(notes.length, "note")}`;
  const headline = h(
    "summary",
    h("small", "weights" in found ? size(found) : "What was read", warned, noted),
  );
  return [
    problems.length > 0 &&
      problemList(`${counted(problems.length, "problem")} to fix first`, problems),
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
          mapping !== "" && [
            h("p", "A mapping to start from, for the settings:"),
            h("pre", mapping),
          ],
        ),
      ),
  ];
}
