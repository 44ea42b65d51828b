// Dropping files, and the list of those that a set-up has.

import { call, redraw } from "./api.js";
import { button, card, h, quiet, select } from "./dom.js";

const ROLES = {
  orders: "Orders", rates: "Rate card", tariff: "Tariff", lane_rates: "Lane rates", products: "Products",
  spot: "Spot prices by date", delivered: "Capacity delivered", open: "Open orders, to dispatch",
};

export async function upload(setup, files, role) {
  const taken = new Set();
  for (const file of files) {
    const query = new URLSearchParams({ name: file.name, ...(role && { role }) });
    const before = setup.files;
    setup = await call("POST", `/setups/${setup.id}/files?${query}`, file);
    const changed = Object.keys(setup.files).find((each) => setup.files[each] !== before[each]);
    if (taken.has(changed)) throw new Error(`Two of these files look like the ${ROLES[changed].toLowerCase()}, and ${file.name} was kept. Add the other one alone, and say what it is.`);
    if (changed) taken.add(changed);
  }
}

export function dropZone(take, label, isSlim, ...text) {
  const taken = async (files) => {
    if (!files.length) return;
    zone.setAttribute("aria-busy", "true");
    await take([...files]).finally(() => zone.removeAttribute("aria-busy"));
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

export function filesCard(setup) {
  const change = (method, role, body) => call(method, `/setups/${setup.id}/files/${role}`, body).then(redraw);
  const rows = Object.entries(setup.files).map(([role, name]) => {
    const onchange = (event) => change("PATCH", role, { role: event.target.value });
    const roles = select(ROLES, role, { id: `file-${name}`, "aria-label": `What ${name} is`, onchange });
    const remove = button("Remove", () => change("DELETE", role), { class: "link", "aria-label": `Remove ${name}` });
    return h("div", {}, h("p", {}, h("b", {}, name)), h("div", { class: "row" }, roles, remove));
  });
  const take = (files) => upload(setup, files).then(redraw);
  return card("Files", h("div", { class: "stack" }, rows), dropZone(take, "Add or replace files", true, quiet("Drop next week's export here.")));
}
