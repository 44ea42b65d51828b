// The first screen: new files, an example, or a saved set-up.

import { call, get, go, redraw, startRun } from "./api.js";
import { button, card, h, quiet, table, timeName } from "./dom.js";
import { dropZone, showRefusals, upload } from "./files.js";

const EXAMPLES = [
  ["parcels", "plan", "Parcels", "Half a year of orders and three vehicles. Gives a standing booking."],
  ["book", "schedule", "Pallets with an order book", "Orders placed ahead, with due dates. Gives next week's bookings."],
  ["freight", "plan", "Lanes and a tariff", "Chilled goods, four lanes and groupage. Gives a standing booking."],
];

async function begin(files) {
  const { id } = await call("POST", "/setups", {});
  const refusals = await upload(id, files);
  if (refusals.length === files.length) await call("DELETE", `/setups/${id}`);
  else {
    const named = (await get(`/setups/${id}`)).files.orders ?? files[0].name;
    await call("PATCH", `/setups/${id}`, { name: named.replace(/\.\w+$/, "").slice(0, 120) || "Orders" });
    await go(`/${id}/check`);
  }
  showRefusals(refusals);
}

function exampleTile([example, kind, title, text]) {
  const tryIt = async () => startRun((await call("POST", "/setups", { example })).id, { kind });
  return button([h("b", {}, title), h("span", { class: "quiet" }, text)], tryIt, { class: "tile" });
}

function savedRow(setup) {
  async function remove() {
    if (!confirm(`Delete “${setup.name}”, with its files and runs?`)) return;
    await call("DELETE", `/setups/${setup.id}`);
    redraw();
  }
  const removal = button("Delete", remove, { class: "link", "aria-label": `Delete ${setup.name}` });
  return [h("a", { href: `#/${setup.id}/check` }, setup.name), [...new Set(Object.values(setup.files))].join(", "), timeName(setup.made), removal];
}

export async function startScreen(screen) {
  const setups = await get("/setups");
  const columns = ["Set-up", "Files", "Made", h("span", { class: "hidden" }, "Delete")];
  screen.show(
    h("div", { class: "hero" },
      h("h1", {}, "What should you book, before you know the orders?"),
      h("p", { class: "quiet" }, "Too few vehicles means dear spot capacity, and too many means paying for air. Bring your past orders and your rate card."),
    ),
    dropZone(begin, "Choose files", false, h("h2", {}, "Drop your order export and rate card here"), quiet("CSV, Excel or Parquet, as they come. One workbook with both will do, and a rate card can be typed in.")),
    setups.length > 0 && card("Saved set-ups", table({ title: "Saved set-ups", columns, rows: setups.map(savedRow), right: [3] })),
    h("h2", {}, "Or try a synthetic example"),
    h("div", { class: "three" }, EXAMPLES.map(exampleTile)),
  );
}
