// Numbers and dates as text.

const LOCALE = "en-GB";
export const DAY_MS = 24 * 60 * 60 * 1000;

/** @param {number} value */
export function amount(value) {
  const isSmall = Math.abs(value) < 100;
  const digits = isSmall ? { maximumSignificantDigits: 3 } : { maximumFractionDigits: 0 };
  return value.toLocaleString(LOCALE, digits);
}

/** For an average, whose decimals say nothing. @param {number} value */
export const roughly = (value) => amount(value < 1 ? value : Math.round(value));

/** @param {number} value */
export const money = (value) =>
  value.toLocaleString(LOCALE, { minimumFractionDigits: 2, maximumFractionDigits: 2 });

/** @param {number} share */
export const percent = (share) => `${Math.round(100 * share)}%`;

/** @param {number} count @param {string} noun */
export const counted = (count, noun) => `${amount(count)} ${noun}${count === 1 ? "" : "s"}`;

/** @param {Intl.DateTimeFormatOptions} parts @returns {(day: IsoDate) => string} */
const dateWith = (parts) => (day) =>
  new Date(day).toLocaleDateString(LOCALE, {
    timeZone: "UTC",
    day: "numeric",
    month: "short",
    ...parts,
  });

/** As in "Mon 2 Mar". */
export const dayName = dateWith({ weekday: "short" });
/** As in "2 Mar 2026". */
export const dateName = dateWith({ year: "numeric" });
/** As in "Mon, 2 Mar 2026". */
export const fullDateName = dateWith({ weekday: "short", year: "numeric" });

/** @param {string} time */
export const timeName = (time) =>
  new Date(time).toLocaleString(LOCALE, { dateStyle: "medium", timeStyle: "short" });

/** @param {IsoDate} day */
export const dayAfter = (day, days = 1) =>
  new Date(Date.parse(day) + days * DAY_MS).toISOString().slice(0, 10);
