// What the element builders of dom.js take and give. Only the type checker reads this.

declare namespace Dom {
  /** These are left out, so that `condition && child` works. */
  type Nothing = false | null | undefined;
  type Child = Node | string | number | Nothing | readonly Child[];
  type Classes = string | Nothing | readonly Classes[];
  type Style = Record<string, string | number>;

  type Handlers = {
    [Name in keyof HTMLElementEventMap as `on${Name}`]?: (
      event: HTMLElementEventMap[Name],
    ) => unknown;
  };

  /** True sets an attribute without a value. Add the names that the page comes to need. */
  type PlainAttribute =
    | `aria-${string}`
    | `data-${string}`
    | ("hidden" | "id" | "role" | "tabindex" | "title")
    | ("accept" | "max" | "min" | "multiple" | "placeholder" | "required" | "step" | "type")
    | (
        | "autofocus"
        | "checked"
        | "colspan"
        | "cx"
        | "cy"
        | "r"
        | "disabled"
        | "name"
        | "selected"
        | "value"
      )
    | ("for" | "href" | "label" | "scope")
    | ("d" | "points" | "text-anchor" | "transform" | "viewBox")
    | `${"x" | "y"}${"" | 1 | 2}`;

  type Attributes = Handlers & { [Name in PlainAttribute]?: string | number | true | Nothing } & {
    class?: Classes;
    style?: Style;
  };

  type Content = [attributes: Attributes, ...children: Child[]] | Child[];

  /** The tag of "td.number" is td, and that of ".row" is div. */
  type TagOf<Selector extends string> = Selector extends `.${string}`
    ? "div"
    : Selector extends `${infer Tag}.${string}`
      ? Tag
      : Selector;
  type ElementOf<Tags, Selector extends string> = Tags[TagOf<Selector> & keyof Tags];
  type Html<Selector extends string> = ElementOf<HTMLElementTagNameMap, Selector>;
  type Svg<Selector extends string> = ElementOf<SVGElementTagNameMap, Selector>;

  type Column<Row> = [heading: Child, cell: (row: Row) => Child, kind?: string];
  type Option = [value: string | number, label: string];
}
