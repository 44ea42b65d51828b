// Changing an answer by hand, and trying other figures.

import { startRun } from "./api.js";
import {
  aside,
  block,
  card,
  field,
  form,
  h,
  linkButton,
  paragraph,
  quiet,
  row,
  select,
  stack,
  submit,
  table,
  typedIn,
} from "./dom.js";
import { bookingFields, OptionFields, unitsInput } from "./fields.js";
import { amount, dayName, money, percent, roughly } from "./format.js";
import { growthOf, takenOver, WHAT_IFS } from "./runs.js";

/** Columns of a schedule that are shown only if some date has a figure in them. */
const OPTIONAL_COLUMNS = /** @type {const} */ ([
  { name: "known", title: "In hand", show: amount },
  { name: "held", title: "Waiting", show: roughly },
  { name: "chance_not_served", title: "Unserved chance", show: percent },
]);

/**
 * The same dates, with something changed. Its questions are asked anew if the files have changed.
 * @param {Run} run @param {Options} changes
 */
function tryWith(run, changes) {
  const request = { ...run.request, name: null, based_on: run.id };
  const dates = request.kind === "schedule" && run.dates && { start: run.dates[0] };
  const answers = run.is_outdated && { answers: {} };
  return startRun(run.setup, { ...dates, ...request, ...answers, ...changes });
}

/**
 * A schedule's dates, each with its vehicles to change.
 * @param {Run} run @param {View} view @param {(date: IsoDate) => unknown} pick
 */
export function datesCard(run, { days = [], offers, unit }, pick) {
  const fixed = Object.fromEntries(days.map((day) => [day.date, { ...day.booked }]));
  const optional = OPTIONAL_COLUMNS.filter(({ name }) => days.some((day) => day[name]));
  /** @param {IsoDate} date @param {string} vehicle */
  const unitsOn = (date, vehicle) =>
    unitsInput(fixed[date][vehicle] ?? 0, {
      "aria-label": `${vehicle} on ${dayName(date)}`,
      oninput(event) {
        fixed[date][vehicle] = Number(typedIn(event));
      },
    });
  const rows = days.map((day) => [
    [linkButton(dayName(day.date), () => pick(day.date)), day.holiday && block(aside(day.holiday))],
    ...offers.map((vehicle) => unitsOn(day.date, vehicle)),
    `${amount(day.demand.low)} to ${amount(day.demand.high)}`,
    ...optional.map(({ name, show }) => show(day[name] ?? 0)),
    percent(day.chance_of_spot ?? 0),
    money(day.expected_cost),
  ]);
  const titles = optional.map(({ title }) => title);
  const columns = ["Date", ...offers, `Likely ${unit || "size"}`, ...titles, "Spot chance", "Cost"];
  const right = offers.map((_, at) => at + 1);
  const dates = table({ title: "Bookings by date", columns, rows, right });
  for (const [at, line] of dates.querySelectorAll("tbody tr").entries()) {
    line.setAttribute("data-date", days[at].date);
  }
  const price = () => tryWith(run, { fixed, start: days[0].date, commit: "day" });
  const advice = quiet("Change any number. Spot vehicles are those that you hire on the day.");
  return card("Bookings", form(price, dates, paragraph(), row(submit("Price my changes"), advice)));
}

/** @param {Run} run @param {View} view */
export function bookingCard(run, view) {
  const { element, read } = bookingFields("Vehicles", view.offers, view.booking);
  const price = () => tryWith(run, { booking: read() });
  return card("Change it by hand", form(price, element, submit("Price my changes")));
}

/** @param {RunRequest} request @returns {FormPart | null} */
function otherDemand(request) {
  if (request.kind === "dispatch") return null; // it is of real orders
  const limits = { min: -90, max: 1000, step: "any" };
  const growth = h("input", { type: "number", ...limits, value: growthOf(request) });
  return {
    content: field("More demand, in percent", growth),
    read: () => ({ scale_demand: 1 + Number(growth.value) / 100 }),
  };
}

/**
 * @param {About} about @param {RunRequest} request @param {View} view
 * @returns {FormPart | null}
 */
function otherWait(about, request, view) {
  const spec = about.forms[request.kind].find(({ option }) => option === "wait");
  if (!spec) return null;
  const wait = h("input", {
    type: "number",
    ...spec.limits,
    value: request.wait ?? view.wait ?? 0,
  });
  return {
    content: field(spec.label, wait),
    read: () => (wait.value === wait.defaultValue ? {} : { wait: Number(wait.value) }),
  };
}

/** @param {RunRequest} request @param {View} view @returns {FormPart} */
function otherPrice(request, view) {
  const prices = view.offers.flatMap((vehicle) => [
    { vehicle, option: "prices", known: request.prices, label: `${vehicle}, contract` },
    { vehicle, option: "spot_prices", known: request.spot_prices, label: `${vehicle}, spot` },
  ]);
  const which = select(Object.fromEntries(prices.map(({ label }, at) => [at, label])), "0");
  const price = h("input", { type: "number", min: 0, step: "any" });
  return {
    content: [field("Another price for", which), field("That price", price)],
    read() {
      const chosen = prices[which.selectedIndex];
      if (!(chosen && price.value)) return {};
      return { [chosen.option]: { ...chosen.known, [chosen.vehicle]: Number(price.value) } };
    },
  };
}

/** @param {About} about @param {Run} run @param {View} view */
export function whatIfCard(about, run, view) {
  const { request } = run;
  const parts = [otherDemand(request), otherWait(about, request, view), otherPrice(request, view)];
  // The point is to see what the best booking would then be. A dispatch keeps what is booked.
  const unbooked = request.kind === "dispatch" ? {} : { booking: null, fixed: null };
  const tryIt = () =>
    tryWith(run, Object.assign({}, unbooked, ...parts.map((each) => each?.read())));
  const fields = parts.map((each) => each?.content);
  return card("What if", form(tryIt, stack(fields, submit("Try it"))));
}

/** @param {About} about @param {Run} run @param {View} view */
export function backtestCard(about, run, view) {
  const { request } = run;
  const fields = new OptionFields(about.forms.backtest, takenOver(about, run, "backtest"));
  const whatIfs = Object.fromEntries(WHAT_IFS.map((name) => [name, request[name]]));
  const mayWait = request.wait != null || Boolean(run.options.due_column);
  const today = bookingFields("What you book today (optional)", view.offers, request.current);
  function start() {
    const current = mayWait ? null : today.read();
    return startRun(run.setup, { kind: "backtest", ...whatIfs, ...fields.read(), current });
  }
  const intro = mayWait
    ? quiet("Replay your history with and without letting orders wait.")
    : [quiet("Replay your history, and set the cost beside today's practice."), today.element];
  const content = form(start, intro, fields.folded(fields.specs), submit("Run a backtest"));
  return card("What would it have saved?", content);
}
