// What to ask for: the coming dates, a standing booking, or today's dispatch.

import { get, go, redraw, startRun } from "./api.js";
import { busy } from "./check.js";
import { card, field, fill, form, h, heading, quiet, remark, select } from "./dom.js";
import { dropZone, upload } from "./files.js";

const KINDS = {
  schedule: ["The coming dates", "A booking for each date, from a forecast.", "Book the coming dates"],
  plan: ["A standing booking", "One booking for every day, with a proven bound.", "Find the standing booking"],
  dispatch: ["Today's dispatch", "What leaves, what to hire, and what waits.", "Dispatch"],
};
const COMMITS = { day: "Each date on its own", weekday: "One weekly pattern", period: "One for all dates" };
const input = (name, type, more) => h("input", { name, type, ...more });
let chosenKind = "schedule";

export const unitsInput = (units, more) => h("input", { type: "number", class: "units", min: 0, step: 1, value: units, ...more });

/** A field for each vehicle. `read` gives the booking, or null if all are empty. */
export function bookingFields(legend, offers, booking) {
  const inputs = offers.map((name) => unitsInput(booking && (booking[name] ?? 0)));
  const element = h("fieldset", {}, h("legend", {}, legend), h("div", { class: "fields" }, offers.map((name, at) => field(name, inputs[at]))));
  const read = () => (inputs.some((each) => each.value) ? Object.fromEntries(offers.map((name, at) => [name, Number(inputs[at].value)])) : null);
  const write = (units) => inputs.forEach((each, at) => (each.value = units[offers[at]] ?? 0));
  return { element, read, write };
}

function typed(element) {
  const inputs = [...element.elements].filter((each) => each.name && each.name !== "kind" && each.value.trim());
  return Object.fromEntries(inputs.map((each) => [each.name, each.type === "number" ? Number(each.value) : each.value.trim()]));
}

/** What the latest schedule that covers a date has booked for it. */
async function scheduledFor(runs, date) {
  for (const run of runs.filter((each) => each.request.kind === "schedule" && ["done", "stopped"].includes(each.status))) {
    const day = (await get(`/runs/${run.id}/answer`)).days.find((each) => each.date === date);
    if (day) return day.booked;
  }
  return null;
}

function fieldsFor(kind, { setup, runs }, check) {
  const last = (name) => runs.find((run) => run.status !== "failed" && run.request[name] != null)?.request[name];
  const currency = field("Currency", input("currency", "text", { maxlength: 8, placeholder: "EUR", value: last("currency") }));
  const waiting = [
    field("Days of slack", input("wait", "number", { min: 0, max: 60, placeholder: 0, value: last("wait") }), "How late an order with no due date may leave."),
    field("Closed on", input("closed", "text", { placeholder: "sat,sun" }), "No order waits until these days."),
    field("Cost of holding", input("hold_cost", "number", { min: 0, step: "any", placeholder: 0 }), "For one item and one day."),
  ];
  const grid = (...fields) => h("div", { class: "fields" }, fields);
  if (kind === "plan") {
    const today = bookingFields("What you book today, to compare (optional)", check.offers);
    const seconds = field("Search for at most, in seconds", input("time_limit", "number", { min: 1, max: 600, placeholder: 10 }));
    return { content: [grid(currency, seconds), today.element], more: () => ({ current: today.read() }) };
  }
  const date = input("start", "date", { required: true, value: check.next_date });
  if (kind === "schedule") {
    const days = field("Number of dates", input("days", "number", { min: 1, max: 92, value: 7 }));
    const holidays = field("Public holidays", input("holidays", "text", { placeholder: "DE", value: last("holidays") }), "A country's code, or a region's such as DE-BY.");
    return { content: grid(field("First date", date), days, field("Bookings", select(COMMITS, "day", { name: "commit" })), holidays, waiting, currency) };
  }
  const booked = bookingFields("Booked for that date", check.offers, {});
  const follow = async () => booked.write((await scheduledFor(runs, date.value)) ?? {});
  if (!setup.files.open) date.value = Object.keys(check.demand).findLast((day) => day <= check.next_date) ?? check.next_date;
  date.addEventListener("change", follow);
  follow();
  const source = setup.files.open
    ? `The open orders are those in ${setup.files.open}.`
    : "The open orders are those of your export for that date. If earlier ones are still waiting, add a file of all open orders.";
  const take = (files) => upload(setup, files.slice(0, 1), "open").then(redraw);
  return {
    content: [grid(field("Date", date), waiting, currency), booked.element, dropZone(take, "Choose the open orders", true, quiet(source)), h("p", {})],
    more: () => ({ booking: booked.read() }),
  };
}

export async function decideScreen(screen) {
  const { setup } = screen;
  if (!screen.isRedraw) screen.show(busy("Reading your files"));
  const check = await get(`/setups/${setup.id}/check`);
  if (!check.is_ready) return screen.isShown() && go(`/${setup.id}/check`);
  const place = h("div");
  const choose = (kind) => {
    chosenKind = kind;
    const { content, more } = fieldsFor(kind, screen, check);
    const start = (element) => startRun(setup.id, { kind, ...typed(element), ...more?.() });
    fill(place, card(KINDS[kind][0], form(start, content, h("button", { class: "primary" }, KINDS[kind][2]))));
  };
  const tiles = Object.entries(KINDS).map(([kind, [title, text]]) => {
    const radio = input("kind", "radio", { checked: kind === chosenKind, onchange: () => choose(kind) });
    return h("label", { class: "tile" }, h("span", { class: "row" }, radio, h("b", {}, title)), h("span", { class: "quiet" }, text));
  });
  choose(chosenKind);
  const open = check.questions.length;
  return screen.show(
    heading("What do you want to decide?", setup.name),
    open > 0 && remark("", `${open} open question${open > 1 ? "s" : ""}.`, "The answer could depend on that. ", h("a", { href: `#/${setup.id}/check` }, "Check the files")),
    h("div", { class: "three", role: "radiogroup", "aria-label": "What to decide" }, tiles),
    place,
  );
}
