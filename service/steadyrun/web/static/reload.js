// Reloading the plan: the differences are shown first, and only they are then applied.
import { act } from "./actions.js";
import { explain, post } from "./api.js";
import { h } from "./dom.js";
import { counted } from "./format.js";
import { notify, openForm } from "./forms.js";
import { table } from "./parts.js";

const TITLE = "Reload plan";
const MOST_ROWS = 200;
const side = (value) => h("td.typed", value ?? h("span.muted", "not given"));
const row = ({ key, before, after }) => h("tr", h("td.name", key), side(before), side(after));

function differences({ changes, remarks, warnings }) {
  const leftOut = changes.length - MOST_ROWS;
  return [
    h("div.differences.long", table(["Key", "Now", "In the file"], changes.slice(0, MOST_ROWS).map(row))),
    leftOut > 0 && h("p", `And ${counted(leftOut, "more key")}; “steadyrun reload” lists them all.`),
    remarks.map((remark) => h("p", remark)),
    warnings.map((warning) => h("p", h("strong", "Warning: "), warning)),
  ];
}

function showFaults(error) {
  const text = [h("p.problem.typed.differences", explain(error)), h("p", "The service goes on as it was.")];
  openForm({ title: TITLE, text, verb: "Try again", submit: reloadPlan });
}

export async function reloadPlan() {
  const preview = await post("reload/preview", {}).catch(showFaults);
  if (!preview) return;
  if (!preview.changes.length) return notify("The plan's file is as the service has it.");
  const complete = (filled) => ({ ...filled, checksum: preview.checksum });
  act("reload", TITLE, [], { text: differences(preview), complete });
}
