// Demand by day, with what is booked and what is forecast.

import { amount, dayName, quiet, svg } from "./dom.js";

const [WIDTH, HEIGHT, LEFT, RIGHT, TOP, BOTTOM] = [760, 230, 58, 16, 22, 26];
const DAY = 864e5;
const DATES_NAMED = 5;

function roundStep(top) {
  const power = 10 ** Math.floor(Math.log10(top / 4));
  return power * [1, 2, 5, 10].find((factor) => 4 * factor * power >= top);
}

/** `past` has dates and totals, and `days` are a schedule's. `onpick` gets a date that is clicked. */
export function demandChart({ past, days = [], capacity, unit }, onpick) {
  const times = [...past, ...days].map((day) => Date.parse(day.date));
  const first = Math.min(...times);
  const count = (Math.max(...times) - first) / DAY + 1;
  const highest = Math.max(capacity ?? 0, ...past.map((day) => day.total), ...days.flatMap((day) => [day.demand.high, day.capacity])) || 1;
  const step = roundStep(highest);
  const lines = Math.ceil(highest / step);
  const each = (WIDTH - LEFT - RIGHT) / count;
  const x = (date) => LEFT + (each * (Date.parse(date) - first)) / DAY;
  const y = (size) => HEIGHT - BOTTOM - ((HEIGHT - TOP - BOTTOM) * size) / (step * lines);
  const bar = (date, low, high, kind) =>
    svg("rect", { class: `bar ${kind}`, "data-date": date, x: x(date) + 0.12 * each, width: 0.76 * each, y: y(high), height: y(low) - y(high) });
  const level = (x1, x2, size, kind) => svg("line", { class: kind, x1, x2, y1: y(size), y2: y(size) });
  const mark = (day) => svg("path", { class: "mark", d: `M${x(day.date) + each / 2} ${y(day.total) - 2}l-3 -6h6z` });
  const pick = (date, text) =>
    svg("rect", { class: "pick", x: x(date), width: each, y: TOP, height: y(0) - TOP, onclick: () => onpick?.(date) }, svg("title", {}, `${dayName(date, { year: "numeric" })}: ${text}`));
  const named = new Set(Array.from({ length: DATES_NAMED }, (_, at) => Math.floor(((at + 0.5) * count) / DATES_NAMED)));
  const dates = [...named].map((day) => new Date(first + day * DAY).toISOString().slice(0, 10));
  const title = `Total size of each day's orders${unit ? `, in ${unit}` : ""}`;
  const key = [
    past.some((day) => day.is_hired) && "▼ marks days that need spot vehicles.",
    (capacity > 0 || days.length > 0) && "The dashed line is the booked capacity.",
    days.length > 0 && "Boxes hold 80% of the forecast, around its middle.",
  ];
  const chart = svg("svg", { class: "chart", viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: "img", "aria-label": `${title}. The highest is ${amount(highest)}.` },
    svg("text", { x: 0, y: 10 }, title),
    Array.from({ length: lines + 1 }, (_, at) => [
      level(LEFT, WIDTH - RIGHT, at * step, "grid"),
      svg("text", { x: LEFT - 8, y: y(at * step) + 4, "text-anchor": "end" }, amount(at * step)),
    ]),
    dates.map((date) => svg("text", { x: x(date) + each / 2, y: HEIGHT - 6, "text-anchor": "middle" }, dayName(date, { weekday: undefined, year: "numeric" }))),
    past.map((day) => [bar(day.date, 0, day.total, day.is_hired ? "hired" : ""), day.is_hired && mark(day)]),
    capacity > 0 && level(LEFT, WIDTH - RIGHT, capacity, "booked"),
    days.map(({ date, demand, capacity: room }) => [
      bar(date, demand.low, demand.high, "range"),
      level(x(date) + 0.12 * each, x(date) + 0.88 * each, demand.median, "middle"),
      level(x(date), x(date) + each, room, "booked"),
    ]),
    days.length ? days.map((day) => pick(day.date, amount(day.demand.median))) : past.map((day) => pick(day.date, amount(day.total))),
  );
  return [chart, key.some(Boolean) && quiet(key.filter(Boolean).join(" "))];
}
