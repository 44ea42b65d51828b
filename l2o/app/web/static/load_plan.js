// A date's load plans: one vehicle at a time, which can be turned, and loaded step by step.

import {
  block,
  button,
  facts,
  field,
  fill,
  h,
  quiet,
  remark,
  row,
  select,
  typedIn,
} from "./dom.js";
import { loadDrawing } from "./load_drawing.js";

const FIRST_ANGLE = { turn: 30, tilt: 25 };
const FLAT_VIEWS = {
  "From above": { turn: 0, tilt: 90 },
  "From the left side": { turn: 0, tilt: 0 },
};
const TURN = 15; // degrees
const HEIGHT = 330;
const FLAT_HEIGHT = 190;
const KEYS = "The arrow keys move the slider. The ringed dot is the centre of gravity.";

document.head.append(h("link", { rel: "stylesheet", href: "/static/load_plan.css" }));

/** @param {LoadPlan} plan */
function vehicle(plan) {
  const count = plan.steps.length;
  const angle = { ...FIRST_ANGLE };
  const inSpace = () => loadDrawing(plan, angle, HEIGHT, `${plan.title} in 3D`);
  let solid = inSpace();
  const scene = block(solid.picture);
  const flat = Object.entries(FLAT_VIEWS).map(([title, from]) => ({
    title,
    ...loadDrawing(plan, from, FLAT_HEIGHT, `${plan.title}: ${title}`),
  }));
  const slider = h("input", { type: "range", min: 1, max: count, value: count, oninput: show });
  slider.ariaLabel = "Step of loading";
  const instruction = h("p", { class: "instruction" });

  function show() {
    const done = slider.valueAsNumber;
    const [step, text] = [`Step ${done} of ${count}. `, plan.steps[done - 1].text];
    for (const drawing of [solid, ...flat]) drawing.showUpTo(done);
    slider.ariaValueText = step + text;
    fill(instruction, h("b", {}, step), text);
  }
  /** @param {string} text @param {(done: number) => number} next */
  const stepButton = (text, next) =>
    button(text, () => {
      slider.valueAsNumber = next(slider.valueAsNumber);
      show();
    });
  /** @param {string} text @param {number} degrees */
  const turnButton = (text, degrees) =>
    button(text, () => {
      angle.turn += degrees;
      solid = inSpace();
      fill(scene, solid.picture);
      show();
    });

  show();
  return [
    plan.warnings.map((text) => remark("warn", "Warning.", text)),
    row(
      stepButton("First step", () => 1),
      stepButton("Back", (done) => done - 1),
      slider,
      stepButton("Next", (done) => done + 1),
    ),
    instruction,
    scene,
    row(turnButton("Turn left", TURN), turnButton("Turn right", -TURN), quiet(KEYS)),
    flat.map(({ title, picture }) => h("figure", {}, h("figcaption", {}, title), picture)),
    facts(plan.lines),
  ];
}

/** @param {LoadPlan[]} plans @param {Content} printing */
export function loadPlans(plans, printing) {
  const shown = block(vehicle(plans[0]));
  const titles = Object.fromEntries(plans.map((plan, at) => [at, plan.title]));
  const chooser = select(titles, "0", {
    onchange: (event) => fill(shown, vehicle(plans[Number(typedIn(event))])),
  });
  // The card around it is read out when it changes, which must not happen on each turn.
  const attributes = { class: "load-plan", "aria-live": "off" };
  return h("div", attributes, row(field("Load plan of", chooser), printing), shown);
}
