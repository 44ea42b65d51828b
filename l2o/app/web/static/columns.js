// What each column of a table is taken for, and the controls that change it.

import { change } from "./api.js";
import {
  aside,
  block,
  field,
  folded,
  form,
  h,
  linkButton,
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
const MOST_UNFOLDED = 3;
const BETWEEN_PARTS = "|";
const NEXT_PART = "Its next part";
const UNDECIDED = "Let l2o decide";

/** @param {Shown} shown @param {string | string[]} title @param {Options} changes */
const changeColumn = ({ setup, name }, title, changes) =>
  change("PUT", `/setups/${setup.id}/columns`, { table: name, title, ...changes });

/** @param {string} name @param {number} at */
const useId = (name, at) => `${name}-use-${at}`;

/** The long runs of like columns that the planner has opened. */
const opened = new Set();

/** @param {Element} group */
function open(group) {
  opened.add(group.id);
  group.removeAttribute("hidden");
  group.nextElementSibling?.remove();
}

/** @param {string} name @param {number} at */
export function focusColumn(name, at) {
  const control = document.getElementById(useId(name, at));
  const group = control?.closest("tbody[hidden]");
  if (group) open(group);
  control?.focus();
}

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
export function detailInputs(shown, at, detail) {
  const { title, said, options } = shown.preview.columns[at];
  const text = said[detail.field] ?? "";
  const parts = detail.is_list && text ? [...text.split(BETWEEN_PARTS), ""] : [text];
  function onchange() {
    const typed = inputs.map((input) => input.value.trim()).filter(Boolean);
    const value = typed.join(BETWEEN_PARTS) || null;
    const option = options[detail.field];
    if (!option) return changeColumn(shown, title, { details: { [detail.field]: value } });
    return change("POST", `/setups/${shown.setup.id}/answers`, { options: { [option]: value } });
  }
  /** @type {(HTMLInputElement | HTMLSelectElement)[]} */
  const inputs = parts.map((part, place) => {
    const own = place ? { ...detail, choices: { "": "Nothing more", ...detail.choices } } : detail;
    return detailControl(shown, own, part, {
      id: `${shown.name}-${detail.field}-${at}-${place}`,
      "aria-label": `${place ? NEXT_PART : detail.label} of the column ${title}`,
      onchange,
    });
  });
  return inputs;
}

/** Many details are folded under what they say. @param {Shown} shown @param {number} at */
function detailFields(shown, at) {
  const { details, said } = shown.preview.columns[at];
  const fields = details.map((detail) =>
    detailInputs(shown, at, detail).map((each, part) =>
      field(part ? NEXT_PART : detail.label, each),
    ),
  );
  if (details.length <= MOST_UNFOLDED) return row(fields);
  const texts = details
    .filter((each) => said[each.field])
    .map(({ field: name, label, choices }) => `${label}: ${choices[said[name]] ?? said[name]}`);
  const fold = folded("", texts.join(" · ") || "Say what it is for", row(fields));
  fold.id = `${shown.name}-details-${at}`;
  return fold;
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
  return h(
    "tr",
    {},
    h("th", { scope: "row" }, title, aside(column.values.join(" · ") || "empty")),
    h("td", {}, useSelect(shown, at)),
    h(
      "td",
      {},
      column.details.length ? detailFields(shown, at) : aside(whyUnused(preview, column)),
    ),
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

/**
 * Neighbours with the same use. Of many, only the first are shown at once.
 * @param {Shown} shown @param {number[]} places
 */
function likeColumns(shown, places) {
  const { name, preview } = shown;
  const rows = places.map((at) => columnRow(shown, at));
  const id = `${name}-like-${places[0]}`;
  if (places.length <= FEW_COLUMNS || opened.has(id)) return h("tbody", {}, rows);
  const rest = places.slice(MOST_UNFOLDED);
  const [first, last] = [rest[0], rest[rest.length - 1]].map((at) => preview.columns[at].title);
  const text = `Show ${rest.length} more columns with this use, from “${first}” to “${last}”`;
  const more = linkButton(text, () => focusColumn(name, rest[0]));
  return [
    h("tbody", {}, rows.slice(0, MOST_UNFOLDED)),
    h("tbody", { id, hidden: true }, rows.slice(MOST_UNFOLDED)),
    h("tbody", {}, h("tr", {}, h("td", { colspan: 3 }, more))),
  ];
}

/** @param {Shown} shown */
export function columnList(shown) {
  const { columns } = shown.preview;
  const titles = ["Column", "Use", "More about it"].map((text) => h("th", { scope: "col" }, text));
  /** @type {number[][]} */
  const groups = [];
  columns.forEach(({ role }, at) => {
    if (role && role === columns[at - 1]?.role) groups[groups.length - 1].push(at);
    else groups.push([at]);
  });
  const parts = [
    h("thead", {}, h("tr", {}, titles)),
    groups.map((each) => likeColumns(shown, each)),
  ];
  return [
    columns.length > MOST_UNFOLDED && severalAtOnce(shown),
    scrolling("Columns", h("table", { class: "preview uses" }, parts)),
  ];
}
