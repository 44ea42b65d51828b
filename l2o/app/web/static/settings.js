// Every option of reading tables, for what the questions and the columns do not cover.

import { call, redraw } from "./api.js";
import { button, field, folded, form, h, quiet } from "./dom.js";

const parts = (text) => text.split(";").map((part) => part.trim()).filter(Boolean);
const pair = (text) => [text.split("=")[0].trim(), text.split("=").slice(1).join("=").trim()];
// By kind of setting: how its value is shown, and how what was typed is read.
const KINDS = {
  text: { shown: String, read: (input) => input.value.trim() || null },
  number: { shown: String, read: (input) => (input.value === "" ? null : Number(input.value)) },
  switch: { shown: String, read: (input) => input.checked || null },
  list: { shown: (value) => value.join("; "), read: (input) => parts(input.value) },
  pairs: {
    shown: (value) => Object.entries(value).map((each) => each.filter(Boolean).join("=")).join("; "),
    read: (input) => Object.fromEntries(parts(input.value).map(pair)),
  },
};

export function settingsCard(setup, settings) {
  const inputs = new Map();
  const settingField = (setting) => {
    const value = setup.options[setting.option];
    const type = { switch: "checkbox", number: "number" }[setting.kind] ?? "text";
    const input = h("input", { type, step: "any", checked: value === true, value: value != null && KINDS[setting.kind].shown(value) });
    inputs.set(setting, input);
    return field(setting.label, input, setting.help);
  };
  const store = (options) => call("PATCH", `/setups/${setup.id}`, { options }).then(redraw);
  const save = () => {
    const typed = [...inputs].map(([setting, input]) => [setting.option, KINDS[setting.kind].read(input)]);
    const options = Object.entries({ ...setup.options, ...Object.fromEntries(typed) });
    return store(Object.fromEntries(options.filter(([, value]) => value !== null)));
  };
  const groups = Object.entries(Object.groupBy(settings, (setting) => setting.group));
  const count = Object.keys(setup.options).length;
  return folded(`All settings${count ? ` (${count} set)` : ""}`, form(save,
    quiet("They are kept for next week's export. Put a semicolon between several values."),
    groups.map(([group, own]) => h("fieldset", {}, h("legend", {}, group), h("div", { class: "fields" }, own.map(settingField)))),
    h("div", { class: "row" }, h("button", { class: "primary" }, "Save the settings"), button("Forget all settings and answers", () => store({}))),
  ));
}
