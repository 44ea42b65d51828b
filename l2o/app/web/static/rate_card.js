// The rate card, and its editor.

import { call, redraw } from "./api.js";
import {
  aside,
  block,
  button,
  card,
  fill,
  form,
  h,
  paragraph,
  quiet,
  remark,
  row,
  scrolling,
  submit,
  typedIn,
} from "./dom.js";
import { firstRows, previewLink } from "./preview.js";

/**
 * What has been typed. It outlives a redraw and a refresh, until it is saved or cancelled.
 * @typedef {object} Draft
 * @property {string[][]} rows The titles, and then a row for each vehicle.
 * @property {string[] | null} [units] If the card has a row of those.
 * @property {string} [original] The id of the card that was in use when it was begun.
 */

const BLANK_CARD = [
  ["name", "capacity", "cost", "spot cost"],
  ["", "", "", ""],
  ["", "", "", ""],
];
const HOW_TO_TYPE =
  "The first row has the titles, which may name a unit, as in “capacity (m3)”. " +
  "An empty row is left out. Nothing counts until it is saved.";

/** @param {Setup} setup */
const draftKey = (setup) => `card-${setup.id}`;

/** @param {Setup} setup @returns {Draft | null} */
const readDraft = (setup) => JSON.parse(sessionStorage.getItem(draftKey(setup)) ?? "null");

/** @param {Setup} setup @param {Draft} draft */
const keepDraft = (setup, draft) => sessionStorage.setItem(draftKey(setup), JSON.stringify(draft));

/** @param {Setup} setup */
export const hasUnsavedCard = (setup) => readDraft(setup) !== null;

/** @param {Setup} setup */
const cardInUse = (setup) =>
  setup.tables.find((table) => table.is_used && table.role === "rates")?.id;

/** @param {Setup} setup @param {Draft} draft */
function draftTable(setup, draft) {
  const [titles, ...vehicles] = draft.rows;
  /** @param {number} column */
  const title = (column) => titles[column] || `Column ${column + 1}`;
  /** @param {string[]} texts @param {(column: number) => string} labelOf */
  function line(texts, labelOf) {
    const cells = texts.map((value, column) => {
      /** @type {Action} */
      const oninput = (event) => {
        texts[column] = typedIn(event);
        keepDraft(setup, draft);
      };
      return h("td", {}, h("input", { value, "aria-label": labelOf(column), oninput }));
    });
    return h("tr", {}, cells);
  }
  const lines = [
    line(titles, (column) => `Title of column ${column + 1}`),
    draft.units && line(draft.units, (column) => `Unit of ${title(column)}`),
    vehicles.map((texts, at) => line(texts, (column) => `${title(column)} of vehicle ${at + 1}`)),
  ];
  return scrolling("Rate card", h("table", { class: "preview" }, h("tbody", {}, lines)));
}

/** @param {Setup} setup @param {Draft} draft */
function overtaken(setup, draft) {
  if (!cardInUse(setup) || draft.original === cardInUse(setup)) return null;
  const effect = `Saving replaces ${setup.files.rates}. Cancel to keep that.`;
  return remark("warn", "Another rate card has come since you began this one.", effect);
}

/**
 * @param {Setup} setup @param {Draft} draft @param {HTMLElement} place
 * @param {string} [focus] A selector for the input that gets the focus.
 */
function showEditor(setup, draft, place, focus) {
  const { rows, units } = draft;
  /** @param {Draft} larger @param {string} newInput */
  function grow(larger, newInput) {
    keepDraft(setup, larger);
    showEditor(setup, larger, place, newInput);
  }
  function addVehicle() {
    grow({ ...draft, rows: [...rows, rows[0].map(() => "")] }, "tr:last-child input");
  }
  function addColumn() {
    const wider = rows.map((texts) => [...texts, ""]);
    grow({ ...draft, rows: wider, units: units && [...units, ""] }, "td:last-child input");
  }
  function close() {
    sessionStorage.removeItem(draftKey(setup));
    return redraw();
  }
  async function save() {
    await call("PUT", `/setups/${setup.id}/card`, { rows, units: units ?? [] });
    await close();
  }
  const actions = row(
    submit("Save the rate card", true),
    button("Add a vehicle", addVehicle, { "data-repeats": true }),
    button("Add a column", addColumn, { "data-repeats": true }),
    button("Cancel", close),
  );
  const advice = [overtaken(setup, draft), quiet(HOW_TO_TYPE)];
  fill(place, form(save, advice, draftTable(setup, draft), paragraph(), actions));
  if (focus) /** @type {HTMLElement} */ (place.querySelector(focus)).focus();
}

/** @param {Setup} setup @param {import("./columns.js").Shown} [shown] */
export function rateCard(setup, shown) {
  const place = block();
  const begun = readDraft(setup);
  const original = cardInUse(setup);
  if (begun || !shown) {
    showEditor(setup, begun ?? { rows: structuredClone(BLANK_CARD), original }, place);
    const invitation = !shown && paragraph("Add its file, or type your vehicles here.");
    return card("Rate card", invitation, place);
  }
  const { preview } = shown;
  const edit = () => {
    const units = preview.columns.map((column) => column.under_title);
    const rows = [preview.columns.map((column) => column.title), ...structuredClone(preview.rows)];
    const draft = { rows, units: units.some(Boolean) ? units : null, original };
    showEditor(setup, draft, place, "input");
  };
  const below = preview.is_whole
    ? button("Edit the rate card", edit)
    : aside("To change so long a card, edit its file.");
  fill(place, firstRows(shown), paragraph(), row(previewLink(setup, "rates"), below));
  return card("Rate card", place);
}
