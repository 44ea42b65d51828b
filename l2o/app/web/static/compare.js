// The saved runs of a set-up, and some of them side by side.

import { call, redraw } from "./api.js";
import { button, card, dayName, fill, h, heading, table, timeName } from "./dom.js";

const KINDS = { plan: "Standing booking", schedule: "Coming dates", dispatch: "Dispatch", backtest: "Backtest" };
const STATUS = { queued: "Waiting", running: "Running", done: "Done", stopped: "Stopped early", failed: "No answer" };
const CHOSEN_AT_FIRST = 3;

/** What sets a run apart from a plain one of its kind. */
export function runName({ request, dates }) {
  const growth = Math.round(1000 * ((request.scale_demand ?? 1) - 1)) / 10;
  const prices = (option, kind) => Object.entries(request[option] ?? {}).map(([name, price]) => `${name} at ${price}${kind}`);
  const when = dates ? (request.kind === "dispatch" ? ` of ${dayName(dates[1])}` : ` from ${dayName(dates[0])}`) : "";
  const parts = [
    KINDS[request.kind] + when,
    (request.fixed || (request.booking && (request.kind === "plan" || request.based_on))) && "changed by hand",
    growth && `${growth > 0 ? "+" : ""}${growth}% demand`,
    request.wait && `${request.wait} day${request.wait > 1 ? "s" : ""} of slack`,
    ...prices("prices", ""),
    ...prices("spot_prices", " spot"),
  ];
  return request.name ?? parts.filter(Boolean).join(", ");
}

export const markName = (run) => (run.request.kind === "dispatch" ? "sent" : "booked");
const hasAnswer = (run) => ["done", "stopped"].includes(run.status);
const statusOf = (run) => [STATUS[run.status], run.mark > 0 && `marked as ${markName(run)}`, run.is_outdated && hasAnswer(run) && "from earlier data"].filter(Boolean).join(", ");
const link = (run) => h("a", { href: `#/${run.setup}/run/${run.id}` }, runName(run));

function sideBySide(runs) {
  if (!runs.length) return h("p", {}, "Tick some runs below to set them side by side.");
  const names = [...new Set(runs.flatMap((run) => Object.keys(run.figures)))];
  const rows = names.map((name) => [name, ...runs.map((run) => run.figures[name] ?? "-")]);
  if (runs.some((run) => run.status === "stopped")) rows.push(["Status", ...runs.map((run) => STATUS[run.status])]);
  if (runs.some((run) => run.is_outdated)) rows.push(["Data", ...runs.map((run) => (run.is_outdated ? "Earlier" : "Current"))]);
  return table({ title: "Side by side", columns: ["Figure", ...runs.map(link)], rows, right: runs.map((_, at) => at + 1) });
}

export function compareScreen({ setup, runs, show }) {
  const hasFigures = (run) => Object.keys(run.figures).length > 0;
  const chosen = new Set(runs.filter(hasFigures).slice(0, CHOSEN_AT_FIRST));
  const place = h("div", { "aria-live": "polite" });
  const compare = () => fill(place, sideBySide(runs.filter((run) => chosen.has(run)).reverse()));
  const rows = runs.map((run) => {
    const name = `${runName(run)}, ${timeName(run.made)}`;
    const onchange = () => {
      if (!chosen.delete(run)) chosen.add(run);
      compare();
    };
    const tick = h("input", { type: "checkbox", checked: chosen.has(run), disabled: !hasFigures(run), "aria-label": `Compare ${name}`, onchange });
    const remove = () => confirm(`Delete the run “${name}”?`) && call("DELETE", `/runs/${run.id}`).then(redraw);
    return [tick, link(run), statusOf(run), timeName(run.made), button("Delete", remove, { class: "link", "aria-label": `Delete ${name}` })];
  });
  compare();
  const columns = ["Compare", "Run", "Status", "Made", h("span", { class: "hidden" }, "Delete")];
  show(
    heading("Saved runs", setup.name, h("a", { class: "button primary", href: `#/${setup.id}/decide` }, "New run")),
    runs.length ? [card("Side by side", place), card("All runs", table({ title: "All runs", columns, rows, right: [4] }))] : card("", "There are no runs yet."),
  );
}
