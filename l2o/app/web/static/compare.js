// The saved runs of a set-up, and some of them side by side.

import { change } from "./api.js";
import {
  card,
  fill,
  forScreenReaders,
  h,
  heading,
  link,
  linkButton,
  paragraph,
  table,
} from "./dom.js";
import { timeName } from "./format.js";
import { markName, runLink, runName } from "./runs.js";

const STATUS = {
  queued: "Waiting",
  running: "Running",
  done: "Done",
  stopped: "Stopped early",
  failed: "No answer",
};
const CHOSEN_AT_FIRST = 3;

/** @param {Run} run */
const hasFigures = (run) => Object.keys(run.figures).length > 0;

/** @param {Run} run */
function statusOf(run) {
  const parts = [STATUS[run.status]];
  if (run.mark) parts.push(`marked as ${markName(run)}`);
  if (run.is_outdated && ["done", "stopped"].includes(run.status)) parts.push("from earlier data");
  return parts.join(", ");
}

/** @param {Run[]} runs */
function sideBySide(runs) {
  if (!runs.length) return paragraph("Tick some runs below to set them side by side.");
  const names = [...new Set(runs.flatMap((run) => Object.keys(run.figures)))];
  const rows = names.map((name) => [name, ...runs.map((run) => run.figures[name] ?? "-")]);
  if (runs.some((run) => run.status === "stopped")) {
    rows.push(["Status", ...runs.map((run) => STATUS[run.status])]);
  }
  if (runs.some((run) => run.is_outdated)) {
    rows.push(["Data", ...runs.map((run) => (run.is_outdated ? "Earlier" : "Current"))]);
  }
  const columns = ["Figure", ...runs.map(runLink)];
  return table({ title: "Side by side", columns, rows, right: runs.map((_, at) => at + 1) });
}

/** @param {Run} run @param {boolean} isChosen @param {Action} onchange */
function savedRow(run, isChosen, onchange) {
  const name = `${runName(run)}, ${timeName(run.made)}`;
  const tick = h("input", {
    type: "checkbox",
    checked: isChosen,
    disabled: !hasFigures(run),
    "aria-label": `Compare ${name}`,
    onchange,
  });
  const remove = () => confirm(`Delete the run “${name}”?`) && change("DELETE", `/runs/${run.id}`);
  const removal = linkButton("Delete", remove, name);
  return [tick, runLink(run), statusOf(run), timeName(run.made), removal];
}

/** @param {SetupVisit} visit */
export function compareScreen({ setup, runs, show }) {
  const chosen = new Set(runs.filter(hasFigures).slice(0, CHOSEN_AT_FIRST));
  const place = h("div", { "aria-live": "polite" });
  const compare = () => fill(place, sideBySide(runs.filter((run) => chosen.has(run)).reverse()));
  const rows = runs.map((run) =>
    savedRow(run, chosen.has(run), () => {
      if (!chosen.delete(run)) chosen.add(run);
      compare();
    }),
  );
  compare();
  const columns = ["Compare", "Run", "Status", "Made", forScreenReaders("Delete")];
  const all = card("All runs", table({ title: "All runs", columns, rows, right: [4] }));
  const newRun = link("New run", `#/${setup.id}/decide`, { class: "button primary" });
  show(
    heading("Saved runs", setup.name, newRun),
    runs.length ? [card("Side by side", place), all] : card("", "There are no runs yet."),
  );
}
