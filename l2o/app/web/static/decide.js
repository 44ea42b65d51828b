// What to ask for: the coming dates, a standing booking, or today's dispatch.

import { get, go, startRun } from "./api.js";
import { busy } from "./check.js";
import { dispatchFields } from "./dispatch.js";
import { card, field, fill, form, h, heading, quiet, remark, select } from "./dom.js";
import { bookingFields, currencyField, grid, input, lastRequest, waitingFields } from "./fields.js";
import { gaps } from "./files.js";
import { hasUnsavedCard } from "./tables.js";

const KINDS = {
  schedule: ["The coming dates", "A booking for each date, from a forecast.", "Book the coming dates"],
  plan: ["A standing booking", "One booking for every day, with a proven bound.", "Find the standing booking"],
  dispatch: ["Today's dispatch", "What leaves, what to hire, and what waits.", "Dispatch"],
};
const COMMITS = { day: "Each date on its own", weekday: "One weekly pattern", period: "One for all dates" };
const FIELDS = { schedule: scheduleFields, plan: planFields, dispatch: dispatchFields };
let chosenKind = "schedule";

function typed(element) {
  const inputs = [...element.elements].filter((each) => each.name && each.name !== "kind" && each.value.trim());
  return Object.fromEntries(inputs.map((each) => [each.name, each.type === "number" ? Number(each.value) : each.value.trim()]));
}

function planFields({ runs }, check) {
  const today = bookingFields("What you book today, to compare (optional)", check.offers);
  const seconds = field("Search for at most, in seconds", input("time_limit", "number", { min: 1, max: 600, placeholder: 10 }));
  return { content: [grid(currencyField(runs), seconds), today.element], more: () => ({ current: today.read() }) };
}

function scheduleFields({ runs }, check) {
  const first = field("First date", input("start", "date", { required: true, value: check.next_date }));
  const days = field("Number of dates", input("days", "number", { min: 1, max: 92, value: 7 }));
  const commit = field("Bookings", select(COMMITS, "day", { name: "commit" }));
  return { content: grid(first, days, commit, waitingFields(lastRequest(runs, "schedule")), currencyField(runs)) };
}

export async function decideScreen(screen) {
  const { setup } = screen;
  if (!screen.isRedraw) screen.show(busy("Reading your files"));
  const check = await get(`/setups/${setup.id}/check`).catch(() => ({ is_ready: false }));
  if (!check.is_ready) return screen.isShown() && go(`/${setup.id}/check`);
  const place = h("div");
  const choose = (kind) => {
    chosenKind = kind;
    const { content, more } = FIELDS[kind](screen, check);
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
    gaps(setup),
    hasUnsavedCard(setup) && remark("", "Your changes to the rate card are not saved.", "A run would use the card as it was. ", h("a", { href: `#/${setup.id}/check` }, "Save or cancel them")),
    h("div", { class: "three", role: "radiogroup", "aria-label": "What to decide" }, tiles),
    place,
  );
}
