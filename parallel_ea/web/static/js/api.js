// Talking to the server.

import { authorization } from "./token.js";

/** What was asked cannot be done, for reasons that the planner can act on. */
export class Refusal extends Error {
  /** @param {string[]} problems */
  constructor(...problems) {
    super(problems.join("\n"));
    this.problems = problems;
  }
}

/** This browser has no token, or that of an earlier start. */
export class NoToken extends Refusal {}

/** @param {unknown} error */
export function problemsOf(error) {
  if (error instanceof Refusal) return error.problems;
  return [error instanceof Error ? error.message : String(error)];
}

/**
 * @param {string} path
 * @param {RequestInit} [settings]
 */
async function request(path, settings) {
  const headers = { "Content-Type": "application/json", Authorization: authorization() };
  const response = await fetch(`api/${path}`, { ...settings, headers }).catch(() => {
    throw new Refusal("The server does not answer. Is `parallel-ea ui` still running?");
  });
  if (response.ok) return response;
  if (response.status === 401) throw new NoToken(await response.text());
  const isJson = response.headers.get("content-type") === "application/json";
  throw new Refusal(
    ...((isJson && (await response.clone().json()).problems) || [await response.text()]),
  );
}

/**
 * @param {string} path
 * @param {Record<string, string>} [query]
 */
function address(path, query = {}) {
  const given = Object.entries(query).filter(([, value]) => value);
  return `${path}?${new URLSearchParams(given)}`;
}

/**
 * @template {keyof Api.Get} Path
 * @param {Path} path
 * @param {Api.Get[Path]["request"]} [query]
 * @returns {Promise<Api.Get[Path]["answer"]>}
 */
export const get = async (path, query) => (await request(address(path, query))).json();

/**
 * @template {keyof Api.Post} Path
 * @param {Path} path
 * @param {Api.Post[Path]["request"]} body
 * @returns {Promise<Api.Post[Path]["answer"]>}
 */
export async function post(path, body) {
  return (await request(path, { method: "POST", body: JSON.stringify(body) })).json();
}

/**
 * @param {string} path
 * @param {Record<string, string>} query
 * @param {string} name
 */
export async function download(path, query, name) {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(await (await request(address(path, query))).blob());
  link.download = name;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

/**
 * Files as the server takes them.
 * @param {File[]} files
 */
export async function encoded(files) {
  const { most_uploaded: most } = await get("solves/choices");
  if (files.reduce((sum, file) => sum + file.size, 0) > most) {
    throw new Refusal(
      `The upload limit is ${most >> 20} MB. Copy larger files into the page's folder.`,
    );
  }
  /** @type {(file: File) => Promise<Api.EncodedFile>} */
  const encode = (file) =>
    new Promise((resolve, reject) => {
      const reader = new FileReader();
      reader.onload = () =>
        resolve({ name: file.name, content: String(reader.result).split(",")[1] ?? "" });
      reader.onerror = () => reject(new Refusal(`${file.name} cannot be read.`));
      reader.readAsDataURL(file);
    });
  return Promise.all(files.map(encode));
}

/**
 * Repeat until the view is left. A failure is reported once, and not at every try.
 * @param {() => Promise<unknown>} action
 * @param {number} milliseconds
 * @param {AbortSignal} signal
 */
export async function poll(action, milliseconds, signal) {
  for (let failed = false; ; ) {
    await new Promise((resolve) => setTimeout(resolve, milliseconds));
    if (signal.aborted) return;
    if (document.hidden) continue;
    try {
      await action();
      failed = false;
    } catch (error) {
      if (!failed) reportError(error);
      failed = true;
    }
  }
}

/** For questions that may overtake each other: only the latest answer is shown. */
export function latestOnly() {
  /** @type {unknown} */
  let latest;
  /**
   * @template Answer
   * @param {Answer | Promise<Answer>} question
   * @param {(answer: Answer) => void} show
   */
  return async (question, show) => {
    latest = question;
    const answer = await question;
    if (latest === question) show(answer);
  };
}
