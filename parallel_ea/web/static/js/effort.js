// The fields that say how long a solve takes, and where it runs.

import { field, h, options } from "./dom.js";

/**
 * @param {Api.Choices} choices
 * @param {string} usualTime
 */
export function effortFields({ cores, ray }, usualTime) {
  const time = h("input", { value: usualTime, required: true, title: "Such as 30s, 5m or 1h" });
  const places = options([["", "This machine"]]);
  if (ray) places.push(...options([["ray", `Cluster (${ray})`]]));
  function onchange() {
    workers.placeholder = place.value ? "all" : String(cores);
  }
  const place = h("select", { onchange }, places);
  const title = "Leave some for other solves, if several are to run at once";
  const workers = h("input", { type: "number", min: 1, placeholder: cores, title });
  const where = field("Run on", place);
  where.style.flex = "2";
  return {
    element: h(".row", field("Time", time), where, field("Workers", workers)),
    value: () => ({
      time: time.value,
      on_ray: place.value === "ray",
      workers: workers.valueAsNumber || null,
    }),
  };
}
