// The method's pictures, a result's uncertainty budget, and every live result.
import { get } from "../api.js";
import { drawChart } from "../chart.js";
import { h, render } from "../dom.js";
import {
  clock,
  digitsOf,
  duration,
  number,
  percent,
  prose,
  spreadOf,
  UNKNOWN,
  unitName,
  withUncertainty,
  withUnit,
} from "../format.js";
import { address, button, empty, figure, heading, provisionalTag, table } from "../parts.js";
import { store, system } from "../store.js";
import { plotArea } from "../timeline.js";
import { beside, titled, titleOf } from "../titles.js";

export const title = "Results";
export const applies = (plan) => plan.method != null;
const MOST_SHARES = 12;

function budgetTable(shares, result) {
  const write = (value) => number(value, 3, shares[0].uncertainty),
    rest = shares.slice(MOST_SHARES);
  const restShare = rest.reduce((sum, one) => sum + one.share, 0);
  const bar = (share) =>
    h(
      "td.wide",
      h(
        "div.used",
        h("span.bar", h("span.fill", { style: { width: `${(100 * share) / Math.max(shares[0].share, restShare)}%` } })),
        h("span.number", percent(share, 1)),
      ),
    );
  const row = (one) =>
    h(
      "tr",
      { key: one.instrument },
      h("td.name", beside(one.title, one.instrument)),
      [one.systematic, one.random, one.uncertainty].map((value) => figure(write(Math.abs(value)))),
      bar(one.share),
    );
  const others = rest.length > 0 && h("tr", h("td.muted", { colspan: 4 }, `${rest.length} others`), bar(restShare));
  const effective = withUnit(spreadOf({ value: result.value, uncertainty: result.effective_uncertainty }), result.unit);
  return [
    table(
      ["Instrument", ">Systematic", ">Random", ">Together", "Share"],
      [shares.slice(0, MOST_SHARES).map(row), others],
    ),
    h(
      "p.muted",
      `All at 95 %; shares are of the squared total. The effective uncertainty is ${effective}.`,
    ),
  ];
}

function declarationLine(declaration) {
  if (!declaration) return null;
  const { title, source, equation } = declaration;
  return h("p.muted.declaration", `${title} (${source})${equation ? `: ${equation}` : ""}`);
}

function resultRows(status, declared, search, chosen, choose) {
  const main = store.update.headlines.map((headline) => headline.name),
    wanted = search.toLowerCase().split(/\s+/);
  const names = [...new Set([...main, ...Object.keys(status.results), ...Object.keys(status.withheld)])];
  const titleFor = (name) => declared[name]?.title ?? titleOf("results", name);
  return names
    .filter((name) => wanted.every((word) => `${name} ${titleFor(name)}`.toLowerCase().includes(word)))
    .map((name) => {
      const result = status.results[name],
        write = result && digitsOf(result);
      const cells = result
        ? [
            figure(write(result.value)),
            figure(spreadOf(result) || UNKNOWN),
            h("td", unitName(result.unit)),
          ]
        : h("td.muted", { colspan: 3 }, status.withheld[name] ?? "no result yet");
      return h(
        `tr.${name === chosen ? "chosen" : ""}.${result?.provisional ? "provisional" : ""}`,
        { key: name },
        h(
          "td",
          button(beside(titleFor(name), name), () => choose(name), { class: "link name" }),
        ),
        cells,
        h("td.time", h("a", { href: address("trends", { result: name }), "aria-label": `Trend of ${name}` }, "Trend")),
      );
    });
}

export function mount(root, parameters, reload) {
  const about = h("section.panel"),
    pictures = h("div.pictures"),
    budget = h("section.panel.sticky"),
    list = h("div.long");
  const search = h("input", {
    type: "search",
    placeholder: "Find a result",
    "aria-label": "Find a result",
    oninput: show,
  });
  root.append(about, pictures, h("div.split.even", budget, h("section.panel", heading("All results", search), list)));
  let chosen = parameters.get("result") ?? store.update.headlines[0]?.name,
    shares = null;
  let declared = store.plan.results;
  const figures = new Map();

  function choose(name) {
    [chosen, shares] = [name, null];
    show();
    reload();
  }

  function show() {
    const { status } = store.update,
      result = status.results[chosen],
      { method, window_seconds: window } = store.plan;
    const period = status.results_time
      ? `Means of the ${duration(window)} to ${clock(status.results_time)}`
      : "No results yet";
    const isProvisional = Object.values(status.results).some((one) => one.provisional);
    root.classList.toggle("provisional", isProvisional);
    render(
      about,
      heading(method.title, h("span.muted", period), isProvisional && provisionalTag()),
      status.warnings.length > 0 &&
        h(
          "ul.remarks",
          status.warnings.map((warning) => h("li", prose(warning))),
        ),
    );
    render(
      budget,
      heading("Uncertainty budget"),
      h(
        "p.subject",
        h("span.name", titled("results", chosen)),
        result &&
          h(`strong.${result.provisional ? "provisional" : ""}`, withUnit(withUncertainty(result), result.unit)),
      ),
      declarationLine(declared[chosen]),
      shares &&
        (result && shares.length
          ? budgetTable(shares, result)
          : empty("There is no uncertainty to show for this result.")),
    );
    render(
      list,
      table(
        ["Result", ">Value", ">Uncertainty", "Unit", ""],
        resultRows(status, declared, search.value, chosen, choose),
      ),
    );
  }

  async function load() {
    const name = chosen,
      units = system();
    const [charts, found] = await Promise.all([get("charts", { units }), get("budget", { result: name, units })]);
    if (name === chosen) shares = found;
    // The declarations change only when results come or go.
    const namesOf = (results) => Object.keys(results).join();
    if (namesOf(declared) !== namesOf(store.update.status.results)) declared = (await get("plan")).results;
    if (!pictures.isConnected) return;
    show();
    if (charts.map((chart) => chart.title).join() !== [...figures.keys()].join()) {
      figures.clear();
      for (const chart of charts) figures.set(chart.title, plotArea(chart.title));
      const isBroad = (chart) => chart.x.unit != null || new Set(chart.traces.flatMap((trace) => trace.x)).size > 5;
      pictures.replaceChildren(
        ...charts.map((chart) =>
          h(`section.panel.${isBroad(chart) ? "broad" : ""}`, heading(chart.title), figures.get(chart.title)),
        ),
      );
    }
    for (const chart of charts) await drawChart(figures.get(chart.title), chart);
  }

  return { show, load, basis: () => store.update.status.results_time };
}
