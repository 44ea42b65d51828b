// The form of the daily dispatch, which starts from what is marked as booked and as sent.

import { call, get, redraw } from "./api.js";
import { runName } from "./compare.js";
import { button, dayName, field, fill, guarded, h, quiet, remark, timeName } from "./dom.js";
import { bookingFields, currencyField, grid, input, lastRequest, waitingFields } from "./fields.js";
import { dropZone, lastChange, takeFiles } from "./files.js";

const DAY = 864e5;
const WEEK = 7;
const WORKDAYS = [1, 2, 3, 4, 5];
const THIN_SHARE = 0.3;
const TRIALS_SHOWN = 4;
const dayAfter = (day) => new Date(Date.parse(day) + DAY).toISOString().slice(0, 10);
const lastMarked = (runs, ...kinds) => runs.filter((run) => run.mark && kinds.includes(run.request.kind)).sort((one, other) => other.mark - one.mark)[0];
const link = (run) => h("a", { href: `#/${run.setup}/run/${run.id}` }, runName(run));

function usualDate(setup, check, sent) {
  const weekday = (day) => new Date(day).getUTCDay();
  const totals = Object.values(check.demand).sort((one, other) => one - other);
  // A date with only an order or two, known ahead, is not the one that is meant.
  const busy = Object.keys(check.demand).filter((day) => check.demand[day] >= THIN_SHARE * totals[totals.length >> 1]);
  if (sent) {
    const shipping = new Set(busy.length > WEEK ? busy.map(weekday) : WORKDAYS);
    let day = dayAfter(sent.dates[1]);
    while (!shipping.has(weekday(day)) && !(day in check.demand)) day = dayAfter(day);
    return day;
  }
  const today = new Date().toLocaleDateString("sv");
  const open = setup.tables.find((table) => table.is_used && table.role === "open" && table.last);
  if (!open) return today in check.demand ? today : (busy.findLast((day) => day <= check.next_date) ?? check.next_date);
  return [today, check.next_date].find((day) => open.first <= day && day <= open.last) ?? open.last;
}

/** Dispatches of earlier dates that are not marked. The planner may just have forgotten to. */
function unmarkedBefore(runs, date, sent) {
  const isCandidate = (run) => run.request.kind === "dispatch" && run.dates && !run.mark && run.follows === (sent?.id ?? null);
  return runs.filter((run) => isCandidate(run) && run.dates[1] < date);
}

function askAboutTrials(trials, ontick) {
  const mark = (run) => button("Mark as sent", () => call("PUT", `/runs/${run.id}/mark`).then(redraw), { "aria-label": `Mark as sent: ${runName(run)}` });
  const rows = trials.slice(0, TRIALS_SHOWN).map((run) => h("div", { class: "row" }, link(run), h("span", { class: "quiet small" }, timeName(run.made)), mark(run)));
  const tick = h("input", { type: "checkbox", required: true, onchange: ontick });
  return remark("", "Was an earlier dispatch sent?", "Until one is marked, none counts.", rows, h("label", { class: "row" }, tick, "No, that was only a trial"));
}

export function dispatchFields({ setup, runs }, check) {
  const sent = lastMarked(runs, "dispatch");
  const date = input("start", "date", { required: true, value: usualDate(setup, check, sent), min: sent && dayAfter(sent.dates[1]) });
  const openFrom = input("open_from", "date");
  const [trialsPlace, bookingPlace] = [h("div"), h("div")];
  let readBooking = () => null;

  async function follow() {
    const day = date.value;
    if (!day) return;
    const trials = unmarkedBefore(runs, day, sent);
    openFrom.value = sent ? dayAfter(sent.dates[1]) : day;
    fill(trialsPlace, trials.length > 0 && askAboutTrials(trials, () => sent || (openFrom.value = trials[0].dates[1])));
    readBooking = () => null;
    const marked = await get(`/setups/${setup.id}/booked/${day}`);
    if (day !== date.value) return;
    const offers = [...new Set([...check.offers, ...Object.keys(marked.booking ?? {})])];
    const booked = bookingFields(`Booked for ${dayName(day)}`, offers, marked.booking);
    const given = JSON.stringify(booked.read());
    readBooking = () => (JSON.stringify(booked.read()) === given ? null : booked.read());
    const run = runs.find((each) => each.id === marked.run);
    booked.element.append(run ? quiet("As you marked it: ", link(run), ".") : quiet("No run is marked as booked for this date. Enter what you have booked."));
    fill(bookingPlace, booked.element);
  }
  date.addEventListener("change", guarded(follow));
  guarded(follow)(new Event("change"));

  const last = lastMarked(runs, "dispatch", "schedule")?.request ?? lastRequest(runs, "dispatch", "schedule");
  const content = [
    sent && h("p", {}, "It starts from what was held by the last one that you marked as sent: ", link(sent), "."),
    trialsPlace,
    grid(field("Date", date), field("New orders from", openFrom, "Earlier ones in your export have left, unless they were held."), waitingFields(last), currencyField(runs)),
    bookingPlace,
    lastChange(setup),
    h("div", { class: "three" },
      dropZone(takeFiles(setup), "Choose today's export", true, quiet(setup.coverage.text)),
      dropZone(takeFiles(setup, "open"), "Choose the open orders", true, quiet(setup.files.open ? `The list of open orders is ${setup.files.open}.` : "Or bring a list of all orders that have not left.")),
    ),
  ];
  return { content, more: () => ({ booking: readBooking() }) };
}
