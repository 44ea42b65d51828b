// Every option of reading tables, for what the questions and the columns do not cover.

import { change } from "./api.js";
import { button, folded, form, quiet, row, submit } from "./dom.js";
import { OptionFields } from "./fields.js";

/** @param {Setup} setup @param {FormField[]} settings */
export function settingsCard(setup, settings) {
  const fields = new OptionFields(settings, setup.options);
  /** @param {Options} options */
  const store = (options) => change("PATCH", `/setups/${setup.id}`, { options });
  function save() {
    const unshown = Object.entries(setup.options).filter(([name]) => !(name in fields.controls));
    return store({ ...Object.fromEntries(unshown), ...fields.read() });
  }
  const forget = button("Forget all settings and answers", () => store({}));
  const content = form(
    save,
    quiet("They are kept for next week's export. Put a semicolon between several values."),
    fields.groups(settings),
    row(submit("Save the settings", true), forget),
  );
  const count = settings.filter(({ option }) => option in setup.options).length;
  return folded("card", `All settings${count ? ` (${count} set)` : ""}`, content);
}
