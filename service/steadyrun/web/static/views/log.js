// The test log: notes, manual readings, exclusions and decisions, the newest first.
import { addNote, enterReading, exclude, undoExclusion } from "../actions.js";
import { get } from "../api.js";
import { h, render } from "../dom.js";
import { dateTime, sentence, words } from "../format.js";
import { action, empty, heading, pager, panel, table } from "../parts.js";
import { store } from "../store.js";
import { titled } from "../titles.js";

export const title = "Log";
const PAGE = 100;

function period({ start, end }) {
  if (!start) return end ? `until ${dateTime(end)}` : "all readings";
  return start === end
    ? `at ${dateTime(start)}`
    : end
      ? `${dateTime(start)} to ${dateTime(end)}`
      : `from ${dateTime(start)}`;
}

function entryRow({ time, kind, message, data }) {
  const when =
    data.at && data.at !== time ? `for ${dateTime(data.at)}` : (kind === "excluded" || data.end) && period(data);
  return h(
    "tr",
    h("td.time", dateTime(time)),
    h("td.time", sentence(words(kind))),
    h("td.typed.wide", message, when && h("span.muted", ` (${when})`)),
    h("td.name", data.author),
  );
}

function exclusionsPanel(entries) {
  const undone = new Set(entries.filter(({ kind }) => kind === "exclusion_undone").map(({ data }) => data.exclusion));
  const inForce = entries
    .filter(({ kind, data }) => kind === "excluded" && !undone.has(data.exclusion))
    .map(({ data }) => data);
  const row = (one) =>
    h(
      "tr",
      { key: one.exclusion },
      h("td", one.exclusion),
      h("td.name", one.channel ? titled("signals", one.channel) : "all channels"),
      h("td", period(one)),
      h("td.typed.wide", one.reason),
      h("td", one.author),
      h(
        "td",
        action("Undo", () => undoExclusion(one.exclusion)),
      ),
    );
  return (
    inForce.length > 0 &&
    panel("Exclusions in force", table(["No.", "Channel", "Period", "Reason", "By", ""], inForce.map(row)))
  );
}

export function mount(root) {
  const body = h("div.stack");
  root.append(body);
  let entries = null,
    offset = 0;

  function show() {
    if (!entries) return;
    const tools = [
      pager(offset, PAGE, entries.length, (to) => ((offset = to), show())),
      action("Exclude readings", () => exclude()),
      store.plan.manual_channels.length > 0 && action("Enter reading", enterReading),
      action("Add note", addNote, { class: "primary" }),
    ];
    const rows = entries.slice(offset, offset + PAGE).map(entryRow);
    const log = panel(
      heading("Test log", tools),
      rows.length ? table(["Entered", "Kind", "Entry", "By"], rows) : empty("Nothing has been entered yet."),
    );
    render(body, exclusionsPanel(entries), log);
  }

  async function load() {
    entries = (await get("log")).reverse();
    show();
  }

  return { show, load };
}
