// How each vehicle of one date is filled.

import { get } from "./api.js";
import { fill, h, link, paragraph, quiet, table } from "./dom.js";
import { amount, fullDateName, percent } from "./format.js";
import { loadPlans } from "./load_plan.js";

const STAGES = {
  booked: "Booked",
  spot: "Spot",
  overflow: "Tariff",
  unserved: "Unserved",
  held: "Held",
};
const MOST_ORDERS_NAMED = 12; // the server names no more

/** @param {Load} load @param {boolean} hasOrders */
function loadRow({ stage, vehicle, share, limit, items, size, orders }, hasOrders) {
  const meter = h("meter", { value: share, "aria-hidden": "true" });
  const cells = [
    STAGES[stage],
    h("span", { class: "unbroken" }, vehicle),
    h("span", { class: "figure" }, share != null && [meter, `${percent(share)} by ${limit}`]),
    amount(items),
    amount(size),
  ];
  const named = orders.join(", ") + (orders.length === MOST_ORDERS_NAMED ? ", …" : "");
  if (hasOrders) cells.push(h("div", { class: "orders" }, named));
  return cells;
}

/** @param {string} [unit] */
function sizeTitle(unit) {
  if (unit === "pallets") return "Pallets";
  return unit ? `Size (${unit})` : "Size";
}

/** @param {Run} run */
const sheetsLink = (run) =>
  link("Load sheets to print", `/api/runs/${run.id}/downloads/load-sheets.html`, {
    class: "button",
    target: "_blank",
  });

/** @param {HTMLElement} place @param {Run} run @param {View} view @param {IsoDate} date */
export async function showLoads(place, run, view, date) {
  /** @type {Load[]} */
  const loads = await get(`/runs/${run.id}/loads/${date}`);
  const title = `Loads on ${fullDateName(date)}`;
  const hasOrders = loads.some((load) => load.orders.length);
  const columns = ["How", "Vehicle", "Fill", "Items", sizeTitle(view.unit)];
  if (hasOrders) columns.push("Orders");
  const rows = loads.map((load) => loadRow(load, hasOrders));
  const plans = loads.flatMap((load) => load.plan ?? []);
  fill(
    place,
    h("h2", {}, title),
    view.days && quiet("On a forecast day of the likely size."),
    rows.length ? table({ title, columns, rows }) : paragraph("Nothing is carried on this date."),
    plans.length > 0 && loadPlans(plans, view.date && sheetsLink(run)),
  );
  for (const each of document.querySelectorAll("[data-date]")) {
    each.classList.toggle("chosen", each.getAttribute("data-date") === date);
  }
}
