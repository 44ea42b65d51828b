// What each column of a table is taken for, and the controls that change it.

import { change } from "./api.js";
import {
  aside,
  block,
  field,
  folded,
  form,
  h,
  row,
  scrolling,
  select,
  storingSelect,
  submit,
  typedIn,
} from "./dom.js";

/**
 * One table of a set-up, with the check that it is in.
 * @typedef {{setup: Setup, check: Check, name: string, preview: Preview}} Shown
 */

const FEW_COLUMNS = 8;
const UNDECIDED = "Let l2o decide";

/** @param {Shown} shown @param {string | string[]} title @param {Options} changes */
const changeColumn = ({ setup, name }, title, changes) =>
  change("PUT", `/setups/${setup.id}/columns`, { table: name, title, ...changes });

/** @param {string} name @param {number} at */
export const useId = (name, at) => `${name}-use-${at}`;

/** @param {Shown} shown @param {number} at */
export function useSelect(shown, at) {
  const { name, preview } = shown;
  const { title, role, use } = preview.columns[at];
  const labels = { "": role || !preview.is_read ? UNDECIDED : "Not used", ...preview.uses };
  return storingSelect(role in labels ? labels : { ...labels, [role]: use }, role, {
    id: useId(name, at),
    "aria-label": `Use of the column ${title}`,
    onchange: (event) => changeColumn(shown, title, { role: typedIn(event) }),
  });
}

/** @param {Shown} shown @param {Detail} detail @param {string} value @param {Attributes} more */
export function detailControl({ check, preview }, { choices, lists, example }, value, more) {
  const listed = (lists === "own" ? preview : check.tables[lists])?.columns ?? [];
  const labels = { ...choices, ...Object.fromEntries(listed.map(({ title }) => [title, title])) };
  if (!Object.keys(labels).length)
    return h("input", { value, placeholder: example && `e.g. ${example}`, ...more });
  return storingSelect({ "": UNDECIDED, ...(value && { [value]: value }), ...labels }, value, more);
}

/** @param {Shown} shown @param {number} at @param {Detail} detail */
export function detailInput(shown, at, detail) {
  const { title, said, options } = shown.preview.columns[at];
  /** @type {Action} */
  function onchange(event) {
    const value = typedIn(event).trim() || null;
    const option = options[detail.field];
    if (!option) return changeColumn(shown, title, { details: { [detail.field]: value } });
    return change("POST", `/setups/${shown.setup.id}/answers`, { options: { [option]: value } });
  }
  return detailControl(shown, detail, said[detail.field] ?? "", {
    id: `${shown.name}-${detail.field}-${at}`,
    "aria-label": `${detail.label} of the column ${title}`,
    onchange,
  });
}

/** @param {Preview} preview @param {PreviewColumn} column */
function whyUnused(preview, { role, harmless }) {
  if (role === "unused") return "You left it out.";
  if (role || !preview.is_read) return "";
  return harmless ? `Harmless: it ${harmless}.` : "Nothing reads it.";
}

/** @param {Shown} shown @param {number} at */
function columnRow(shown, at) {
  const { preview } = shown;
  const column = preview.columns[at];
  const isDown = preview.blocks[0].runs === "down";
  const title = block(isDown && aside(`${column.place} `), h("b", {}, column.title));
  const details = column.details.map((each) => field(each.label, detailInput(shown, at, each)));
  return h(
    "tr",
    {},
    h("th", { scope: "row" }, title, aside(column.values.join(" · ") || "empty")),
    h("td", {}, useSelect(shown, at)),
    h("td", {}, details.length ? row(details) : aside(whyUnused(preview, column))),
  );
}

/** For the bands or the zones of a tariff, which may be a hundred. @param {Shown} shown */
function severalAtOnce(shown) {
  const { columns, uses, details: byRole } = shown.preview;
  const titles = Object.fromEntries(columns.map(({ title }, at) => [at, title]));
  const first = select(titles, "0");
  const last = select(titles, String(columns.length - 1));
  const place = h("div", { class: "row" });
  /** @type {[string, HTMLInputElement | HTMLSelectElement][]} */
  let inputs = [];
  function onchange() {
    const details = byRole[role.value] ?? [];
    inputs = details.map((each) => [each.field, detailControl(shown, each, "", {})]);
    place.replaceChildren(...details.map(({ label }, at) => field(label, inputs[at][1])));
  }
  const role = select({ "": UNDECIDED, ...uses }, "", { onchange });
  function apply() {
    const [from, to] = [first.selectedIndex, last.selectedIndex].sort((a, b) => a - b);
    const chosen = columns.slice(from, to + 1).map(({ title }) => title);
    const typed = inputs.map(([name, { value }]) => [name, value.trim()]);
    const details = Object.fromEntries(typed.filter(([, value]) => value));
    return changeColumn(shown, chosen, { role: role.value, details });
  }
  const fields = [field("From the column", first), field("To the column", last)];
  const content = [fields, field("Use them as", role), place, submit("Change them all")];
  const line = h("div", { class: "row controls" }, content);
  return folded("more", "Change several columns at once", form(apply, line));
}

/** @param {Shown} shown */
export function columnList(shown) {
  const { columns } = shown.preview;
  const titles = ["Column", "Use", "More about it"].map((text) => h("th", { scope: "col" }, text));
  const rows = columns.map((_, at) => columnRow(shown, at));
  const parts = [h("thead", {}, h("tr", {}, titles)), h("tbody", {}, rows)];
  return [
    columns.length > FEW_COLUMNS && severalAtOnce(shown),
    scrolling("Columns", h("table", { class: "preview uses" }, parts)),
  ];
}
