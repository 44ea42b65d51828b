// One run: its progress, and then its answer.

import { call, get, redraw, startRun } from "./api.js";
import { demandChart } from "./chart.js";
import { markName, runName } from "./compare.js";
import { button, card, dayName, facts, field, fill, folded, h, heading, list, money, quiet, remark, select, table } from "./dom.js";
import { DOWNLOADS, backtestCard, bookingCard, commandCard, datesCard, downloads, whatIfCard } from "./explore.js";
import { showLoads } from "./loads.js";

const STAGES = {
  compiling: "Preparing the solver. After an install, this takes a minute or two, once.",
  waiting: "Waiting for another run to finish.",
  reading: "Reading your files.",
  forecasting: "Forecasting the coming dates.",
  searching: "Searching for the best booking.",
  booking: "Booking each date.",
  simulating: "Simulating the coming dates.",
  replaying: "Replaying your history.",
};
const [FIRST_PAUSE, LONGEST_PAUSE] = [40, 500]; // in milliseconds
const isUnderWay = (run) => ["queued", "running"].includes(run.status);

/** Asks for the run again, ever less often, for as long as `isWanted`. */
async function follow(screen, run, isWanted, show) {
  for (let pause = FIRST_PAUSE; isWanted(run) && screen.isShown(); pause = Math.min(1.15 * pause, LONGEST_PAUSE)) {
    await new Promise((resolve) => setTimeout(resolve, pause));
    run = await get(`/runs/${run.id}`);
    show(run);
  }
  return run;
}

function awaitAnswer(screen, run) {
  const [stage, best, bar] = [h("p", { role: "status" }), h("p", { class: "quiet" }), h("progress", { "aria-label": "Progress" })];
  function show({ progress }) {
    const text = STAGES[progress?.stage] ?? STAGES.reading;
    if (stage.textContent !== text) fill(stage, text);
    if (progress?.total) Object.assign(bar, { max: progress.total, value: progress.done });
    else bar.removeAttribute("value");
    fill(best, progress?.cost != null && `The best so far costs ${money(progress.cost)} a day. None can cost less than ${money(progress.bound ?? 0)}.`);
  }
  async function stop(event) {
    Object.assign(event.target, { disabled: true, textContent: "Stopping…" });
    await call("POST", `/runs/${run.id}/stop`);
  }
  show(run);
  screen.show(h("div", { class: "busy" }, card("", h("h1", {}, runName(run)), stage, bar, best, button("Stop, and keep the best so far", stop), h("p", {}), quiet("You can leave this page. The run goes on."))));
  return follow(screen, run, isUnderWay, show);
}

function question(run) {
  const answer = async ({ options }) => {
    const { setup, ...changes } = options;
    if (setup) await call("POST", `/setups/${run.setup}/answers`, { options: setup });
    await startRun(run.setup, { ...run.request, ...changes });
    await call("DELETE", `/runs/${run.id}`);
  };
  const choices = run.choices.map((choice) => button(choice.label, () => answer(choice)));
  return [heading("One question first", runName(run)), remark("", "Question.", run.error, h("div", { class: "row" }, choices))];
}

function failure(run) {
  const actions = [button("Run it again", () => startRun(run.setup, run.request)), h("a", { class: "button", href: `#/${run.setup}/decide` }, "Change the request"), h("a", { class: "button", href: `#/${run.setup}/check` }, "Check the files")];
  return [heading("There is no answer", runName(run)), remark("bad", "Why:", run.error), h("div", { class: "row" }, actions)];
}

function figures(run, runs) {
  // With other data, or a search that was stopped, a difference would not be owed to the change.
  const isAlike = (each) => each.data === run.data && each.follows === run.follows && each.status === "done" && run.status === "done";
  const before = runs.find((each) => each.id === run.request.based_on && isAlike(each));
  const tile = ([name, text]) => {
    const was = before?.figures[name];
    return h("dl", { class: "card tile" }, h("dt", {}, name), h("dd", {}, text, was && was !== text && h("div", { class: "quiet small" }, `The run before: ${was}`)));
  };
  return h("div", { class: "figures" }, Object.entries(run.figures).filter(([name]) => name !== "Booking").map(tile));
}

/** Only a marked run counts as booked, or as sent. */
function marking(run) {
  const change = (method) => () => call(method, `/runs/${run.id}/mark`).then(redraw);
  const what = markName(run);
  if (run.request.kind === "backtest") return null;
  if (run.mark) {
    const effect = what === "sent" ? "The next dispatch starts from what this one holds." : "The daily dispatch loads these vehicles.";
    return remark("good", `Marked as ${what}.`, `${effect} `, button("Take the mark back", change("DELETE"), { class: "link" }));
  }
  const text = what === "sent" ? "Once these loads have left, mark them, so that the next dispatch does not send them again." : "Once you have booked this, mark it, so that the daily dispatch loads these vehicles.";
  return remark("idea", `Not marked as ${what}.`, text, h("div", { class: "row" }, button(`Mark as ${what}`, change("PUT"), { class: "primary" })));
}

const runAgain = (run) => h("div", { class: "row" }, button("Run it again", () => startRun(run.setup, { ...run.request, answers: {} })));

function outdated(run) {
  const names = [...new Set(run.tables.map((table) => table.file))].join(", ");
  const isHistory = run.mark > 0 && run.request.kind === "dispatch";
  const what = run.request.kind === "dispatch" ? "files, settings or marks" : "files or settings";
  return run.is_outdated && remark(isHistory ? "idea" : "bad", "This answer is from earlier data.", `Your ${what} have changed since it was made from ${names}.`, !isHistory && runAgain(run));
}

function unwritten(run) {
  const lost = Object.entries(run.unwritten).filter(([, why]) => why);
  return lost.length > 0 && remark("bad", "Some files are missing.", list(lost.map(([name, why]) => `${DOWNLOADS[name]}: ${why}`)), !run.mark && runAgain(run));
}

function warnings(run, view) {
  const check = h("a", { href: `#/${run.setup}/check` }, "Answer it");
  return [
    run.status === "stopped" && remark("idea", "Stopped early.", "Only what had been worked out by then is shown."),
    view.questions.map((text) => remark("", "Open question.", `${text} `, check.cloneNode(true))),
    view.warnings.map((text) => remark("bad", "Warning.", text)),
  ];
}

function daysCards(run, view) {
  const place = h("section", { class: "card", "aria-live": "polite" });
  const dates = view.past && !view.days && select(Object.fromEntries(view.past.map((day) => [day.date, dayName(day.date, { year: "numeric" })])), "", { onchange: (event) => pick(event.target.value) });
  function pick(date) {
    if (dates) dates.value = date;
    return showLoads(place, run, view, date);
  }
  const busiest = view.past?.reduce((most, day) => (day.total > most.total ? day : most), view.past[0]);
  const first = view.date ?? (view.days ? (view.days.find((day) => day.demand.median) ?? view.days[0]).date : busiest?.date);
  const chart = view.past && card(view.days ? "The last weeks, and the forecast" : "Your history against this booking", demandChart(view, pick), dates && field("Click a bar, or choose a date, to see its loads", dates));
  return { cards: [view.days && datesCard(run, view, pick), chart, first && place], begin: () => first && pick(first) };
}

export async function runScreen(screen) {
  let run = await get(`/runs/${screen.runId}`);
  if (isUnderWay(run)) run = await awaitAnswer(screen, run);
  if (!screen.isShown()) return;
  if (run.status === "failed") return screen.show(run.choices.length ? question(run) : failure(run));
  const view = await get(`/runs/${run.id}/view`);
  const { kind } = run.request;
  const files = h("div", { class: "row", role: "group", "aria-label": "Take away" }, downloads(run));
  const lost = h("div", {}, unwritten(run));
  const days = daysCards(run, view);
  const tables = view.tables.filter((each) => each.rows.length).map((each) => card(each.title, table(each)));
  const lines = Object.keys(view.lines).length > 0 && card(kind === "backtest" ? "The rules" : "In detail", facts(view.lines));
  screen.show(
    heading(view.headline, `${screen.setup.name} · ${runName(run)}`, files),
    outdated(run),
    lost,
    warnings(run, view),
    figures(run, screen.runs),
    marking(run),
    h("div", { class: kind !== "backtest" && "columns" },
      h("div", {}, days.cards, kind === "backtest" ? [tables, lines] : [lines, tables], view.notes.length > 0 && folded(`Notes (${view.notes.length})`, list(view.notes)), commandCard(view)),
      kind !== "backtest" && h("div", {}, view.booking && bookingCard(run, view), whatIfCard(run, view), kind !== "dispatch" && backtestCard(run, view)),
    ),
  );
  await days.begin();
  let shown = run.downloads.length;
  await follow(screen, run, (each) => !each.is_final, (each) => {
    if (each.is_final || each.downloads.length !== shown) fill(files, downloads(each));
    if (each.is_final) fill(lost, unwritten(each));
    shown = each.downloads.length;
  });
}
