// Trends of any signals and results, one above the other on the same stretch of time.
import { exclude, markRun } from "../actions.js";
import { get, Refusal } from "../api.js";
import { h, render } from "../dom.js";
import { clock, restating } from "../format.js";
import { goTo } from "../moment.js";
import { action, button, choice, empty, heading, worstFirst } from "../parts.js";
import { prefer, preference, store, system } from "../store.js";
import { drawResult, drawTimeline, lineTraces, plotArea, SPANS } from "../timeline.js";
import { titled, titleOf } from "../titles.js";

export const title = "Trends";
const MOST_PLOTS = 6,
  MOST_OFFERS = 12;

/** Pairs of kind and name: those in the address, else those last looked at, else the main ones. */
function firstChoice(parameters) {
  const named = (search) => [...search].filter(([kind]) => kind === "signal" || kind === "result").slice(0, MOST_PLOTS);
  const [headline] = store.update.headlines,
    [worst] = worstFirst(store.update.status.criteria);
  const usual = [
    headline && ["result", headline.name],
    worst && ["signal", store.plan.criteria[worst[0]].signal],
  ].filter(Boolean);
  return (
    [named(parameters), named(new URLSearchParams(preference(`trends.${store.plan.title}`))), usual].find(
      (one) => one.length,
    ) ?? []
  );
}

async function drawTrend({ kind, name, plot, remark }, period, onZoom) {
  const trend = await get(`trend/${kind}`, { name, ...period, units: kind === "result" ? system() : null });
  render(remark, !trend.marks.complete && "Only the newest alerts and outliers are marked.");
  if (kind === "signal") {
    const to = restating(trend.unit);
    return drawTimeline(plot, trend, lineTraces("Reading", trend.line, to.unit, to.value), {
      unit: to.unit,
      restate: to.value,
      onZoom,
    });
  }
  const headline =
    store.update.status.results[name]?.unit === trend.unit && store.update.headlines.find((one) => one.name === name);
  return drawResult(plot, trend, headline ? headline.guarantee : null, onZoom);
}

export function mount(root, parameters, reload) {
  const offers = h("div.offers"),
    spans = h("div.tools"),
    stack = h("div.stack"),
    hint = h("div");
  const search = h("input", {
    type: "search",
    maxlength: 200,
    placeholder: "Add a signal or result",
    "aria-label": "Add a signal or result",
    oninput: offer,
    onfocus: offer,
  });
  root.append(h("section.panel", h("div.heading", search, spans), offers), stack, hint);
  let shown = [],
    drawn = null;
  let period = parameters.has("start")
    ? { start: parameters.get("start"), end: parameters.get("end") }
    : { seconds: store.update.status.stored ? "" : "3600" };
  if (period.start && [period.start, period.end ?? 0].some((time) => Number.isNaN(new Date(time).getTime())))
    period = { seconds: "3600" };

  function changed() {
    const names = new URLSearchParams(shown.map(({ kind, name }) => [kind, name]));
    prefer(`trends.${store.plan.title}`, String(names));
    history.replaceState(null, "", `#trends?${names}`);
    drawn = null;
    show();
    reload();
  }

  function add(kind, name) {
    if (shown.some((one) => one.kind === kind && one.name === name)) return;
    const item = { kind, name, plot: plotArea(`Trend of ${name}`), remark: h("span.muted") };
    const close = button("Remove", () => (remove(item), changed()), { "aria-label": `Remove ${name}` });
    item.panel = h(
      "section.panel",
      heading([h("span.name", titled(`${kind}s`, name)), " ", h("span.muted", kind)], item.remark, close),
      item.plot,
    );
    if (shown.length === MOST_PLOTS) remove(shown[0]);
    shown.push(item);
    stack.append(item.panel);
  }

  function remove(item) {
    shown = shown.filter((one) => one !== item);
    item.panel.remove();
  }

  async function offer() {
    const text = search.value,
      wanted = text.toLowerCase().split(/\s+/);
    const page = await get("channels", { search: text, limit: MOST_OFFERS }).catch(() => ({ rows: [], matching: 0 }));
    if (text !== search.value) return;
    const names = new Set([
      ...store.update.headlines.map((one) => one.name),
      ...Object.keys(store.update.status.results),
    ]);
    const isFound = (name) => wanted.every((word) => `${name} ${titleOf("results", name)}`.toLowerCase().includes(word));
    const results = [...names].filter(isFound);
    const pick = (kind) => (name) =>
      button(titled(`${kind}s`, name), () => (add(kind, name), (search.value = ""), render(offers), changed()), {
        key: name,
      });
    const group = (label, kind, found, total) =>
      total > 0 &&
      h(
        "div",
        { key: kind },
        h("span.muted", label),
        found.map(pick(kind)),
        total > found.length && h("span.muted", `and ${total - found.length} more`),
      );
    render(
      offers,
      group(
        "Signals",
        "signal",
        page.rows.map((row) => row.name),
        page.matching,
      ),
      group("Results", "result", results.slice(0, MOST_OFFERS), results.length),
      !page.matching && !results.length && empty("Nothing has that name."),
    );
  }

  function look(at) {
    period = at;
    changed();
  }

  /** What can be done with the period that was dragged across. It ends with the scans. */
  function periodTools() {
    const { stored, time } = store.update.status;
    const newest = stored?.end ?? time;
    const chosen = { start: period.start, end: period.end && new Date(period.end) < new Date(newest) ? period.end : newest };
    return [
      action("Mark as run", () => markRun(chosen), { class: "primary" }),
      action("Exclude", () => exclude(chosen)),
      stored && button("Go to its end", () => goTo(chosen.end), { key: "go" }),
    ];
  }

  function show() {
    const label = period.start
      ? `${clock(period.start)} to ${period.end ? clock(period.end) : "now"}`
      : "Drag across a plot to look closer, or to mark a run";
    render(
      spans,
      h("span.muted", label),
      period.start && periodTools(),
      choice("Length of the trends", SPANS, period.seconds, (seconds) => look({ seconds })),
    );
    render(hint, !shown.length && empty("Search above for a signal or result to plot."));
  }

  async function load() {
    const zoom = (start, end) => look({ start: new Date(start).toISOString(), end: new Date(end).toISOString() });
    const asked = period;
    // A past period does not change, unless the log, the units or the theme do.
    const { stored, time } = store.update.status;
    const state = [store.update.entries, stored && time, store.update.units, system(), document.documentElement.dataset.theme].join();
    if ((asked.end || stored) && drawn === state) return;
    drawn = state;
    const common = { ...asked, end: asked.end ?? (stored && !asked.seconds ? stored.end : time) };
    for (const item of shown) {
      await drawTrend(item, common, zoom).catch((error) => {
        if (!(error instanceof Refusal)) throw ((drawn = null), error);
        render(item.remark, error.message);
      });
    }
  }

  for (const [kind, name] of firstChoice(parameters)) add(kind, name);
  return { show, load };
}
