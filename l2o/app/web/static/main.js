// The frame: which screen an address shows, and the steps above it.

import { get } from "./api.js";
import { checkScreen } from "./check.js";
import { compareScreen } from "./compare.js";
import { decideScreen } from "./decide.js";
import { card, fill, h } from "./dom.js";
import { runScreen } from "./run.js";
import { startScreen } from "./start.js";

const SCREENS = { check: checkScreen, decide: decideScreen, run: runScreen, runs: compareScreen };
const TITLES = { "": "Start", check: "Check", decide: "Decide", run: "Explore", runs: "Saved runs" };
const main = document.getElementById("main");
let visits = 0;

function showSteps(setup, runs, current) {
  const latest = runs[0] && `run/${runs[0].id}`;
  const targets = { "": "", check: "check", decide: "decide", run: latest, runs: latest && "runs" };
  const steps = Object.entries(TITLES).map(([name, title], at) => {
    const href = name ? setup && targets[name] && `#/${setup.id}/${targets[name]}` : "#/";
    return h("li", {}, h(href ? "a" : "span", { href, "aria-current": name === current && "step" }, `${at + 1}. ${title}`));
  });
  fill(document.getElementById("steps"), h("ol", {}, steps));
}

/** A redraw keeps the place and the focus, and a new screen takes both from the top. */
async function draw(isRedraw) {
  const visit = ++visits;
  const [setupId, name = "", runId] = location.hash.split("/").slice(1).map(encodeURIComponent);
  const focused = isRedraw && document.activeElement.id;
  const screen = {
    runId,
    isRedraw,
    isShown: () => visit === visits,
    show(...content) {
      if (!screen.isShown()) return;
      fill(main, content);
      (document.getElementById(focused) ?? main).focus({ preventScroll: true });
      if (!isRedraw) window.scrollTo(0, 0);
      window.dispatchEvent(new Event("shown"));
    },
  };
  document.title = `${TITLES[name] ?? "l2o"} · l2o`;
  fill(document.getElementById("alert"));
  try {
    if (setupId) [screen.setup, screen.runs] = await Promise.all([get(`/setups/${setupId}`), get(`/setups/${setupId}/runs`)]);
    showSteps(screen.setup, screen.runs ?? [], name);
    await (setupId ? (SCREENS[name] ?? checkScreen) : startScreen)(screen);
  } catch (error) {
    const back = h("a", { class: "button", href: "#/" }, "Back to the start");
    screen.show(h("div", { class: "busy" }, card("", h("h1", {}, "This cannot be shown"), h("p", { role: "alert" }, error.message), back)));
  }
}

// The token has become a cookie, and need not stay in the address or the history.
history.replaceState(null, "", `/${location.hash}`);
window.addEventListener("hashchange", () => draw(false));
window.addEventListener("redraw", () => draw(true));
// The second half of a double click would press whatever the first has put in that place.
window.addEventListener("click", (event) => {
  if (event.detail > 1 && event.target.closest("button:not([data-repeats])")) {
    event.preventDefault();
    event.stopPropagation();
  }
}, { capture: true });
for (const name of ["dragover", "drop"]) window.addEventListener(name, (event) => event.preventDefault());
draw(false);
