// The fields of forms. The server describes each option, and its kind decides the control.

import { field, fieldset, folded, grid, h, select } from "./dom.js";

/** @typedef {{element: HTMLInputElement | HTMLSelectElement, read: () => unknown}} Control */

/** @param {string} text */
export function splitList(text) {
  const parts = text.split(";").map((part) => part.trim());
  return parts.filter(Boolean);
}

/** @param {string} text As in "cost=Day rate". */
function splitPair(text) {
  const [name, ...rest] = text.split("=");
  return [name.trim(), rest.join("=").trim()];
}

/** @param {Record<string, unknown>} pairs */
function joinPairs(pairs) {
  const texts = Object.entries(pairs).map(([name, text]) => (text ? `${name}=${text}` : name));
  return texts.join("; ");
}

/**
 * A control that is typed into. While it is empty, the option has its default.
 * @param {string} type
 * @param {(text: string) => unknown} parse @param {(value: any) => string} show
 * @returns {(spec: FormField, value: unknown) => Control}
 */
const typed = (type, parse, show) => (spec, value) => {
  const byDefault = spec.default != null && show(spec.default);
  const placeholder = spec.example ? `e.g. ${spec.example}` : byDefault;
  const element = h("input", { type, placeholder, ...spec.limits });
  element.defaultValue = value == null ? "" : show(value);
  return { element, read: () => (element.value.trim() ? parse(element.value.trim()) : null) };
};

/** @type {Record<FormField["kind"], (spec: FormField, value: unknown) => Control>} */
const CONTROLS = {
  text: typed("text", String, String),
  date: typed("date", String, String),
  number: typed("number", Number, String),
  list: typed("text", splitList, (values) => values.join("; ")),
  pairs: typed("text", (text) => Object.fromEntries(splitList(text).map(splitPair)), joinPairs),
  switch(spec, value) {
    const element = h("input", { type: "checkbox", checked: Boolean(value ?? spec.default) });
    return { element, read: () => element.checked };
  },
  choice(spec, value) {
    const unset = spec.default == null ? [{ value: null, label: "Let l2o decide" }] : [];
    const isUnlisted = value != null && !spec.choices.some((each) => each.value === value);
    const unlisted = isUnlisted ? [{ value, label: String(value) }] : []; // set through the API
    const choices = [...unset, ...spec.choices, ...unlisted];
    const labels = Object.fromEntries(choices.map((each, at) => [at, each.label]));
    const chosen = choices.findIndex((each) => each.value === (value ?? spec.default));
    const element = select(labels, String(chosen));
    return { element, read: () => choices[element.selectedIndex].value };
  },
};

/** The fields of some options, which start with the given `values`. */
export class OptionFields {
  /** @param {FormField[]} specs @param {Options} values */
  constructor(specs, values) {
    this.specs = specs;
    this.values = values;
    /** @type {Record<string, Control>} */
    this.controls = Object.fromEntries(
      specs.map((spec) => [spec.option, CONTROLS[spec.kind](spec, values[spec.option])]),
    );
  }

  /** @param {string} option */
  input(option) {
    return /** @type {HTMLInputElement} */ (this.controls[option].element);
  }

  /** @returns {Options} Only those that are not left empty. */
  read() {
    const entries = Object.entries(this.controls).map(([name, control]) => [name, control.read()]);
    return Object.fromEntries(entries.filter(([, value]) => value !== null));
  }

  /** @param {FormField[]} specs */
  grid(specs) {
    return grid(specs.map(({ option, label, help }) => field(label, this.input(option), help)));
  }

  /** @param {FormField[]} specs */
  groups(specs) {
    const groups = Map.groupBy(specs, (spec) => spec.group || "Other options");
    return [...groups].map(([title, own]) => fieldset(title, this.grid(own)));
  }

  /**
   * Folded away. The title names those that are set, so that none acts unseen.
   * @param {FormField[]} specs
   */
  folded(specs) {
    const set = specs.filter((spec) => this.values[spec.option] != null);
    const names = set.length ? ` (set: ${set.map((spec) => spec.label).join(", ")})` : "";
    const details = folded("more", `More options${names}`, this.groups(specs));
    // A browser cannot point at a bad value that is folded away.
    details.addEventListener("invalid", () => details.toggleAttribute("open", true), true);
    return specs.length > 0 && details;
  }

  /** @param {Content} [between] What stands between the common options and the others. */
  commonFirst(between) {
    const common = this.specs.filter((spec) => spec.is_common);
    const others = this.specs.filter((spec) => !spec.is_common);
    return [this.grid(common), between, this.folded(others)];
  }
}

/** @param {number | undefined} units @param {Attributes} [more] */
export const unitsInput = (units, more) =>
  h("input", { type: "number", class: "units", min: 0, step: 1, value: units, ...more });

/**
 * A field for each vehicle. `read` gives the booking, or null if all are empty.
 * @param {string} legend @param {string[]} vehicles @param {Booking | null} [booking]
 */
export function bookingFields(legend, vehicles, booking) {
  const inputs = vehicles.map((name) => unitsInput(booking ? (booking[name] ?? 0) : undefined));
  const element = fieldset(legend, grid(vehicles.map((name, at) => field(name, inputs[at]))));
  /** @returns {Booking | null} */
  function read() {
    if (!inputs.some((input) => input.value)) return null;
    return Object.fromEntries(vehicles.map((name, at) => [name, Number(inputs[at].value)]));
  }
  return { element, read };
}
