// A sheet's cells as they are, in which the planner marks where a table is.

import { get, redraw } from "./api.js";
import { Blocks, holds, letters } from "./blocks.js";
import { focusColumn } from "./columns.js";
import {
  aside,
  button,
  field,
  fill,
  h,
  linkButton,
  messageOf,
  quiet,
  remark,
  row,
  scrolling,
  select,
  typedIn,
} from "./dom.js";

/** @typedef {import("./columns.js").Shown} Shown */

const FAR_DOWN = 20;
const ROWS_ABOVE = 5;
const HOW_TO_MARK =
  "Choose a row by its number, and say what it is. You can also type the cells, as in B3:F20.";

/**
 * What the planner is looking at. It outlives a redraw.
 * @type {{file: string, sheet: string | null, top: number, left: number, row: number | null}}
 */
let view = { file: "", sheet: null, top: 0, left: 0, row: null };

/** @param {Partial<typeof view>} changes */
function look(changes) {
  view = { ...view, row: null, ...changes };
  return redraw();
}

/** Start again from the table's first block. @param {Shown} shown */
export function lookAtTable({ preview }) {
  const { file, sheet, top } = preview.blocks[0];
  const first = top && top > FAR_DOWN ? top - ROWS_ABOVE : 0;
  view = { file, sheet, top: first, left: 0, row: null };
}

/** How a cell is drawn. @param {Blocks} blocks @param {number} number @param {number} at */
function cellClass(blocks, number, at) {
  const isIn = (/** @type {Block} */ each) =>
    holds(each, number) && at >= each.left && at <= (each.right ?? Infinity);
  const block = blocks.here.find(isIn);
  if (!block) return "outside";
  if (block.runs === "across") return at < block.left + block.header_rows && "title";
  const { rows, previous } = blocks.cells;
  const first = rows.findIndex((each) => each.number >= (block.top ?? 0));
  const isTopShown = previous === null || rows[0].number <= (block.top ?? 0);
  return isTopShown && number <= rows[first + block.header_rows - 1]?.number && "title";
}

/**
 * Its letter, and a way to its use.
 * @param {Shown} shown @param {Blocks} blocks @param {number} at
 */
function columnHead({ name, preview }, blocks, at) {
  const { rows } = blocks.cells;
  const isShown = (/** @type {Block} */ each) => rows.some(({ number }) => holds(each, number));
  const block = blocks.here.find(
    (each) => each.runs === "down" && each.columns[at] >= 0 && isShown(each),
  );
  const found = block?.columns[at] ?? -1;
  const column = preview.columns[found];
  const focus = () => focusColumn(name, found);
  const use =
    column &&
    button(column.use || (preview.is_read ? "Not used" : "Undecided"), focus, {
      class: "link",
      tabindex: -1,
    });
  return h("th", { scope: "col" }, h("span", {}, letters(at)), use);
}

/** @param {Shown} shown @param {Blocks} blocks @param {() => void} onChoice */
function cellGrid(shown, blocks, onChoice) {
  const { rows, left, width } = blocks.cells;
  const count = Math.min(width - left, Math.max(...rows.map(({ cells }) => cells.length)));
  const places = Array.from({ length: Math.max(count, 0) }, (_, at) => left + at);
  const lines = rows.map(({ number, cells, is_hidden: isHidden }) => {
    const radio = h("input", {
      type: "radio",
      name: "row",
      id: `row-${number}`,
      "aria-label": `Row ${number}`,
      checked: view.row === number,
      onchange() {
        view.row = number;
        onChoice();
      },
    });
    const head = h("label", {}, radio, String(number), isHidden && aside("hidden"));
    const texts = places.map((at) => {
      const text = cells[at - left];
      return h(
        "td",
        { class: cellClass(blocks, number, at), title: text?.length > 20 && text },
        text,
      );
    });
    return h("tr", {}, h("th", { scope: "row" }, head), texts);
  });
  const heads = places.map((at) => columnHead(shown, blocks, at));
  const head = h("thead", {}, h("tr", {}, h("th", { scope: "col" }, "Row"), heads));
  const grid = scrolling(
    "Cells",
    h("table", { class: "preview sheet" }, head, h("tbody", {}, lines)),
  );
  grid.id = `cells-${view.file}-${view.top}-${view.left}`;
  return grid;
}

/** @param {CellWindow} cells */
function paging({ rows, previous, next, last, left, width }) {
  const shown = Math.max(...rows.map(({ cells }) => cells.length));
  /** @param {string} text @param {Partial<typeof view>} changes @param {boolean} isPossible */
  const move = (text, changes, isPossible) =>
    button(text, () => look(changes), {
      id: text.replaceAll(" ", "-"),
      disabled: !isPossible,
      "data-repeats": true,
    });
  const goTo = h("input", {
    id: "go-to-row",
    type: "number",
    min: 1,
    class: "units",
    onchange: (event) => look({ top: Math.max(Math.floor(Number(typedIn(event))), 0) }),
  });
  const span = `Rows ${rows[0].number} to ${rows.at(-1)?.number}${last ? ` of ${last}` : ""}`;
  const isWide = left > 0 || width > shown;
  return row(
    aside(span),
    (previous ?? next) !== null && [
      move("Earlier rows", { top: previous ?? 0 }, previous !== null),
      move("Later rows", { top: next ?? 0 }, next !== null),
      move("Last rows", { top: Number.MAX_SAFE_INTEGER }, next !== null),
      h("label", { class: "row" }, "Go to row", goTo),
    ],
    isWide && move("First columns", { left: 0 }, left > 0),
    isWide && move("Further columns", { left: left + shown }, left + shown < width),
  );
}

/** @param {StoredTable[]} files @param {Blocks} blocks */
function choosers(files, { all, cells: { sheets, sheet } }) {
  /** @param {string} name */
  const label = (name) => (all.some((each) => each.sheet === name) ? `${name} (read)` : name);
  const start = { top: 0, left: 0 };
  const names = Object.fromEntries(files.map(({ id, file }) => [id, file]));
  const file = select(names, view.file, {
    id: "file",
    onchange: (event) => look({ ...start, file: typedIn(event), sheet: null }),
  });
  const tabs = select(Object.fromEntries(sheets.map((each) => [each, label(each)])), sheet ?? "", {
    id: "sheet",
    onchange: (event) => look({ ...start, sheet: typedIn(event) }),
  });
  return [files.length > 1 && field("File", file), sheets.length > 1 && field("Sheet", tabs)];
}

/** @param {Shown} shown @returns {Promise<Content>} */
export async function sheetEditor(shown) {
  const { setup, name, check } = shown;
  const files = setup.tables.filter((each) => each.is_used && each.role === name);
  if (!files.some(({ id }) => id === view.file)) lookAtTable(shown);
  const file = files.find(({ id }) => id === view.file) ?? files[0];
  const path = `/setups/${setup.id}/files/${file.id}/cells?top=${view.top}&left=${view.left}`;
  /** @type {CellWindow} */
  let cells;
  try {
    const named = view.sheet && get(`${path}&sheet=${encodeURIComponent(view.sheet)}`);
    // A sheet that was typed may not be there.
    cells = await (named ? named.catch(() => get(path)) : get(path));
  } catch (error) {
    return remark("bad", "The cells cannot be shown.", messageOf(error));
  }
  const blocks = new Blocks(shown, file, cells);
  const isStated = check.answers.some((each) => each.preview === name);
  const forget = isStated && linkButton("Let l2o find the table", () => blocks.store({}));
  const controls = [choosers(files, blocks), blocks.controls(), forget];
  const top = h("div", { class: "row controls" }, controls);
  if (!cells.rows.length) return [top, quiet("This sheet is empty.")];
  const marks = h("div", {
    class: "row marks",
    role: "group",
    "aria-label": "Mark the chosen row",
  });
  const showMarks = () =>
    fill(marks, h("b", {}, view.row ? `Row ${view.row}:` : "Row:"), blocks.rowButtons(view.row));
  showMarks();
  const whole = `${cells.sheet}!`;
  const unread = row(
    button("Read it instead", () => blocks.store({ cells: [whole] })),
    button("Read it too", () => blocks.mark([...blocks.all, whole])),
  );
  return [
    top,
    !blocks.here.length && remark("idea", "This sheet is not read for this table.", unread),
    quiet(HOW_TO_MARK),
    cellGrid(shown, blocks, showMarks),
    marks,
    paging(cells),
  ];
}
