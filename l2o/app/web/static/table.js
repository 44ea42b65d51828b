// The preview of one table: where it is in its file, and what each of its columns means.

import { change, go } from "./api.js";
import { columnList } from "./columns.js";
import { card, field, form, h, heading, link, list, quiet, remark, select, submit } from "./dom.js";
import { TABLES } from "./files.js";
import { answersCard, questionRemarks, readCheck } from "./questions.js";
import { lookAtTable, sheetEditor } from "./sheet.js";

/** @typedef {import("./columns.js").Shown} Shown */

const SIGNS = {
  "=": "is",
  "!=": "is not",
  "<": "is below",
  "<=": "is at most",
  ">": "is above",
  ">=": "is at least",
};
const UNREAD = "l2o has not got as far as the columns, so only the uses that you gave are shown.";

/** @param {Shown} shown */
function rowsCard({ setup, name, preview }) {
  const titles = preview.columns.map(({ title }) => title);
  const column = select(Object.fromEntries(titles.entries()), "0");
  const sign = select(SIGNS, "=");
  const value = h("input");
  function add() {
    const where = [`${titles[column.selectedIndex]}${sign.value}${value.value.trim()}`];
    const options = { tables: { [name]: { where } } };
    return change("POST", `/setups/${setup.id}/answers`, { options });
  }
  const fields = [
    field("Count a row only if", column),
    field("Condition", sign),
    field("Value", value),
  ];
  const line = h("div", { class: "row controls" }, fields, submit("Add the condition"));
  return card("Which rows count", form(add, line));
}

/** @param {Preview} preview */
function harmlessCard({ harmless }) {
  const lines = Object.entries(harmless).map(
    ([place, why]) => `${place[0].toUpperCase()}${place.slice(1)}: ${why}.`,
  );
  return lines.length > 0 && card("What else the file holds", list(lines));
}

/** @param {SetupVisit} visit */
export async function tableScreen(visit) {
  const { setup, subject: name } = visit;
  const check = await readCheck(visit);
  const preview = check.tables[name];
  if (!visit.isShown()) return;
  if (!preview) {
    await go(`/${setup.id}/check`);
    return;
  }
  const shown = { setup, check, name, preview };
  if (!visit.isRedraw) lookAtTable(shown);
  const sheet = await sheetEditor(shown);
  const back = link("Back to the check", `#/${setup.id}/check`, { class: "button primary" });
  const asked = questionRemarks(setup, check);
  const hasColumns = preview.columns.length > 0;
  visit.show(
    heading(`Preview: ${TABLES[name]}`, `${setup.name} · ${setup.files[name]}`, back),
    asked.length ? asked : remark("good", "No open questions.", "All tables can be read."),
    card("Where the table is", sheet),
    hasColumns &&
      card("What the columns mean", !preview.is_read && quiet(UNREAD), columnList(shown)),
    hasColumns && rowsCard(shown),
    harmlessCard(preview),
    answersCard(setup, check),
  );
}
