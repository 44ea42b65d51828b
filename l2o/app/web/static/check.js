// What the files were taken for, and every open question at once.

import { change, get } from "./api.js";
import { demandChart } from "./chart.js";
import {
  block,
  busy,
  button,
  card,
  facts,
  field,
  folded,
  h,
  heading,
  link,
  list,
  paragraph,
  partOfPage,
  remark,
  row,
  table,
  typedIn,
} from "./dom.js";
import { filesCard, gapRemarks, lastChange } from "./files.js";
import { amount } from "./format.js";
import { previewTable } from "./preview.js";
import { rateCard } from "./rate_card.js";
import { settingsCard } from "./settings.js";

/** @param {Setup} setup @param {Choice[]} choices */
function answerButtons(setup, choices) {
  const buttons = choices.map(({ label, options, is_current: isCurrent }) => {
    const answer = () => change("POST", `/setups/${setup.id}/answers`, { options });
    return button(isCurrent ? `${label} (as now)` : label, answer);
  });
  return buttons.length > 0 && row(buttons);
}

/** @param {Setup} setup @param {Check} check */
function questions(setup, check) {
  const asked = check.questions.map(({ finding, choices }) => {
    const lead = choices.length ? "Question." : "Problem.";
    return remark(check.is_ready ? "warn" : "bad", lead, finding, answerButtons(setup, choices));
  });
  const open = [...asked, ...gapRemarks(setup)];
  const allClear = remark("good", "No open questions.", "Look over the columns below, and go on.");
  const ideas = answerButtons(setup, check.suggestions);
  const why = "Your export has further dates that a schedule can use.";
  return [
    open.length ? open : allClear,
    ideas && remark("idea", "You could save more.", why, ideas),
  ];
}

/** @param {Setup} setup */
function missingFile({ tables, files }) {
  if (tables.some((each) => each.question)) return null;
  if (!files.orders) {
    const advice = "Add a file with a row for each order: its date, and its size or weight.";
    return remark("bad", "The orders are missing.", advice);
  }
  if (files.rates) return null;
  return remark("warn", "The rate card is missing.", "Add its file, or type it in below.");
}

/** @param {Check} check */
function demandCard(check) {
  const past = Object.entries(check.demand).map(([date, total]) => ({ date, total }));
  return card("Demand by day", demandChart({ past, unit: check.unit }), facts(check.facts));
}

/** @param {Check} check */
function leftOutCard(check) {
  const title = "Rows left out";
  const rows = Object.entries(check.left_out).map(([why, count]) => [`Rows ${why}`, amount(count)]);
  if (!rows.length) return card(title, paragraph("None. Every row is used."));
  return card(title, table({ title, columns: ["Reason", "Rows"], rows }));
}

/** @param {Setup} setup */
function nameCard(setup) {
  /** @type {Action} */
  const onchange = (event) =>
    change("PATCH", `/setups/${setup.id}`, { name: typedIn(event).trim() || setup.name });
  const input = h("input", { id: "name", value: setup.name, maxlength: 120, onchange });
  return card("", field("Name of this set-up", input));
}

/**
 * Whatever goes wrong with the reading, the files and Undo must stay within reach.
 * @param {Setup} setup @returns {Promise<Check>}
 */
function readCheck(setup) {
  return get(`/setups/${setup.id}/check`).catch((error) => ({
    is_ready: false,
    questions: [{ finding: error.message, choices: [] }],
    suggestions: [],
    tables: {},
    notes: [],
  }));
}

/** @param {SetupVisit} visit */
export async function checkScreen(visit) {
  const { setup } = visit;
  if (visit.isRedraw) partOfPage("main").setAttribute("aria-busy", "true");
  else visit.show(busy("Reading your files"));
  const check = await readCheck(setup);
  partOfPage("main").removeAttribute("aria-busy");
  const { is_ready: isReady, tables, notes } = check;
  const next = link("Next: decide", `#/${setup.id}/decide`, { class: "button primary" });
  const wide = block(
    lastChange(setup),
    missingFile(setup) ?? questions(setup, check),
    tables.orders && card("Orders", previewTable(setup, "orders", tables.orders)),
    rateCard(setup, tables.rates),
    isReady && demandCard(check),
  );
  const narrow = block(
    filesCard(setup),
    isReady && leftOutCard(check),
    notes.length > 0 && card("What was assumed", list(notes)),
    nameCard(setup),
  );
  visit.show(
    heading("Check what was read", setup.name, isReady && next),
    h("div", { class: "columns" }, wide, narrow),
    isReady && folded("card", "The vehicles, as understood", table(check.card)),
    settingsCard(setup, visit.about.settings),
  );
}
