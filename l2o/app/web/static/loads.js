// How each vehicle of one date is filled.

import { get } from "./api.js";
import { amount, dayName, fill, h, percent, quiet, table } from "./dom.js";

const STAGES = { booked: "Booked", spot: "Hired", overflow: "By the tariff", unserved: "No room", held: "Held" };

function loadRow(load, hasOrders) {
  const filled = load.share != null && [h("meter", { value: load.share, "aria-hidden": "true" }), `${percent(load.share)} by ${load.limit}`];
  const orders = load.orders.join(", ") + (load.orders.length === 12 ? ", …" : "");
  return [STAGES[load.stage], h("span", { class: "unbroken" }, load.vehicle), h("span", { class: "figure" }, filled), amount(load.items), amount(load.size), ...(hasOrders ? [orders] : [])];
}

export async function showLoads(place, run, view, date) {
  const loads = await get(`/runs/${run.id}/loads/${date}`);
  const hasOrders = loads.some((load) => load.orders.length);
  const columns = ["How", "Vehicle", "Fill", "Items", view.unit === "pallets" ? "Pallets" : `Size${view.unit ? ` (${view.unit})` : ""}`, ...(hasOrders ? ["Orders"] : [])];
  const title = `Loads on ${dayName(date, { year: "numeric" })}`;
  fill(place,
    h("h2", {}, title),
    view.days && quiet("On a forecast day of the likely size."),
    loads.length ? table({ title, columns, rows: loads.map((load) => loadRow(load, hasOrders)) }) : h("p", {}, "Nothing is carried on this date."),
  );
  for (const each of document.querySelectorAll("[data-date]")) each.classList.toggle("chosen", each.dataset.date === date);
}
