// Changing an answer by hand, trying other figures, and taking it away.

import { startRun } from "./api.js";
import { bookingFields, unitsInput } from "./fields.js";
import { amount, button, card, dayName, field, form, h, money, percent, quiet, select, table } from "./dom.js";

export const DOWNLOADS = { "bookings.xlsx": "Bookings (xlsx)", "loads.xlsx": "Load lists (xlsx)", "report.html": "Report", "fixed.csv": "Your bookings, for the command" };
const OF_A_BACKTEST = ["wait", "hold_cost", "closed", "holidays", "currency", "scale_demand", "prices", "spot_prices"];

/** The same dates, with one thing changed. Its questions are asked anew if the files have changed. */
function again(run, changes) {
  const dates = run.request.kind === "schedule" && run.dates && { start: run.dates[0] };
  const answers = run.is_outdated && { answers: {} };
  return startRun(run.setup, { ...dates, ...run.request, ...answers, name: null, based_on: run.id, ...changes });
}

/** A schedule's dates, each with its vehicles to change. */
export function datesCard(run, view, pick) {
  const fixed = Object.fromEntries(view.days.map((day) => [day.date, { ...day.booked }]));
  const optional = { known: "In hand", held: "Held", chance_not_served: "Not served" };
  const shown = Object.keys(optional).filter((name) => view.days.some((day) => day[name]));
  const rows = view.days.map((day) => [
    [button(dayName(day.date), () => pick(day.date), { class: "link" }), day.holiday && h("div", { class: "quiet small" }, day.holiday)],
    ...view.offers.map((name) => {
      const oninput = (event) => (fixed[day.date][name] = Number(event.target.value));
      return unitsInput(day.booked[name] ?? 0, { "aria-label": `${name} on ${dayName(day.date)}`, oninput });
    }),
    `${amount(day.demand.low)} to ${amount(day.demand.high)}`,
    ...shown.map((name) => (name === "chance_not_served" ? percent : amount)(day[name] ?? 0)),
    percent(day.chance_of_spot ?? 0),
    money(day.expected_cost),
  ]);
  const columns = ["Date", ...view.offers, `Likely ${view.unit || "size"}`, ...shown.map((name) => optional[name]), "Spot", "Cost"];
  const dates = table({ title: "Bookings by date", columns, rows, right: view.offers.map((_, at) => at + 1) });
  dates.querySelectorAll("tbody tr").forEach((row, at) => (row.dataset.date = view.days[at].date));
  return card("Bookings", form(() => again(run, { fixed, start: view.days[0].date, commit: "day" }),
    dates,
    h("p", {}),
    h("div", { class: "row" }, h("button", {}, "Price my changes"), quiet("Change any number. Spot is the chance of hiring more on the day.")),
  ));
}

export function bookingCard(run, view) {
  const booking = bookingFields("Vehicles", view.offers, view.booking);
  return card("Change it by hand", form(() => again(run, { booking: booking.read() }), booking.element, h("button", {}, "Price my changes")));
}

export function whatIfCard(run, view) {
  const { request } = run;
  // A dispatch is of real orders, so it has no more demand to try.
  const growth = request.kind !== "dispatch" && h("input", { type: "number", min: -90, max: 1000, step: "any", value: Math.round(1000 * ((request.scale_demand ?? 1) - 1)) / 10 });
  const wait = request.kind !== "plan" && h("input", { type: "number", min: 0, max: 60, value: request.wait ?? view.wait ?? 0 });
  const prices = view.offers.flatMap((name) => [["prices", name, "contract"], ["spot_prices", name, "spot"]]);
  const which = select(Object.fromEntries(prices.map(([, name, kind], at) => [at, `${name}, ${kind}`])), "0");
  const price = h("input", { type: "number", min: 0, step: "any" });
  function tryIt() {
    const changes = growth ? { scale_demand: 1 + Number(growth.value) / 100 } : {};
    if (wait && wait.value !== wait.defaultValue) changes.wait = Number(wait.value);
    const [option, name] = prices[which.value] ?? [];
    if (price.value) changes[option] = { ...request[option], [name]: Number(price.value) };
    // The point is to see what the best booking would then be.
    return again(run, { ...changes, ...{ plan: { booking: null }, schedule: { fixed: null } }[request.kind] });
  }
  return card("What if", form(tryIt, h("div", { class: "stack" },
    growth && field("More demand, in percent", growth),
    wait && field("Days of slack", wait),
    field("Another price for", which),
    field("That price", price),
    h("button", {}, "Try it"),
  )));
}

export function backtestCard(run, view) {
  const hasSlack = run.request.wait != null || run.options.due_column;
  const today = !hasSlack && bookingFields("What you book today (optional)", view.offers, run.request.current);
  const kept = Object.fromEntries(Object.entries(run.request).filter(([name]) => OF_A_BACKTEST.includes(name)));
  const start = () => startRun(run.setup, { kind: "backtest", ...kept, ...(today && { current: today.read() }) });
  const text = hasSlack ? "Replay your history with and without slack." : "Replay your history, and set the cost beside today's practice.";
  return card("What would it have saved?", form(start, quiet(text), today?.element, h("button", {}, "Run a backtest")));
}

export function downloads(run) {
  const link = (name) => h("a", { class: "button", href: `/api/runs/${run.id}/downloads/${name}`, target: name.endsWith(".html") && "_blank" }, DOWNLOADS[name]);
  return [run.downloads.map(link), !run.is_final && h("span", { class: "quiet small" }, "Writing the files…")];
}

export function commandCard(view) {
  if (!view.command) return null;
  async function copy(event) {
    await navigator.clipboard.writeText(view.command);
    event.target.textContent = "Copied";
  }
  return card("The command that repeats this run", quiet("Run it in a folder that holds your files under these names. The list of files has them to download."), h("code", {}, view.command), button("Copy the command", copy));
}
