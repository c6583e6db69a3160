// The fields that say how long a solve takes, and where it runs.

import { field, h, options } from "./dom.js";

/**
 * @param {Api.Choices} choices
 * @param {string} usualTime
 */
export function settingsFields({ cores, ray, options: declared }, usualTime) {
  const time = h("input", {
    value: usualTime,
    required: true,
    placeholder: "30s, 5m, 1h",
    title: declared.time.help,
  });
  const places = options([["", "This machine"]]);
  if (ray) places.push(...options([["ray", `Cluster (${ray})`]]));
  function onchange() {
    workers.placeholder = place.value ? "all" : String(cores);
  }
  const place = h("select", { onchange }, places);
  const workers = h("input", {
    type: "number",
    min: 1,
    placeholder: cores,
    title: declared.workers.help,
  });
  const where = field("Run on", place);
  where.style.flex = "2";
  return {
    element: h(
      ".row",
      field(declared.time.label, time),
      where,
      field(declared.workers.label, workers),
    ),
    value: () => ({
      time: time.value,
      on_ray: place.value === "ray",
      workers: workers.valueAsNumber || null,
    }),
  };
}
