// The preview of one table: where it is in its file, and what each of its columns means.

import { change, go } from "./api.js";
import { columnList, detailControl } from "./columns.js";
import {
  card,
  field,
  folded,
  form,
  grid,
  h,
  heading,
  link,
  list,
  quiet,
  remark,
  select,
  submit,
  typedIn,
} from "./dom.js";
import { splitList } from "./fields.js";
import { TABLES } from "./files.js";
import { counted } from "./format.js";
import { answersCard, questionRemarks, readCheck } from "./questions.js";
import { lookAtTable, sheetEditor } from "./sheet.js";

/** @typedef {import("./columns.js").Shown} Shown */

const FEW = 2;
const SIGNS = {
  "=": "is",
  "!=": "is not",
  "<": "is below",
  "<=": "is at most",
  ">": "is above",
  ">=": "is at least",
};
const UNREAD = "l2o has not got as far as the columns, so only the uses that you gave are shown.";

/**
 * It stays open over a redraw.
 * @param {string} name @param {string} title @param {Content} content
 */
const fold = (name, title, content) =>
  Object.assign(folded("more", title, content), { id: `fold-${name}` });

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

/**
 * @param {Shown} shown @param {Detail[]} details @param {Record<string, string>} said
 * @param {string} [block] Its cells, unless the whole table is meant.
 */
function detailFields(shown, details, said, block) {
  const fields = details.map((detail) => {
    /** @type {Action} */
    function onchange(event) {
      const text = typedIn(event).trim();
      const details = { [detail.field]: detail.is_list ? splitList(text) : text };
      return change("PUT", `/setups/${shown.setup.id}/details/${shown.name}`, { block, details });
    }
    const id = `table-${detail.field}-${block ?? ""}`;
    return field(
      detail.label,
      detailControl(shown, detail, said[detail.field] ?? "", { id, onchange }),
    );
  });
  return grid(fields);
}

/** @param {Shown} shown */
function wholeTableCard(shown) {
  const { blocks, of_table: ofTable, of_block: ofBlock, said } = shown.preview;
  const isOne = blocks.length === 1;
  const single = (isOne || !ofBlock.length ? [] : blocks).map((block, at) => {
    const fields = detailFields(shown, ofBlock, block.said, block.cells);
    return fold(`block-${at}`, `Only for block ${at + 1} (${block.cells})`, fields);
  });
  const values = { ...(isOne && blocks[0].said), ...said };
  return card(
    "What holds for the whole table",
    detailFields(shown, ofTable, values),
    single.length > FEW ? fold("blocks", "For single blocks", single) : single,
  );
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
  const asked = questionRemarks(setup, check, name);
  const hasColumns = preview.columns.length > 0;
  visit.show(
    heading(`Preview: ${TABLES[name]}`, `${setup.name} · ${setup.files[name]}`, back),
    asked.length
      ? asked.slice(0, FEW)
      : remark("good", "No open questions.", "All tables can be read."),
    asked.length > FEW &&
      fold("questions", counted(asked.length - FEW, "more question"), asked.slice(FEW)),
    card("Where the table is", sheet),
    hasColumns &&
      card("What the columns mean", !preview.is_read && quiet(UNREAD), columnList(shown)),
    hasColumns && rowsCard(shown),
    wholeTableCard(shown),
    harmlessCard(preview),
    answersCard(setup, check),
  );
}
