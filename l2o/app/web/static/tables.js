// The first rows of a table, with what each column was taken for, and the rate card's editor.

import { call, redraw } from "./api.js";
import { button, card, fill, form, h, quiet, remark, scrolling, select } from "./dom.js";

const ROLES = {
  date: "Date it travels", size: "Size", weight: "Weight", quantity: "Quantity", depot: "Depot", id: "Order number",
  overflow: "Overflow price", placed: "Date placed", cancelled: "Date cancelled", due: "Date due", consignee: "Consignee",
  apart: "Travels apart", name: "Vehicle", capacity: "Capacity", cost: "Contract price", count: "Most to book",
  spot_cost: "Spot price", spot_count: "Most to hire", max_weight: "Payload", min_count: "Least to book",
  min_if_booked: "Least if booked", loss_cost: "Cost of lost room", use_cost: "Cost of use", accepts: "Goods it takes",
  length: "Length", width: "Width", height: "Height", rule: "A limit, class or price",
};
const BLANK_CARD = [["name", "capacity", "cost", "spot cost"], ["", "", "", ""], ["", "", "", ""]];

function columnHead(setup, name, preview, column, at) {
  const changeRole = (event) => call("PUT", `/setups/${setup.id}/columns`, { table: name, title: column.title, role: event.target.value }).then(redraw);
  const labels = { "": column.role || !preview.is_read ? "Let l2o decide" : "Not used", ignored: "Leave out" };
  for (const role of preview.roles) labels[role] = ROLES[role];
  const chosen = column.role in labels ? column.role : "as read";
  if (chosen === "as read") labels[chosen] = ROLES[column.role];
  const roles = select(labels, chosen, { id: `${name}-use-${at}`, "aria-label": `Use of the column ${column.title}`, onchange: changeRole });
  const option = preview.units[column.role];
  const changeUnit = (event) => call("POST", `/setups/${setup.id}/answers`, { options: { [option]: event.target.value.trim() || null } }).then(redraw);
  const unit = option && h("input", { id: `${name}-unit-${at}`, value: column.unit, placeholder: "unit", "aria-label": `Unit of the column ${column.title}`, onchange: changeUnit });
  return h("th", { scope: "col" }, h("b", {}, column.title || "(no title)"), column.title && roles, unit);
}

export function previewTable(setup, name, preview) {
  const isUsed = preview.columns.map(({ role }) => (role ? role !== "ignored" : !preview.is_read));
  const head = h("tr", {}, preview.columns.map((column, at) => columnHead(setup, name, preview, column, at)));
  const rows = preview.rows.map((row) => h("tr", {}, row.map((cell, at) => h("td", { class: !isUsed[at] && "unused" }, cell))));
  return scrolling(`First rows of the ${name}`, h("table", { class: "preview" }, h("thead", {}, head), h("tbody", {}, rows)));
}

/** What is typed outlives a redraw and a refresh, until it is saved or cancelled. */
const draftOf = (setup) => ({
  read: () => JSON.parse(sessionStorage.getItem(`card-${setup.id}`)),
  write: (content) => sessionStorage.setItem(`card-${setup.id}`, JSON.stringify(content)),
  clear: () => sessionStorage.removeItem(`card-${setup.id}`),
});

/** `typed` has `rows`, `units` if the card has a row of those, and the `original` table's id. */
function editor(setup, typed, place) {
  const draft = draftOf(setup);
  const { rows, units } = typed;
  const title = (column) => rows[0][column] || `Column ${column + 1}`;
  const line = (cells, labelOf) => h("tr", {}, cells.map((value, column) => {
    const oninput = (event) => {
      cells[column] = event.target.value;
      draft.write(typed);
    };
    return h("td", {}, h("input", { value, "aria-label": labelOf(column), oninput }));
  }));
  const grown = (more, last) => () => {
    const larger = { ...typed, ...more() };
    draft.write(larger);
    editor(setup, larger, place);
    place.querySelector(last).focus();
  };
  const close = () => {
    draft.clear();
    return redraw();
  };
  const save = () => call("PUT", `/setups/${setup.id}/card`, { rows, units: units ?? [] }).then(close);
  const lines = [
    line(rows[0], (column) => `Title of column ${column + 1}`),
    units && line(units, (column) => `Unit of ${title(column)}`),
    rows.slice(1).map((row, at) => line(row, (column) => `${title(column)} of vehicle ${at + 1}`)),
  ];
  const isOvertaken = cardInUse(setup) && typed.original !== cardInUse(setup);
  fill(place, form(save,
    isOvertaken && remark("", "Another rate card has come since you began this one.", `Saving replaces ${setup.files.rates}. Cancel to keep that.`),
    quiet("The first row has the titles, which may name a unit, as in “capacity (m3)”. An empty row is left out. Nothing counts until it is saved."),
    scrolling("Rate card", h("table", { class: "preview" }, h("tbody", {}, lines))),
    h("p", {}),
    h("div", { class: "row" },
      h("button", { class: "primary" }, "Save the rate card"),
      button("Add a vehicle", grown(() => ({ rows: [...rows, rows[0].map(() => "")] }), "tr:last-child input"), { "data-repeats": true }),
      button("Add a column", grown(() => ({ rows: rows.map((row) => [...row, ""]), units: units && [...units, ""] }), "td:last-child input"), { "data-repeats": true }),
      button("Cancel", close),
    ),
  ));
}

const cardInUse = (setup) => setup.tables.find((table) => table.is_used && table.role === "rates")?.id;
export const hasUnsavedCard = (setup) => draftOf(setup).read() !== null;

export function rateCard(setup, preview) {
  const place = h("div");
  const begun = draftOf(setup).read();
  const original = cardInUse(setup);
  if (begun || !preview) {
    editor(setup, begun ?? { rows: structuredClone(BLANK_CARD), original }, place);
    return card("Rate card", !preview && h("p", {}, "Add its file, or type your vehicles here."), place);
  }
  const edit = () => {
    const units = preview.columns.map((column) => column.under_title);
    const rows = [preview.columns.map((column) => column.title), ...structuredClone(preview.rows)];
    editor(setup, { rows, units: units.some(Boolean) ? units : null, original }, place);
    place.querySelector("input").focus();
  };
  const below = preview.is_whole ? button("Edit the rate card", edit) : quiet("These are its first rows. Edit so long a card in its own file.");
  fill(place, previewTable(setup, "rates", preview), h("p", {}), below);
  return card("Rate card", place);
}
