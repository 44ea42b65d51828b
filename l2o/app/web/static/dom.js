// Building blocks. All text goes in as text nodes, so nothing from a user's file is ever markup.

const SVG = "http://www.w3.org/2000/svg";
const FIGURE = /^[-+−]?[\d,.]+(%.*| to .*)?$|^-$/;
let fields = 0;

function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes ?? {})) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), guarded(value));
    else if (value === true) element.setAttribute(name, "");
    else if (value !== false && value != null) element.setAttribute(name, value);
  }
  element.append(...present(children));
  return element;
}

const present = (children) => children.flat(Infinity).filter((each) => each != null && each !== false && each !== "");
export const h = (tag, attributes, ...children) => filled(document.createElement(tag), attributes, children);
export const svg = (tag, attributes, ...children) => filled(document.createElementNS(SVG, tag), attributes, children);
export const fill = (element, ...children) => element.replaceChildren(...present(children));

/** An action whose failure is shown, and never lost. A click waits for the one before it to end. */
export function guarded(action) {
  let isBusy = false;
  return async (event) => {
    if (isBusy) return event.preventDefault();
    isBusy = ["click", "submit"].includes(event.type);
    try {
      await action(event);
    } catch (error) {
      const bar = document.getElementById("alert");
      fill(bar, h("span", {}, h("b", {}, "That did not work. "), error.message), button("Close", () => fill(bar)));
    } finally {
      isBusy = false;
    }
  };
}

export const button = (text, onclick, more) => h("button", { type: "button", onclick, ...more }, text);
export const card = (title, ...children) => h("section", { class: "card" }, title && h("h2", {}, title), children);
export const quiet = (...text) => h("p", { class: "quiet small" }, text);
export const remark = (kind, word, ...text) => h("div", { class: `remark ${kind}` }, h("b", {}, `${word} `), text);
export const facts = (lines) => h("dl", {}, Object.entries(lines).map(([name, text]) => [h("dt", {}, name), h("dd", {}, text)]));
export const list = (texts) => h("ul", { class: "plain" }, texts.map((text) => h("li", {}, text)));
export const folded = (title, ...children) => h("details", { class: "card" }, h("summary", {}, title), children);
export const scrolling = (label, child) => h("div", { class: "scroll", tabindex: 0, role: "group", "aria-label": label }, child);

export function heading(title, below, ...actions) {
  const text = h("div", {}, h("h1", {}, title), h("p", { class: "quiet" }, below));
  return h("div", { class: "heading" }, text, h("div", { class: "row" }, actions));
}

export function form(onsubmit, ...children) {
  const submitted = (event) => {
    event.preventDefault();
    return onsubmit(event.target);
  };
  return h("form", { onsubmit: submitted }, children);
}

export function field(label, control, help) {
  control.id ||= `field-${++fields}`;
  if (help) control.setAttribute("aria-describedby", `${control.id}-help`);
  const below = help && h("span", { class: "quiet small", id: `${control.id}-help` }, help);
  return h("div", { class: "field" }, h("label", { for: control.id }, label), control, below);
}

export function select(labels, chosen, more) {
  const options = Object.entries(labels).map(([value, text]) => h("option", { value, selected: value === chosen }, text));
  return h("select", more, options);
}

/** Columns of figures, and those listed in `right`, are set to the right. */
export function table({ title, columns, rows, right = [] }) {
  const isFigure = columns.map((_, at) => right.includes(at) || rows.every((row) => FIGURE.test(row[at])));
  const cell = (tag, more) => (content, at) => h(tag, { class: isFigure[at] && "figure", ...more }, content);
  const head = h("thead", {}, h("tr", {}, columns.map(cell("th", { scope: "col" }))));
  const body = h("tbody", {}, rows.map((row) => h("tr", {}, row.map(cell("td")))));
  return scrolling(title || "Table", h("table", {}, head, body));
}

const number = (value, options) => value.toLocaleString("en-GB", options);
export const amount = (value) => number(value, Math.abs(value) < 100 ? { maximumSignificantDigits: 3 } : { maximumFractionDigits: 0 });
export const money = (value) => number(value, { minimumFractionDigits: 2, maximumFractionDigits: 2 });
export const percent = (share) => `${Math.round(100 * share)}%`;
export const dayName = (day, more) => new Date(day).toLocaleDateString("en-GB", { timeZone: "UTC", weekday: "short", day: "numeric", month: "short", ...more });
export const timeName = (time) => new Date(time).toLocaleString("en-GB", { dateStyle: "medium", timeStyle: "short" });
