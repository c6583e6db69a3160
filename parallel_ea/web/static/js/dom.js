// Building elements. Text only ever becomes text nodes, so no name can turn into markup.

const SVG = "http://www.w3.org/2000/svg";
const present = (children) => children.flat(Infinity).filter((child) => child || child === 0);

function build(create, selector, ...children) {
  const [tag, ...classes] = selector.split(".");
  const element = create(tag || "div");
  const {
    style = {},
    class: more,
    ...attributes
  } = children[0]?.constructor === Object ? children.shift() : {};
  const names = present([classes, more]);
  if (names.length) element.classList.add(...names);
  for (const [name, value] of Object.entries(style)) element.style.setProperty(name, value);
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (value !== false && value != null)
      element.setAttribute(name, value === true ? "" : value);
  }
  element.append(...present(children));
  return element;
}

/** h("td.number", { title: "..." }, "text", child): the attributes are optional. */
export const h = (...parts) => build((tag) => document.createElement(tag), ...parts);
export const svg = (...parts) => build((tag) => document.createElementNS(SVG, tag), ...parts);

/** Replace the children. If one had the focus, its successor of the same `data-key` gets it. */
export function fill(parent, ...children) {
  const key = parent.contains(document.activeElement) && document.activeElement.dataset.key;
  parent.replaceChildren(...present(children));
  if (key) parent.querySelector(`[data-key="${CSS.escape(key)}"]`)?.focus({ preventScroll: true });
}

let fields = 0;

export function field(label, control) {
  control.id = `field-${++fields}`;
  return h(".field", h("label", { for: control.id }, label), control);
}

/** From pairs of value and label. */
export const options = (pairs, chosen) =>
  pairs.map(([value, label]) => h("option", { value, selected: value === chosen }, label));

export const numberColumn = (heading, cell) => [heading, cell, "number"];

/** Columns are [heading, cell of a row, class]. */
export function table(columns, rows) {
  const heads = columns.map(([heading, , kind]) => h("th", { class: kind, scope: "col" }, heading));
  const cells = (row) => columns.map(([, cell, kind]) => h("td", { class: kind }, cell(row)));
  return h(
    "table",
    h("thead", h("tr", heads)),
    h(
      "tbody",
      rows.map((row) => h("tr", cells(row))),
    ),
  );
}

export const meter = (share) => h("span.meter", h("span", { style: { width: `${100 * share}%` } }));
