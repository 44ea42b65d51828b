// Fields that several forms share, and what they start with.

import { field, h } from "./dom.js";

export const input = (name, type, more) => h("input", { name, type, ...more });
export const grid = (...fields) => h("div", { class: "fields" }, fields);
export const unitsInput = (units, more) => h("input", { type: "number", class: "units", min: 0, step: 1, value: units, ...more });

/** A field for each vehicle. `read` gives the booking, or null if all are empty. */
export function bookingFields(legend, offers, booking) {
  const inputs = offers.map((name) => unitsInput(booking && (booking[name] ?? 0)));
  const element = h("fieldset", {}, h("legend", {}, legend), h("div", { class: "fields" }, offers.map((name, at) => field(name, inputs[at]))));
  const read = () => (inputs.some((each) => each.value) ? Object.fromEntries(offers.map((name, at) => [name, Number(inputs[at].value)])) : null);
  return { element, read };
}

const isWhatIf = ({ request }) => ["based_on", "scale_demand", "prices", "spot_prices"].some((name) => name in request);

/** The last request of these kinds that the planner meant. A what-if is one only once it is marked. */
export function lastRequest(runs, ...kinds) {
  const isMeant = (run) => kinds.includes(run.request.kind) && run.status !== "failed" && (run.mark > 0 || !isWhatIf(run));
  return runs.find(isMeant)?.request ?? {};
}

export function currencyField(runs) {
  const { currency } = lastRequest(runs, "plan", "schedule", "dispatch");
  return field("Currency", input("currency", "text", { maxlength: 8, placeholder: "EUR", value: currency }));
}

export const waitingFields = (last) => [
  field("Days of slack", input("wait", "number", { min: 0, max: 60, placeholder: 0, value: last.wait }), "How late an order with no due date may leave."),
  field("Closed on", input("closed", "text", { placeholder: "as in your history", value: last.closed }), "No order waits until these days, such as sat,sun."),
  field("Public holidays", input("holidays", "text", { placeholder: "DE", value: last.holidays }), "A country's code, or a region's such as DE-BY."),
  field("Cost of holding", input("hold_cost", "number", { min: 0, step: "any", placeholder: 0, value: last.hold_cost }), "For one item and one day."),
];
