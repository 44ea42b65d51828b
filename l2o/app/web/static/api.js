// Calls to the server, and moving between screens.

export async function call(method, path, body) {
  const isFile = body instanceof Blob;
  const headers = body && { "Content-Type": isFile ? "application/octet-stream" : "application/json" };
  let response;
  try {
    response = await fetch(`/api${path}`, { method, headers, body: isFile ? body : JSON.stringify(body) });
  } catch {
    throw new Error("The server does not answer. Start l2o serve again, and open its new address. Your work is saved.");
  }
  const content = await response.json().catch(() => null);
  if (!response.ok) throw new Error(content?.detail ?? `The server answered with status ${response.status}.`);
  return content;
}

export const get = (path) => call("GET", path);

const nextScreen = () => new Promise((resolve) => window.addEventListener("shown", resolve, { once: true }));

/** It ends when the new screen is there, so that the control that led to it stays busy until then. */
export function go(path) {
  if (location.hash === `#${path}`) return redraw();
  location.hash = path;
  return nextScreen();
}

export function redraw() {
  const shown = nextScreen();
  window.dispatchEvent(new Event("redraw"));
  return shown;
}

export async function startRun(setupId, request) {
  const run = await call("POST", `/setups/${setupId}/runs`, request);
  await go(`/${setupId}/run/${run.id}`);
}
