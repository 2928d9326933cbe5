// The dialog that gives one run inputs of its own, such as its fuel analysis, or another case.
import { act, caseField } from "./actions.js";
import { explain, get, Refusal } from "./api.js";
import { h } from "./dom.js";
import { field, longField, notify } from "./forms.js";
import { titled, titleOf } from "./titles.js";

const SHEET_HINT = "Such as “fuel.lower_heating_value”, a tab, and “20410 Btu/lb”; or a table with a column for each run.";

/** The run's constants, each in a field of its own, with a search that hides the others. */
function constantsList(constants, own) {
  const keys = Object.keys(constants).sort((a, b) => (b in own) - (a in own));
  const controls = new Map(keys.map((key) => [key, h("input", { value: constants[key], autocomplete: "off" })]));
  const rows = keys.map((key) => h("label", h(key in own ? "strong" : "span", titled("inputs", key)), controls.get(key)));
  function oninput(event) {
    const wanted = event.target.value.toLowerCase().split(/\s+/);
    const isFound = (key) => wanted.every((word) => `${key} ${titleOf("inputs", key)}`.toLowerCase().includes(word));
    rows.forEach((row, at) => (row.hidden = !isFound(keys[at])));
  }
  const hint = "Only what you change is recorded. The run's own are bold; empty one to return to the plan's.";
  return {
    fields: [field("Find an input", h("input", { type: "search", oninput }), hint), h("div.constants", rows)],
    changed: () =>
      keys.map((key) => [key, controls.get(key).value.trim()]).filter(([key, value]) => value !== constants[key].trim()),
  };
}

export async function setInputs(run) {
  const constants = await get(`runs/${run.number}/inputs`).catch((error) => notify(explain(error)));
  if (!constants) return;
  const list = constantsList({ ...constants, ...run.inputs }, run.inputs);
  const other = h(
    "div.pair",
    field("Another key under [inputs]", h("input", { name: "key", autocomplete: "off" })),
    field("Its value", h("input", { name: "value", autocomplete: "off" })),
  );
  const sheet = h("textarea", { name: "pasted", rows: 3, wrap: "off" });
  function complete({ key, value, pasted, ...filled }) {
    if (value && !key) throw new Refusal(400, "give the key of that value.");
    const inputs = Object.fromEntries([...list.changed(), ...(key ? [[key, value ?? ""]] : [])]);
    // Untrimmed, since a header may begin with an empty cell.
    return { ...filled, run: run.number, inputs, sheet: pasted ? sheet.value : "" };
  }
  const fields = [
    list.fields,
    other,
    field("Or paste a sheet", sheet, SHEET_HINT),
    caseField([["", `As it is: ${run.case}`]], run.case),
    longField("reason", "Reason", false),
  ];
  act("runs/set", `Set inputs of run ${run.number}`, fields, { complete });
}
