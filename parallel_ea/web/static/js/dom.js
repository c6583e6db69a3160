// Building elements. Text only ever becomes text nodes, so no name can turn into markup.

const SVG = "http://www.w3.org/2000/svg";

/**
 * @param {readonly Dom.Child[]} children
 * @param {(Node | string)[]} found
 */
function present(children, found = []) {
  for (const child of children) {
    if (child instanceof Node) found.push(child);
    else if (child && typeof child === "object") present(child, found);
    else if (child || child === 0) found.push(String(child));
  }
  return found;
}

/**
 * @param {Dom.Attributes | Dom.Child} part
 * @returns {part is Dom.Attributes}
 */
const isAttributes = (part) => part?.constructor === Object;

/**
 * @param {(tag: string) => HTMLElement | SVGElement} create
 * @param {string} selector
 * @param {Dom.Content} content
 */
function build(create, selector, [first, ...rest]) {
  const [tag, ...classes] = selector.split(".");
  const element = create(tag || "div");
  const { style = {}, class: more, ...attributes } = isAttributes(first) ? first : {};
  const children = /** @type {Dom.Child[]} */ (isAttributes(first) ? rest : [first, ...rest]);
  const names = present([classes, more]).map(String);
  if (names.length) element.classList.add(...names);
  for (const [name, value] of Object.entries(style)) element.style.setProperty(name, `${value}`);
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function")
      element.addEventListener(name.slice(2), /** @type {EventListener} */ (value));
    else if (value !== false && value != null)
      element.setAttribute(name, value === true ? "" : `${value}`);
  }
  element.append(...present(children));
  return element;
}

/**
 * h("td.number", { title: "..." }, "text", child): the attributes are optional.
 * @template {string} Selector
 * @param {Selector} selector
 * @param {Dom.Content} content
 */
export const h = (selector, ...content) =>
  /** @type {Dom.Html<Selector>} */ (
    build((tag) => document.createElement(tag), selector, content)
  );

/**
 * @template {string} Selector
 * @param {Selector} selector
 * @param {Dom.Content} content
 */
export const svg = (selector, ...content) =>
  /** @type {Dom.Svg<Selector>} */ (
    build((tag) => document.createElementNS(SVG, tag), selector, content)
  );

/**
 * Replace the children. If one had the focus, its successor of the same `data-key` gets it.
 * @param {Element} parent
 * @param {Dom.Child[]} children
 */
export function fill(parent, ...children) {
  const key =
    parent.contains(document.activeElement) && document.activeElement?.getAttribute("data-key");
  parent.replaceChildren(...present(children));
  const successor = key && parent.querySelector(`[data-key="${CSS.escape(key)}"]`);
  if (successor instanceof HTMLElement) successor.focus({ preventScroll: true });
}

/**
 * Whether an event's target is, or lies inside, an element that matches the selector.
 * @param {EventTarget | null} target
 * @param {string} selector
 */
export const isWithin = (target, selector) =>
  target instanceof Element && target.closest(selector) !== null;

let fields = 0;

/**
 * @param {string} label
 * @param {HTMLElement} control
 */
export function field(label, control) {
  control.id = `field-${++fields}`;
  return h(".field", h("label", { for: control.id }, label), control);
}

/**
 * @param {Dom.Option[]} pairs
 * @param {string | number} [chosen]
 */
export const options = (pairs, chosen) =>
  pairs.map(([value, label]) => h("option", { value, selected: value === chosen }, label));

/**
 * @template Row
 * @param {Dom.Child} heading
 * @param {(row: Row) => Dom.Child} cell
 * @returns {Dom.Column<Row>}
 */
export const numberColumn = (heading, cell) => [heading, cell, "number"];

/**
 * @template Row
 * @param {Dom.Column<Row>[]} columns
 * @param {readonly Row[]} rows
 */
export function table(columns, rows) {
  const heads = columns.map(([heading, , kind]) => h("th", { class: kind, scope: "col" }, heading));
  /** @param {Row} row */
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

/** @param {number} share */
export const meter = (share) => h("span.meter", h("span", { style: { width: `${100 * share}%` } }));
