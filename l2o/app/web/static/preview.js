// The first rows of a table, with what each column was taken for.

import { detailInputs, useSelect } from "./columns.js";
import { h, link, quiet, scrolling } from "./dom.js";
import { TABLES } from "./files.js";
import { counted } from "./format.js";

/** @typedef {import("./columns.js").Shown} Shown */

const COLUMNS_SHOWN = 20;

/** @param {Setup} setup @param {string} name */
export const previewLink = (setup, name) =>
  link("Open the preview", `#/${setup.id}/table/${name}`, {
    class: "button",
    "aria-label": `Open the preview: ${TABLES[name]}`,
  });

/** @param {Shown} shown @param {number} at */
function columnHead(shown, at) {
  const { title, details } = shown.preview.columns[at];
  const unit = details.find(({ field }) => field === "unit");
  const controls = [useSelect(shown, at), unit && detailInputs(shown, at, unit)];
  return h("th", { scope: "col" }, h("b", {}, title), controls);
}

/** @param {Shown} shown */
export function firstRows(shown) {
  const { name, preview } = shown;
  const columns = preview.columns.slice(0, Math.min(COLUMNS_SHOWN, preview.rows[0]?.length ?? 0));
  if (!columns.length) return quiet("No rows were found. Mark the table in its preview.");
  const isUsed = columns.map(({ role }) => (role ? role !== "unused" : !preview.is_read));
  const titles = columns.map((_, at) => columnHead(shown, at));
  const rows = preview.rows.map((texts) => {
    const cells = columns.map((_, at) => h("td", { class: !isUsed[at] && "unused" }, texts[at]));
    return h("tr", {}, cells);
  });
  const parts = [h("thead", {}, h("tr", {}, titles)), h("tbody", {}, rows)];
  const more = preview.columns.length - columns.length;
  return [
    scrolling(`First rows of the ${name}`, h("table", { class: "preview" }, parts)),
    more > 0 && quiet(`The preview has ${counted(more, "more column")}.`),
  ];
}
