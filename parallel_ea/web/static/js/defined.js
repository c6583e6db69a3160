/**
 * For a value that must be there, although its type allows it to be missing.
 * @template T
 * @param {T | null | undefined} value
 */
export function defined(value) {
  if (value == null) throw new TypeError("A value that the page relies on is missing.");
  return value;
}
