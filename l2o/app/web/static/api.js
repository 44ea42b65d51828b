// Calls to the server, and moving between screens.

const NO_SERVER =
  "The server does not answer. Start l2o serve again, and open its new address. " +
  "Your work is saved.";

/**
 * @param {string} method
 * @param {string} path
 * @param {object} [content] A file, or what is sent as JSON.
 * @returns {Promise<any>}
 */
export async function call(method, path, content) {
  const isFile = content instanceof Blob;
  const type = isFile ? "application/octet-stream" : "application/json";
  const headers = content && { "Content-Type": type };
  const body = isFile ? content : JSON.stringify(content);
  const response = await fetch(`/api${path}`, { method, headers, body }).catch(() => {
    throw new Error(NO_SERVER);
  });
  const reply = await response.json().catch(() => null);
  if (!response.ok) {
    throw new Error(reply?.detail ?? `The server answered with status ${response.status}.`);
  }
  return reply;
}

/** @param {string} path */
export const get = (path) => call("GET", path);

/** @returns {Promise<unknown>} */
const nextScreen = () =>
  new Promise((resolve) => window.addEventListener("shown", resolve, { once: true }));

/**
 * It ends when the new screen is there, so the control that led to it stays busy until then.
 * @param {string} path
 */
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

/**
 * Call the server, and then show what has changed.
 * @param {Parameters<typeof call>} request
 */
export const change = (...request) => call(...request).then(redraw);

/** @param {string} setupId @param {RunRequest} request */
export async function startRun(setupId, request) {
  const run = await call("POST", `/setups/${setupId}/runs`, request);
  await go(`/${setupId}/run/${run.id}`);
}
