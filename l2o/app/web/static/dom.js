// Building blocks. All text goes in as text nodes, so nothing from a user's file is ever markup.

const SVG = "http://www.w3.org/2000/svg";
const FIGURE = /^[-+−]?[\d,.]+(%.*| to .*)?$|^-$/;
let fieldsMade = 0;

/** @param {Content} content @returns {(Node | string)[]} */
function nodesOf(content) {
  if (!content) return [];
  return typeof content === "string" || content instanceof Node
    ? [content]
    : content.flatMap(nodesOf);
}

/**
 * @template {Element} Made
 * @param {Made} element
 * @param {Attributes} attributes A function under a name such as `onclick` is a listener.
 * @param {Content} content
 */
function filled(element, attributes, content) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(name.slice(2), guarded(value));
    else if (value === true) element.setAttribute(name, "");
    else if (value !== false && value != null) element.setAttribute(name, String(value));
  }
  element.append(...nodesOf(content));
  return element;
}

/**
 * An HTML element.
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag @param {Attributes} attributes @param {Content[]} content
 */
export const h = (tag, attributes = {}, ...content) =>
  filled(document.createElement(tag), attributes, content);

/**
 * @param {keyof SVGElementTagNameMap} tag
 * @param {Attributes} attributes @param {Content[]} content
 */
export const svg = (tag, attributes, ...content) =>
  filled(document.createElementNS(SVG, tag), attributes, content);

/** @param {Element} element @param {Content[]} content */
export const fill = (element, ...content) => element.replaceChildren(...nodesOf(content));

/** @param {"main" | "steps" | "alert"} id */
export const partOfPage = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

/** @param {unknown} error */
export const messageOf = (error) => (error instanceof Error ? error.message : String(error));

/**
 * An action whose failure is shown, and never lost. A click waits for the one before it to end.
 * @param {Action} action @returns {Action}
 */
export function guarded(action) {
  let isBusy = false;
  return async (event) => {
    if (isBusy) {
      event.preventDefault();
      return;
    }
    isBusy = ["click", "submit"].includes(event.type);
    try {
      await action(event);
    } catch (error) {
      const bar = partOfPage("alert");
      const close = button("Close", () => fill(bar));
      fill(bar, h("span", {}, h("b", {}, "That did not work. "), messageOf(error)), close);
    } finally {
      isBusy = false;
    }
  };
}

/**
 * @param {keyof HTMLElementTagNameMap} tag @param {string} [classes]
 * @returns {(...content: Content[]) => HTMLElement}
 */
const styled =
  (tag, classes) =>
  (...content) =>
    h(tag, { class: classes }, content);

export const block = styled("div");
export const row = styled("div", "row");
export const stack = styled("div", "stack");
export const tiles = styled("div", "three");
export const grid = styled("div", "fields");
export const paragraph = styled("p");
export const quiet = styled("p", "quiet small");
export const aside = styled("span", "quiet small");
export const forScreenReaders = styled("span", "hidden");

/** @param {Content} text @param {string} href @param {Attributes} [more] */
export const link = (text, href, more) => h("a", { href, ...more }, text);

/** @param {Content} text @param {Action} onclick @param {Attributes} [more] */
export const button = (text, onclick, more) =>
  h("button", { type: "button", onclick, ...more }, text);

/**
 * A button that looks like a link. `subject` tells screen readers what it acts on.
 * @param {string} text @param {Action} onclick @param {string} [subject]
 */
export const linkButton = (text, onclick, subject) =>
  button(text, onclick, { class: "link", "aria-label": subject && `${text} ${subject}` });

/** @param {string} text */
export const submit = (text, isPrimary = false) =>
  h("button", { class: isPrimary && "primary" }, text);

/** @param {string} title @param {Content[]} content */
export const card = (title, ...content) =>
  h("section", { class: "card" }, title && h("h2", {}, title), content);

/** @param {string} classes @param {string} title @param {Content[]} content */
export const folded = (classes, title, ...content) =>
  h("details", { class: classes }, h("summary", {}, title), content);

/** @param {string} legend @param {Content[]} content */
export const fieldset = (legend, ...content) => h("fieldset", {}, h("legend", {}, legend), content);

/** @param {"warn" | "bad" | "good" | "idea"} tone @param {string} lead @param {Content[]} text */
export const remark = (tone, lead, ...text) =>
  h("div", { class: `remark ${tone}` }, h("b", {}, `${lead} `), text);

/** @param {Record<string, string>} lines */
export function facts(lines) {
  const pairs = Object.entries(lines).map(([name, text]) => [h("dt", {}, name), h("dd", {}, text)]);
  return h("dl", {}, pairs);
}

/** @param {string[]} texts */
export function list(texts) {
  const items = texts.map((text) => h("li", {}, text));
  return h("ul", { class: "plain" }, items);
}

/** @param {string} label @param {Content} content */
export const scrolling = (label, content) =>
  h("div", { class: "scroll", tabindex: 0, role: "group", "aria-label": label }, content);

/** @param {string} title @param {string} below @param {Content[]} actions */
export function heading(title, below, ...actions) {
  const text = block(h("h1", {}, title), h("p", { class: "quiet" }, below));
  return h("div", { class: "heading" }, text, row(actions));
}

/** @param {string} text */
export function busy(text) {
  const bar = h("progress", { "aria-label": text });
  return h("div", { class: "busy", role: "status" }, h("h1", {}, text), bar);
}

/** @param {() => unknown} action @param {Content[]} content */
export function form(action, ...content) {
  /** @type {Action} */
  const onsubmit = (event) => {
    event.preventDefault();
    return action();
  };
  return h("form", { onsubmit }, content);
}

/** @param {string} label @param {HTMLElement} control @param {string} [help] */
export function field(label, control, help) {
  control.id ||= `field-${++fieldsMade}`;
  const helpId = `${control.id}-help`;
  if (help) control.setAttribute("aria-describedby", helpId);
  const below = help && h("span", { class: "quiet small", id: helpId }, help);
  return h("div", { class: "field" }, h("label", { for: control.id }, label), control, below);
}

/** @param {Event} event The change of an input or a select. */
export const typedIn = (event) => /** @type {HTMLInputElement} */ (event.target).value;

/** @param {Record<string, string>} labels @param {string} chosen @param {Attributes} [more] */
export function select(labels, chosen, more) {
  const options = Object.entries(labels).map(([value, text]) =>
    h("option", { value, selected: value === chosen }, text),
  );
  return h("select", more, options);
}

/**
 * A select whose change is stored. Stepping through it with keys counts once it is left, or on
 * Enter, since each choice on the way would change the set-up.
 * @param {Parameters<typeof select>} parts
 */
export function storingSelect(...parts) {
  const element = select(...parts);
  let isStepping = false;
  let isPending = false;
  function commit() {
    isStepping = false;
    if (isPending) element.dispatchEvent(new Event("change"));
  }
  element.addEventListener("keydown", (event) => {
    isStepping = !event.altKey && ![" ", "Enter", "Tab", "F4"].includes(event.key);
    if (event.key !== "Enter" || !isPending) return;
    event.preventDefault();
    commit();
  });
  /** @param {Event} event */
  function hold(event) {
    isPending = isStepping;
    if (isPending) event.stopImmediatePropagation();
  }
  element.addEventListener("change", hold, { capture: true });
  element.addEventListener("keyup", () => {
    isStepping = false;
  });
  element.addEventListener("blur", commit);
  return element;
}

/**
 * Columns of figures, and those listed in `right`, are set to the right.
 * @param {TextTable & {right?: number[]}} content
 */
export function table({ title, columns, rows, right = [] }) {
  const classes = columns.map((_, at) => {
    const isFigure = right.includes(at) || rows.every((cells) => FIGURE.test(String(cells[at])));
    return isFigure && "figure";
  });
  const titles = columns.map((text, at) => h("th", { class: classes[at], scope: "col" }, text));
  const lines = rows.map((cells) => {
    const shown = cells.map((cell, at) => h("td", { class: classes[at] }, cell));
    return h("tr", {}, shown);
  });
  const head = h("thead", {}, h("tr", {}, titles));
  return scrolling(title || "Table", h("table", {}, head, h("tbody", {}, lines)));
}
