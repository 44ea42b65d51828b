// The first rows of a table, with what each column was taken for.

import { change } from "./api.js";
import { h, scrolling, select, typedIn } from "./dom.js";

/** @type {Record<string, string>} */
const ROLES = {
  date: "Date it travels",
  size: "Size",
  weight: "Weight",
  quantity: "Quantity",
  depot: "Depot",
  id: "Order number",
  overflow: "Price by tariff",
  placed: "Date placed",
  cancelled: "Date cancelled",
  due: "Date due",
  consignee: "Consignee",
  apart: "Travels apart",
  name: "Vehicle",
  capacity: "Capacity",
  cost: "Contract price",
  count: "Most to book",
  spot_cost: "Spot price",
  spot_count: "Most to hire",
  max_weight: "Payload",
  min_count: "Least to book",
  min_if_booked: "Least if booked",
  loss_cost: "Cost of lost room",
  use_cost: "Cost of use",
  accepts: "Goods it takes",
  length: "Length",
  width: "Width",
  height: "Height",
  rule: "A limit, class or price",
};
// Stands for a role that l2o found, and that cannot be chosen by hand.
const AS_READ = "as read";

/** @param {Preview} preview @param {PreviewColumn} column @param {Attributes} attributes */
function roleSelect(preview, { role }, attributes) {
  /** @type {Record<string, string>} */
  const labels = {
    "": role || !preview.is_read ? "Let l2o decide" : "Not used",
    ignored: "Leave out",
    ...Object.fromEntries(preview.roles.map((each) => [each, ROLES[each]])),
  };
  if (role in labels) return select(labels, role, attributes);
  return select({ ...labels, [AS_READ]: ROLES[role] }, AS_READ, attributes);
}

/** @param {Setup} setup @param {string} name @param {Preview} preview @param {number} at */
function columnHead(setup, name, preview, at) {
  const column = preview.columns[at];
  const { title } = column;
  const path = `/setups/${setup.id}`;
  const roles = roleSelect(preview, column, {
    id: `${name}-use-${at}`,
    "aria-label": `Use of the column ${title}`,
    onchange: (event) =>
      change("PUT", `${path}/columns`, { table: name, title, role: typedIn(event) }),
  });
  const option = preview.units[column.role];
  const unit = h("input", {
    id: `${name}-unit-${at}`,
    value: column.unit,
    placeholder: "unit",
    "aria-label": `Unit of the column ${title}`,
    onchange: (event) =>
      change("POST", `${path}/answers`, { options: { [option]: typedIn(event).trim() || null } }),
  });
  const shown = h("b", {}, title || "(no title)");
  return h("th", { scope: "col" }, shown, title && roles, option && unit);
}

/** @param {Setup} setup @param {"orders" | "rates"} name @param {Preview} preview */
export function previewTable(setup, name, preview) {
  const isUsed = preview.columns.map(({ role }) => (role ? role !== "ignored" : !preview.is_read));
  const titles = preview.columns.map((_, at) => columnHead(setup, name, preview, at));
  const rows = preview.rows.map((texts) => {
    const cells = texts.map((text, at) => h("td", { class: !isUsed[at] && "unused" }, text));
    return h("tr", {}, cells);
  });
  const parts = [h("thead", {}, h("tr", {}, titles)), h("tbody", {}, rows)];
  return scrolling(`First rows of the ${name}`, h("table", { class: "preview" }, parts));
}
