// Dropping files, and the list of those that a set-up has.

import { call, redraw } from "./api.js";
import { button, card, dayName, h, list, quiet, remark, select, timeName } from "./dom.js";

const ROLES = {
  orders: "Orders", rates: "Rate card", tariff: "Tariff", lane_rates: "Lane rates", products: "Products",
  spot: "Spot prices by date", delivered: "Capacity delivered", open: "Open orders, to dispatch",
};
const EXPORTS_SHOWN = 3;
const SHORT_DATE = { weekday: undefined, year: "numeric" };

/** One file that is refused does not keep out the others. Returns the reasons. */
export async function upload(setupId, files, role) {
  const drop = String(Math.random());
  const refusals = [];
  for (const file of files) {
    const query = new URLSearchParams({ name: file.name, drop, ...(role && { role }) });
    await call("POST", `/setups/${setupId}/files?${query}`, file).catch((error) => refusals.push(error.message));
  }
  return refusals;
}

export function showRefusals(refusals) {
  if (refusals.length) throw new Error(refusals.join(" "));
}

/** What a drop zone of this set-up does with its files. */
export const takeFiles = (setup, role) => async (files) => {
  const refusals = await upload(setup.id, files, role);
  await redraw();
  showRefusals(refusals);
};

export function dropZone(take, label, isSlim, ...text) {
  const taken = async (files) => {
    if (!files.length) return;
    zone.setAttribute("aria-busy", "true");
    await take([...files]).finally(() => {
      zone.removeAttribute("aria-busy");
      input.value = ""; // or choosing the same file again would do nothing
    });
  };
  const input = h("input", { type: "file", multiple: true, class: "hidden", onchange: (event) => taken(event.target.files) });
  const zone = h(
    "div",
    {
      class: isSlim ? "drop slim" : "drop",
      ondragover: () => zone.classList.add("over"),
      ondragleave: () => zone.classList.remove("over"),
      ondrop(event) {
        zone.classList.remove("over");
        return taken(event.dataTransfer.files);
      },
    },
    text,
    h("label", { class: isSlim ? "button" : "button primary" }, label, input),
  );
  return zone;
}

/** What the last change of the files did, and the way back. */
export function lastChange(setup) {
  const change = setup.last_change;
  if (!change) return null;
  const undo = button("Undo", () => call("POST", `/setups/${setup.id}/undo`).then(redraw));
  const notices = change.notices.length > 0 && list(change.notices);
  return remark("idea", `What changed on ${timeName(change.made)}`, notices, h("div", { class: "row" }, undo));
}

export const gaps = (setup) => setup.coverage.gaps.map((text) => remark("", "Dates are missing.", text));

function tableRow(setup, table) {
  const path = `/setups/${setup.id}/files/${table.id}`;
  const name = table.sheets.length ? `${table.file} (${table.sheets.join(", ")})` : table.file;
  const onchange = (event) => call("PATCH", path, { role: event.target.value }).then(redraw);
  const labels = table.is_used ? ROLES : { "": "Use it as…", ...ROLES };
  const roles = select(labels, table.is_used ? table.role : "", { id: `file-${table.id}`, "aria-label": `What ${name} is`, onchange });
  const action = (text, method, body) => button(text, () => call(method, path, body).then(redraw), { class: "link", "aria-label": `${text}: ${name}` });
  const isFurther = !table.is_used && table.role === "orders" && setup.files.orders;
  const dates = table.first && `${dayName(table.first, SHORT_DATE)} to ${dayName(table.last, SHORT_DATE)}, ${table.rows.toLocaleString("en-GB")} rows`;
  return h("div", { class: "file" },
    h("a", { href: `/api${path}` }, name),
    h("span", { class: "quiet small" }, dates || `Added on ${timeName(table.added)}`),
    h("div", { class: "row" }, roles, table.is_used && action("Set aside", "DELETE"), isFurther && action("Add to the orders", "PATCH", { role: "orders", joining: "beside" })),
  );
}

export function filesCard(setup) {
  const rows = (tables) => h("div", { class: "stack" }, tables.map((table) => tableRow(setup, table)));
  const place = (table) => Object.keys(ROLES).indexOf(table.role);
  const used = setup.tables.filter((table) => table.is_used).sort((one, other) => place(one) - place(other));
  const older = used.filter((table) => table.role === "orders").slice(0, -EXPORTS_SHOWN);
  const earlier = setup.tables.filter((table) => !table.is_used && !table.question).reverse();
  return card("Files",
    setup.coverage.text && h("p", {}, setup.coverage.text),
    dropZone(takeFiles(setup), "Add files", true, quiet("Drop next week's export, or new prices, here.")),
    older.length > 0 && h("details", { class: "older" }, h("summary", {}, `${older.length} more in use for the orders`), rows(older)),
    rows(used.filter((table) => !older.includes(table))),
    earlier.length > 0 && h("details", { class: "earlier" }, h("summary", {}, `Earlier files (${earlier.length})`), rows(earlier)),
  );
}
