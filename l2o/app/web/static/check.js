// What the files were taken for, and every open question at once.

import { call, get, redraw } from "./api.js";
import { demandChart } from "./chart.js";
import { amount, button, card, facts, field, folded, h, heading, list, remark, table } from "./dom.js";
import { filesCard, gaps, lastChange } from "./files.js";
import { settingsCard } from "./settings.js";
import { previewTable, rateCard } from "./tables.js";

export const busy = (text) => h("div", { class: "busy", role: "status" }, h("h1", {}, text), h("progress", { "aria-label": text }));

function questions(setup, check) {
  const choice = ({ label, options, is_current: isCurrent }) =>
    button(isCurrent ? `${label} (as now)` : label, () => call("POST", `/setups/${setup.id}/answers`, { options }).then(redraw));
  const asked = check.questions.map(({ finding, choices }) =>
    remark(check.is_ready ? "" : "bad", choices.length ? "Question." : "Problem.", finding, choices.length > 0 && h("div", { class: "row" }, choices.map(choice))));
  const ideas = check.suggestions.length > 0 && remark("idea", "You could save more.", "Your export has further dates that a schedule can use.", h("div", { class: "row" }, check.suggestions.map(choice)));
  const open = [...asked, ...gaps(setup)];
  return [open.length ? open : remark("good", "No open questions.", "Look over the columns below, and go on."), ideas];
}

function missing(setup) {
  if (setup.tables.some((each) => each.question)) return null;
  if (!setup.files.orders) return remark("bad", "The orders are missing.", "Add a file with a row for each order: its date, and its size or weight.");
  return !setup.files.rates && remark("", "The rate card is missing.", "Add its file, or type it in below.");
}

function demandCard(check) {
  const past = Object.entries(check.demand).map(([date, total]) => ({ date, total }));
  return card("Demand by day", demandChart({ past, unit: check.unit }), facts(check.facts));
}

function leftOutCard(check) {
  const rows = Object.entries(check.left_out).map(([why, count]) => [`Rows ${why}`, amount(count)]);
  return card("Rows left out", rows.length ? table({ title: "Rows left out", columns: ["Reason", "Rows"], rows }) : h("p", {}, "None. Every row is used."));
}

export async function checkScreen(screen) {
  const { setup } = screen;
  if (screen.isRedraw) document.getElementById("main").setAttribute("aria-busy", "true");
  else screen.show(busy("Reading your files"));
  // Whatever goes wrong with the reading, the files and Undo must stay within reach.
  const unread = (error) => ({ is_ready: false, questions: [{ finding: error.message, choices: [] }], suggestions: [], tables: {}, notes: [] });
  const reading = Promise.all([get(`/setups/${setup.id}/check`).catch(unread), get("/about")]);
  const [check, about] = await reading.finally(() => document.getElementById("main").removeAttribute("aria-busy"));
  const rename = (event) => call("PATCH", `/setups/${setup.id}`, { name: event.target.value.trim() || setup.name }).then(redraw);
  const next = check.is_ready && h("a", { class: "button primary", href: `#/${setup.id}/decide` }, "Next: decide");
  screen.show(
    heading("Check what was read", setup.name, next),
    h("div", { class: "columns" },
      h("div", {},
        lastChange(setup),
        missing(setup) || questions(setup, check),
        check.tables.orders && card("Orders", previewTable(setup, "orders", check.tables.orders)),
        rateCard(setup, check.tables.rates),
        check.is_ready && demandCard(check),
      ),
      h("div", {},
        filesCard(setup),
        check.is_ready && leftOutCard(check),
        check.notes.length > 0 && card("What was assumed", list(check.notes)),
        card("", field("Name of this set-up", h("input", { id: "name", value: setup.name, maxlength: 120, onchange: rename }))),
      ),
    ),
    check.is_ready && folded("The vehicles, as understood", table(check.card)),
    settingsCard(setup, about.settings),
  );
}
