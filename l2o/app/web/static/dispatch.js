// The form of the daily dispatch, which starts from what is marked as booked and as sent.

import { change, get } from "./api.js";
import {
  aside,
  block,
  button,
  fill,
  guarded,
  h,
  paragraph,
  quiet,
  remark,
  row,
  tiles,
} from "./dom.js";
import { bookingFields, OptionFields } from "./fields.js";
import { dropZone, lastChange, takeFiles } from "./files.js";
import { dayAfter, dayName, timeName } from "./format.js";
import { lastMarked, lastMeant, runLink, runName, takenOver } from "./runs.js";

const WEEK = 7;
const WORKDAYS = [1, 2, 3, 4, 5];
const THIN_SHARE = 0.3;
const TRIALS_SHOWN = 4;

/** @param {IsoDate} day */
const weekday = (day) => new Date(day).getUTCDay();

/** @param {Run | undefined} dispatch */
const dateOf = (dispatch) => dispatch?.dates?.[1];

/** Leaves out dates with only an order or two, which are known ahead. @param {Check} check */
function busyDates({ demand }) {
  const totals = Object.values(demand).sort((one, other) => one - other);
  const median = totals[Math.floor(totals.length / 2)];
  return Object.keys(demand).filter((day) => demand[day] >= THIN_SHARE * median);
}

/** @param {Check} check @param {IsoDate} after */
function nextShippingDate(check, after) {
  const dates = busyDates(check);
  const shipping = new Set(dates.length > WEEK ? dates.map(weekday) : WORKDAYS);
  let day = dayAfter(after);
  while (!shipping.has(weekday(day)) && !(day in check.demand)) day = dayAfter(day);
  return day;
}

/** The likeliest date while no dispatch has been sent. @param {Setup} setup @param {Check} check */
function firstDate(setup, check) {
  const today = new Date().toLocaleDateString("sv"); // Sweden writes ISO dates
  const open = setup.tables.find((table) => table.is_used && table.role === "open");
  const { first, last } = open ?? {};
  if (first && last) {
    return [today, check.next_date].find((day) => first <= day && day <= last) ?? last;
  }
  if (today in check.demand) return today;
  return busyDates(check).findLast((day) => day <= check.next_date) ?? check.next_date;
}

/**
 * Dispatches of earlier dates that are not marked. The planner may just have forgotten to.
 * @param {Run[]} runs @param {IsoDate} day @param {Run} [sent]
 */
function unmarkedBefore(runs, day, sent) {
  return runs.filter(({ request, dates, mark, follows }) => {
    const isCandidate = request.kind === "dispatch" && !mark && follows === (sent?.id ?? null);
    return isCandidate && dates && dates[1] < day;
  });
}

/** @param {Run[]} trials @param {Action} ontick */
function askAboutTrials(trials, ontick) {
  const rows = trials.slice(0, TRIALS_SHOWN).map((run) => {
    const mark = button("Mark as sent", () => change("PUT", `/runs/${run.id}/mark`), {
      "aria-label": `Mark as sent: ${runName(run)}`,
    });
    return row(runLink(run), aside(timeName(run.made)), mark);
  });
  const tick = h("input", { type: "checkbox", required: true, onchange: ontick });
  const no = h("label", { class: "row" }, tick, "No, that was only a trial");
  const why = "Until one is marked, none counts.";
  return remark("warn", "Was an earlier dispatch sent?", why, rows, no);
}

/**
 * What is marked as booked for the date. `read` gives null unless the planner has changed it.
 * @param {SetupVisit} visit @param {Check} check @param {IsoDate} day
 */
async function bookedFields({ setup, runs }, check, day) {
  /** @type {{run: string | null, booking: Booking | null}} */
  const marked = await get(`/setups/${setup.id}/booked/${day}`);
  const vehicles = [...new Set([...check.offers, ...Object.keys(marked.booking ?? {})])];
  const { element, read } = bookingFields(`Booked for ${dayName(day)}`, vehicles, marked.booking);
  const run = runs.find((each) => each.id === marked.run);
  const source = run
    ? ["As you marked it: ", runLink(run), "."]
    : "No run is marked as booked for this date. Enter what you have booked.";
  element.append(quiet(source));
  const given = JSON.stringify(read());
  return { element, read: () => (JSON.stringify(read()) === given ? null : read()) };
}

/** @param {Setup} setup */
function todaysFiles(setup) {
  const onList = setup.files.open
    ? `The list of open orders is ${setup.files.open}.`
    : "Or bring a list of all orders that have not left.";
  return tiles(
    dropZone(takeFiles(setup), "Choose today's export", quiet(setup.coverage.text)),
    dropZone(takeFiles(setup, "open"), "Choose the open orders", quiet(onList)),
  );
}

/** @param {SetupVisit} visit @param {Check} check @param {Options} values @returns {FormPart} */
export function dispatchForm(visit, check, { currency }) {
  const { about, runs, setup } = visit;
  const sent = lastMarked(runs, "dispatch");
  const sentOn = dateOf(sent);
  const last = lastMarked(runs, "dispatch", "schedule") ?? lastMeant(runs, "dispatch", "schedule");
  const fields = new OptionFields(about.forms.dispatch, {
    ...takenOver(about, last, "dispatch"),
    currency,
    start: sentOn ? nextShippingDate(check, sentOn) : firstDate(setup, check),
  });
  const [date, openFrom] = [fields.input("start"), fields.input("open_from")];
  date.required = true;
  if (sentOn) date.min = dayAfter(sentOn);
  const [trialsPlace, bookingPlace] = [block(), block()];
  /** @type {Awaited<ReturnType<typeof bookedFields>> | undefined} */
  let booked;

  const followDate = guarded(async () => {
    const day = date.value;
    if (!day) return;
    openFrom.value = sentOn ? dayAfter(sentOn) : day;
    const trials = unmarkedBefore(runs, day, sent);
    const reopenTrial = () => {
      if (!sent) openFrom.value = dateOf(trials[0]) ?? day;
    };
    fill(trialsPlace, trials.length > 0 && askAboutTrials(trials, reopenTrial));
    booked = undefined;
    const found = await bookedFields(visit, check, day);
    if (day !== date.value) return;
    booked = found;
    fill(bookingPlace, found.element);
  });
  date.addEventListener("change", followDate);
  followDate(new Event("change"));

  const basis = "It starts from what was held by the last one that you marked as sent: ";
  return {
    content: [
      sent && paragraph(basis, runLink(sent), "."),
      trialsPlace,
      fields.commonFirst([bookingPlace, lastChange(setup), todaysFiles(setup)]),
    ],
    read: () => ({ ...fields.read(), booking: booked?.read() }),
  };
}
