// Talking to the server. A refusal is thrown as an Error with its `problems`.

export const refusal = (...problems) => Object.assign(new Error(problems.join("\n")), { problems });

async function request(path, settings) {
  const response = await fetch(`api/${path}`, settings).catch(() => {
    throw refusal("The server does not answer. Is `parallel-ea ui` still running?");
  });
  if (response.ok) return response;
  const isJson = response.headers.get("content-type") === "application/json";
  throw refusal(
    ...((isJson && (await response.clone().json()).problems) || [await response.text()]),
  );
}

function address(path, query) {
  const given = Object.entries(query).filter(([, value]) => value);
  return `${path}?${new URLSearchParams(given)}`;
}

export const get = async (path, query = {}) => (await request(address(path, query))).json();

export async function post(path, body) {
  const headers = { "Content-Type": "application/json" };
  return (await request(path, { method: "POST", headers, body: JSON.stringify(body) })).json();
}

export async function download(path, query, name) {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(await (await request(address(path, query))).blob());
  link.download = name;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

/** Files as the server takes them. */
export async function encoded(files) {
  const { most_uploaded: most } = await get("solves/choices");
  if (files.reduce((sum, file) => sum + file.size, 0) > most) {
    throw refusal(
      `An upload may have ${most >> 20} MB at most. Copy larger files into the page's folder.`,
    );
  }
  const encode = (file) =>
    new Promise((resolve, reject) => {
      const reader = new FileReader();
      reader.onload = () =>
        resolve({ name: file.name, content: reader.result.split(",")[1] ?? "" });
      reader.onerror = () => reject(refusal(`${file.name} cannot be read.`));
      reader.readAsDataURL(file);
    });
  return Promise.all(files.map(encode));
}

/** Repeat until the view is left. A failure is reported once, and not at every try. */
export async function poll(action, milliseconds, signal) {
  for (let failed = false; ;) {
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
  let latest;
  return async (question, show) => {
    latest = question;
    const answer = await question;
    if (latest === question) show(answer);
  };
}
