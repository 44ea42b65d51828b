// The first screen: new files, an example, or a saved set-up.

import { call, change, get, go, startRun } from "./api.js";
import { button, card, forScreenReaders, h, link, linkButton, quiet, table, tiles } from "./dom.js";
import { dropZone, showRefusals, upload } from "./files.js";
import { timeName } from "./format.js";

const LONGEST_NAME = 120;
const PITCH =
  "Too few vehicles means expensive spot capacity, and too many means paying for air. " +
  "Bring your past orders and your rate card.";
const FILE_TYPES =
  "CSV, Excel or Parquet, as they come. " +
  "One workbook with both will do, and a rate card can be typed in.";
/** @type {{example: string, kind: RunKind, title: string, text: string}[]} */
const EXAMPLES = [
  {
    example: "parcels",
    kind: "plan",
    title: "Parcels",
    text: "Half a year of orders and three vehicles. Gives a standing booking.",
  },
  {
    example: "book",
    kind: "schedule",
    title: "Pallets with an order book",
    text: "Orders placed ahead, with due dates. Gives next week's bookings.",
  },
  {
    example: "freight",
    kind: "plan",
    title: "Lanes and a tariff",
    text: "Chilled goods, four lanes and a carrier's tariff. Gives a standing booking.",
  },
];

/** @param {File[]} files */
async function startWith(files) {
  const { id } = await call("POST", "/setups", {});
  const refusals = await upload(id, files);
  if (refusals.length === files.length) {
    await call("DELETE", `/setups/${id}`);
  } else {
    /** @type {Setup} */
    const setup = await get(`/setups/${id}`);
    const stem = (setup.files.orders ?? files[0].name).replace(/\.\w+$/, "");
    await call("PATCH", `/setups/${id}`, { name: stem.slice(0, LONGEST_NAME) || "Orders" });
    await go(`/${id}/check`);
  }
  showRefusals(refusals);
}

/** @param {(typeof EXAMPLES)[number]} example */
function exampleTile({ example, kind, title, text }) {
  async function tryIt() {
    const { id } = await call("POST", "/setups", { example });
    await startRun(id, { kind });
  }
  const content = [h("b", {}, title), h("span", { class: "quiet" }, text)];
  return button(content, tryIt, { class: "tile" });
}

/** @param {Setup} setup */
function savedRow(setup) {
  const remove = () =>
    confirm(`Delete “${setup.name}”, with its files and runs?`) &&
    change("DELETE", `/setups/${setup.id}`);
  return [
    link(setup.name, `#/${setup.id}/check`),
    [...new Set(Object.values(setup.files))].join(", "),
    timeName(setup.made),
    linkButton("Delete", remove, setup.name),
  ];
}

/** @param {Setup[]} setups */
function savedCard(setups) {
  const title = "Saved set-ups";
  const columns = ["Set-up", "Files", "Made", forScreenReaders("Delete")];
  return card(title, table({ title, columns, rows: setups.map(savedRow), right: [3] }));
}

/** @param {Visit} visit */
export async function startScreen(visit) {
  /** @type {Setup[]} */
  const setups = await get("/setups");
  const title = h("h1", {}, "What should you book, before you know the orders?");
  const invitation = [h("h2", {}, "Drop your order export and rate card here"), quiet(FILE_TYPES)];
  visit.show(
    h("div", { class: "hero" }, title, h("p", { class: "quiet" }, PITCH)),
    dropZone(startWith, "Choose files", invitation, { isLarge: true }),
    setups.length > 0 && savedCard(setups),
    h("h2", {}, "Or try a synthetic example"),
    tiles(EXAMPLES.map(exampleTile)),
  );
}
