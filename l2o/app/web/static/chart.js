// Demand by day, with what is booked and what is forecast.

import { quiet, svg } from "./dom.js";
import { amount, DAY_MS, dateName, dayAfter, fullDateName } from "./format.js";

const [WIDTH, HEIGHT] = [760, 230];
const [LEFT, RIGHT, TOP, BOTTOM] = [58, WIDTH - 16, 22, HEIGHT - 26]; // the plot's edges
const BAR_MARGIN = 0.12; // of a date's width, on each side
const DATES_NAMED = 5;
const MOST_STEPS = 4;

/** A round distance between grid lines. @param {number} top */
function roundStep(top) {
  const power = 10 ** Math.floor(Math.log10(top / MOST_STEPS));
  return power * ([1, 2, 5].find((factor) => MOST_STEPS * factor * power >= top) ?? 10);
}

/** Dates run to the right, and sizes upwards. */
class Plot {
  /** @param {IsoDate[]} dates @param {number} highest */
  constructor(dates, highest) {
    const sorted = dates.toSorted();
    this.first = sorted[0];
    this.dateCount = this.offset(sorted[sorted.length - 1]) + 1;
    this.dateWidth = (RIGHT - LEFT) / this.dateCount;
    this.step = roundStep(highest);
    this.stepCount = Math.ceil(highest / this.step);
  }

  /** @param {IsoDate} date */
  offset(date) {
    return (Date.parse(date) - Date.parse(this.first)) / DAY_MS;
  }

  /** @param {IsoDate} date @param {number} across From 0 at its left edge to 1 at its right. */
  x(date, across) {
    return LEFT + this.dateWidth * (this.offset(date) + across);
  }

  /** @param {number} size */
  y(size) {
    return BOTTOM - ((BOTTOM - TOP) * size) / (this.step * this.stepCount);
  }

  /** @param {string} kind @param {number} size */
  level(kind, size, x1 = LEFT, x2 = RIGHT) {
    return svg("line", { class: kind, x1, x2, y1: this.y(size), y2: this.y(size) });
  }

  /** @param {string} kind @param {IsoDate} date @param {number} low @param {number} high */
  bar(kind, date, low, high) {
    return svg("rect", {
      class: `bar ${kind}`,
      "data-date": date,
      x: this.x(date, BAR_MARGIN),
      width: (1 - 2 * BAR_MARGIN) * this.dateWidth,
      y: this.y(high),
      height: this.y(low) - this.y(high),
    });
  }

  axes() {
    const sizes = Array.from({ length: this.stepCount + 1 }, (_, at) => at * this.step);
    const dates = Array.from({ length: DATES_NAMED }, (_, at) =>
      dayAfter(this.first, Math.floor(((at + 0.5) * this.dateCount) / DATES_NAMED)),
    );
    const sizeLabels = sizes.map((size) =>
      svg("text", { x: LEFT - 8, y: this.y(size) + 4, "text-anchor": "end" }, amount(size)),
    );
    const dateLabels = [...new Set(dates)].map((date) =>
      svg("text", { x: this.x(date, 0.5), y: HEIGHT - 6, "text-anchor": "middle" }, dateName(date)),
    );
    return [sizes.map((size) => this.level("grid", size)), sizeLabels, dateLabels];
  }

  /** @param {PastDay} day */
  pastDay({ date, total, is_hired: needsSpot }) {
    if (!needsSpot) return this.bar("", date, 0, total);
    const triangle = `M${this.x(date, 0.5)} ${this.y(total) - 2}l-3 -6h6z`;
    return [this.bar("hired", date, 0, total), svg("path", { class: "mark", d: triangle })];
  }

  /** @param {ScheduledDay} day */
  forecastDay({ date, demand, capacity }) {
    return [
      this.bar("range", date, demand.low, demand.high),
      this.level("middle", demand.median, this.x(date, BAR_MARGIN), this.x(date, 1 - BAR_MARGIN)),
      this.level("booked", capacity, this.x(date, 0), this.x(date, 1)),
    ];
  }

  /** A date's whole column, to click on. @param {PastDay} day @param {Action} onclick */
  target({ date, total }, onclick) {
    const area = { x: this.x(date, 0), width: this.dateWidth, y: TOP, height: BOTTOM - TOP };
    const tip = svg("title", {}, `${fullDateName(date)}: ${amount(total)}`);
    return svg("rect", { class: "pick", ...area, onclick }, tip);
  }
}

/** @param {ChartData} data */
function legend({ past = [], days = [], capacity }) {
  const sentences = [];
  if (past.some((day) => day.is_hired)) sentences.push("▼ marks days that need spot vehicles.");
  if (capacity || days.length) sentences.push("The dashed line is the booked capacity.");
  if (days.length) sentences.push("Boxes hold 80% of the forecast, around its middle.");
  return sentences.length > 0 && quiet(sentences.join(" "));
}

/** @param {ChartData} data @param {(date: IsoDate) => unknown} [onpick] */
export function demandChart(data, onpick) {
  const { past = [], days = [], capacity = 0, unit, measure = "size" } = data;
  const sizes = [
    capacity,
    ...past.map((day) => day.total),
    ...days.flatMap((day) => [day.demand.high, day.capacity]),
  ];
  const highest = Math.max(...sizes) || 1;
  const dates = [...past, ...days].map((day) => day.date);
  const plot = new Plot(dates, highest);
  const coming = days.map(({ date, demand }) => ({ date, total: demand.median }));
  const title = `Total ${measure} of each day's orders${unit ? `, in ${unit}` : ""}`;
  const label = `${title}. The highest is ${amount(highest)}.`;
  const chart = svg(
    "svg",
    { class: "chart", viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: "img", "aria-label": label },
    svg("text", { x: 0, y: 10 }, title),
    plot.axes(),
    past.map((day) => plot.pastDay(day)),
    capacity > 0 && plot.level("booked", capacity),
    days.map((day) => plot.forecastDay(day)),
    (coming.length ? coming : past).map((day) => plot.target(day, () => onpick?.(day.date))),
  );
  return [chart, legend(data)];
}
