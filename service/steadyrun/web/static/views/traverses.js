// Grids that are read point by point: a map of what is still to be read, and a line for typing each reading in.
import { explain, get, post, Refusal } from "../api.js";
import { h, render } from "../dom.js";
import { counted, number, unitName, withUnit } from "../format.js";
import { notify, textField } from "../forms.js";
import { action, address, badge, heading, panel } from "../parts.js";
import { prefer, preference, store } from "../store.js";
import { titled } from "../titles.js";
import { ductMap, withLabels } from "./grids.js";

export const title = "Traverses";
export const applies = (plan) => plan.traverses.length > 0;
const NUMBER = String.raw`\s*[+\-]?(\d+\.?\d*|\.\d+)([eE][+\-]?\d+)?\s*`;
const UNANSWERED = "The service did not answer. See in the log whether this was recorded before you repeat it.";

const progress = (complete, needed, due) =>
  `${complete} of ${counted(needed, "traverse")}${due ? `, ${counted(due, "point")} to read` : ""}`;

/** For the run in progress, wherever that is shown. */
export const traverseLines = ({ traverses }) =>
  Object.entries(traverses).map(([name, { complete, needed, to_read: due }]) =>
    h("p.muted", h("a", { href: address("traverses") }, titled("signals", name)), `: ${progress(complete, needed, due.length)}`),
  );

function cell(point, place, { chosen, choose }) {
  const mean = withUnit(number(point.mean, 4), point.unit);
  const description = `${point.name}: ${counted(point.readings, "reading")}, mean ${mean}${point.due ? ", to read" : ""}`;
  return h(
    `button.cell.${point.due ? "due" : ""}`,
    {
      key: point.name,
      type: "button",
      disabled: !point.by_hand,
      title: description,
      "aria-label": description,
      "aria-pressed": String(point.name === chosen?.name),
      onclick: () => choose(point.name),
      style: place,
    },
    h("span.reading", number(point.mean, 4)),
    h("span.label", `${point.label} ${point.due ? "○" : "✓"} ${point.readings}`),
  );
}

function entryLine(point, { enter, problem }) {
  const label = point.unit ? `${point.name}, in ${unitName(point.unit)}` : point.name;
  const onsubmit = (event) => {
    event.preventDefault();
    enter(point, event.target);
  };
  return h(
    "form.entry",
    { key: "entry", onsubmit },
    textField("value", label, { required: true, pattern: NUMBER, title: "Such as 4.7", inputmode: "decimal" }),
    textField("author", "Your name", { required: true, value: preference("author") }),
    action("Enter", null, { type: "submit", class: "primary" }),
    h("p.problem", { role: "alert" }, problem),
  );
}

function traversePanel(grid, state) {
  const duct = ductMap(withLabels(grid.points));
  const due = grid.points.filter((point) => point.due).length;
  const tone = grid.complete >= grid.needed ? "good" : "busy";
  return h(
    "section.panel",
    { key: grid.name, style: duct.style },
    heading(titled("signals", grid.name), grid.run != null && badge(tone, progress(grid.complete, grid.needed, due))),
    duct.draw((point, place) => cell(point, place, state)),
    state.chosen && entryLine(state.chosen, state),
  );
}

export function mount(root, _, reload) {
  const chosen = new Map(); // by grid, the point that the next reading is of
  const problems = new Map();
  let grids = [],
    isSending = false;

  /** It stays until it is read or another is chosen, so that no update moves it under a number being typed. */
  function pointOf(grid) {
    const byHand = grid.points.filter((point) => point.by_hand);
    if (!chosen.has(grid.name)) chosen.set(grid.name, (byHand.find((point) => point.due) ?? byHand[0])?.name);
    return byHand.find((point) => point.name === chosen.get(grid.name));
  }

  function moveOn(grid, point) {
    const byHand = grid.points.filter((one) => one.by_hand);
    const at = byHand.findIndex((one) => one.name === point.name);
    const following = [...byHand.slice(at + 1), ...byHand.slice(0, at)];
    chosen.set(grid.name, (following.find((one) => one.due) ?? following[0] ?? point).name);
  }

  async function enter(grid, point, form) {
    if (isSending) return;
    isSending = true;
    const { value, author } = form.elements;
    prefer("author", author.value.trim());
    try {
      const entry = await post("log/reading", { channel: point.name, value: value.value.trim(), author: author.value });
      notify(entry.message);
      problems.delete(grid.name);
      value.value = "";
      moveOn(grid, point);
      reload();
    } catch (error) {
      problems.set(grid.name, error instanceof Refusal ? explain(error) : UNANSWERED);
    }
    isSending = false;
    show();
    value.focus();
  }

  function stateOf(grid) {
    return {
      chosen: pointOf(grid),
      problem: problems.get(grid.name),
      choose: (name) => (chosen.set(grid.name, name), show()),
      enter: (point, form) => enter(grid, point, form),
    };
  }

  function show() {
    const key = store.update.status.run
      ? "Each point shows its mean and its number of readings in this run. A dashed one is still to be read."
      : "No run is in progress. A reading counts only for the run in which it is taken.";
    const panels = grids.map((grid) => traversePanel(grid, stateOf(grid)));
    render(root, panel(h("div.heading", h("span.muted", key))), h("div.maps", panels));
  }

  async function load() {
    grids = await get("traverses");
    if (root.className === "traverses") show();
  }

  return { show, load };
}
