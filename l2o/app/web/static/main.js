// The frame: which screen an address shows, and the steps above it.

import { get } from "./api.js";
import { checkScreen } from "./check.js";
import { compareScreen } from "./compare.js";
import { decideScreen } from "./decide.js";
import { card, fill, h, link, messageOf, partOfPage } from "./dom.js";
import { runScreen } from "./run.js";
import { startScreen } from "./start.js";
import { tableScreen } from "./table.js";

/** @type {Record<string, (visit: SetupVisit) => unknown>} */
const SCREENS = {
  check: checkScreen,
  decide: decideScreen,
  run: runScreen,
  runs: compareScreen,
  table: tableScreen,
};
/** @type {Record<string, string>} */
const TITLES = {
  "": "Start",
  check: "Check",
  decide: "Decide",
  run: "Explore",
  runs: "Saved runs",
};
const main = partOfPage("main");
let visits = 0;
/** @type {About | undefined} */
let about;

/** @param {string} current @param {Setup} [setup] @param {Run} [latest] */
function showSteps(current, setup, latest) {
  /** @type {Record<string, string | undefined>} */
  const addresses = {
    "": "#/",
    check: setup && `#/${setup.id}/check`,
    decide: setup && `#/${setup.id}/decide`,
    run: latest && `#/${latest.setup}/run/${latest.id}`,
    runs: latest && `#/${latest.setup}/runs`,
  };
  const steps = Object.entries(TITLES).map(([name, title], at) => {
    const href = addresses[name];
    const attributes = { href, "aria-current": name === current && "step" };
    return h("li", {}, h(href ? "a" : "span", attributes, `${at + 1}. ${title}`));
  });
  fill(partOfPage("steps"), h("ol", {}, steps));
}

/** @param {Element} area */
const scrollKey = (area) => area.id || area.ariaLabel;

/** Keeps the focus where it is on the screen, and all that is scrolled or unfolded as it is. */
function placeKeeper() {
  const focused = document.activeElement?.id;
  const height = document.activeElement?.getBoundingClientRect().top ?? 0;
  const unfolded = [...main.querySelectorAll("details[id][open]")].map(({ id }) => id);
  const scrolled = [...main.querySelectorAll(".scroll")].map((each) => ({
    key: scrollKey(each),
    left: each.scrollLeft,
    top: each.scrollTop,
  }));
  return () => {
    for (const id of unfolded) document.getElementById(id)?.setAttribute("open", "");
    for (const each of main.querySelectorAll(".scroll")) {
      each.scrollTo(scrolled.find(({ key }) => key === scrollKey(each)) ?? {});
    }
    const control = focused && focused !== main.id && document.getElementById(focused);
    (control || main).focus({ preventScroll: true });
    if (control) window.scrollBy(0, control.getBoundingClientRect().top - height);
  };
}

function toTheTop() {
  main.focus({ preventScroll: true });
  window.scrollTo(0, 0);
}

/**
 * A redraw keeps the place and the focus, and a new screen takes both from the top.
 * @param {boolean} isRedraw @returns {Visit}
 */
function newVisit(isRedraw) {
  const number = ++visits;
  const isShown = () => number === visits;
  return {
    isRedraw,
    isShown,
    show(...content) {
      if (!isShown()) return;
      const settle = isRedraw ? placeKeeper() : toTheTop;
      fill(main, content);
      main.removeAttribute("aria-busy");
      settle();
      window.dispatchEvent(new Event("shown"));
    },
  };
}

/** @param {unknown} error */
function failure(error) {
  const why = h("p", { role: "alert" }, messageOf(error));
  const back = link("Back to the start", "#/", { class: "button" });
  return h("div", { class: "busy" }, card("", h("h1", {}, "This cannot be shown"), why, back));
}

/** @param {boolean} isRedraw */
async function draw(isRedraw) {
  const visit = newVisit(isRedraw);
  const [setupId, name = "", subject] = location.hash.split("/").slice(1).map(encodeURIComponent);
  const step = name === "table" ? "check" : name;
  document.title = `${TITLES[step] ?? "l2o"} · l2o`;
  fill(partOfPage("alert"));
  try {
    if (!setupId) {
      showSteps(name);
      await startScreen(visit);
      return;
    }
    const path = `/setups/${setupId}`;
    const [setup, runs] = await Promise.all([get(path), get(`${path}/runs`)]);
    about ??= /** @type {About} */ (await get("/about"));
    showSteps(step, setup, runs[0]);
    await (SCREENS[name] ?? checkScreen)({ ...visit, setup, runs, subject, about });
  } catch (error) {
    visit.show(failure(error));
  }
}

/**
 * The second half of a double click would press whatever the first has put in that place.
 * @param {MouseEvent} event
 */
function ignoreSecondClick(event) {
  const { detail, target } = event;
  if (detail > 1 && target instanceof Element && target.closest("button:not([data-repeats])")) {
    event.preventDefault();
    event.stopPropagation();
  }
}

// The token has become a cookie, and need not stay in the address or the history.
history.replaceState(null, "", `/${location.hash}`);
window.addEventListener("hashchange", () => draw(false));
window.addEventListener("redraw", () => draw(true));
window.addEventListener("click", ignoreSecondClick, { capture: true });
for (const name of ["dragover", "drop"]) {
  window.addEventListener(name, (event) => event.preventDefault());
}
draw(false);
