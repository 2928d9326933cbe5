// Every criterion, worst first, and one of them as a trend with its band.
import { get } from "../api.js";
import { h, render } from "../dom.js";
import { duration, prose, restating, sentence, words } from "../format.js";
import {
  address,
  againstLimit,
  button,
  choice,
  criterionBadge,
  criterionUnit,
  figure,
  heading,
  pager,
  table,
  titledLink,
  usedBar,
  worstFirst,
} from "../parts.js";
import { store } from "../store.js";
import { area, drawTimeline, guide, lineTraces, plotArea, SPANS } from "../timeline.js";
import { titled } from "../titles.js";

export const title = "Criteria";
export const applies = (plan) => Object.keys(plan.criteria).length + Object.keys(plan.unbound).length > 0;
const PAGE = 50;
const SHADING = { showlegend: false, opacity: 0.55 };

/** The means that a rule judges, formed from the points that are drawn. */
function trailingMeans({ times, values }, span) {
  let first = 0,
    sum = 0,
    count = 0;
  return values.map((value, at) => {
    if (value != null) [sum, count] = [sum + value, count + 1];
    for (; times[first] <= times[at] - span; first++)
      if (values[first] != null) [sum, count] = [sum - values[first], count - 1];
    return value != null && first > 0 ? sum / count : null;
  });
}

function bandTraces({ band, line, start, end }, criterion, restate) {
  if (!band) return [];
  const x = [Math.max(band.start, start), end],
    level = (value) => [restate(value), restate(value)];
  const edges = [band.low, band.high].filter((edge) => edge != null);
  const means = criterion.average_seconds && trailingMeans(line, 1000 * criterion.average_seconds).map(restate);
  const solid = (name, times, values) => {
    const trace = guide(name, times, values, "series-2");
    return { ...trace, line: { ...trace.line, dash: "solid", width: 2.4 } };
  };
  return [
    edges.length > 1 && area("", x, level(band.low), level(band.high), "good", SHADING),
    edges.map((edge, at) =>
      guide(
        edges.length > 1 ? "Band" : band.low == null ? "Highest allowed" : "Lowest allowed",
        x,
        level(edge),
        "good",
        { showlegend: !at },
      ),
    ),
    band.fitted && solid("Fitted line", [band.start, end], band.fitted.map(restate)),
    means && solid(`${duration(criterion.average_seconds)} mean`, line.times, means),
  ].flat();
}

function unjudged({ unbound, disabled }) {
  const rows = [
    ...Object.entries(unbound).map(([name, source]) =>
      h("li", h("span.name", titled("criteria", name)), `: the plan has no signal for it (${source})`),
    ),
    ...disabled.map((name) => h("li", h("span.name", titled("criteria", name)), ": switched off in the plan")),
  ];
  return rows.length > 0 && h("div.aside", h("h3", "Not judged"), h("ul", rows));
}

export function mount(root, parameters, reload) {
  const list = h("section.panel"),
    about = h("div.stack"),
    measureTitle = h("h3");
  const signalPlot = plotArea("The criterion's signal with its band"),
    measurePlot = plotArea("The criterion's value against its limit", "low");
  const detail = h("section.panel.sticky", about, signalPlot, measureTitle, measurePlot);
  root.append(h("div.split", list, detail));
  let chosen = parameters.get("name"),
    seconds = String(Math.round(2 * store.plan.window_seconds)),
    offset = 0,
    order = [];
  const spans = [
    [seconds, duration(Number(seconds))],
    ...SPANS.filter(([one]) => !one || Number(one) > Number(seconds)),
  ];

  function choose(name, span) {
    [chosen, seconds] = [name, span];
    history.replaceState(null, "", address("criteria", { name }));
    show();
    reload();
  }

  function row(name, { criteria, run }) {
    const reading = criteria[name];
    return h(
      "tr",
      { key: name, class: name === chosen ? "chosen" : null },
      h(
        "td",
        button(titled("criteria", name), () => choose(name, seconds), {
          class: "link name",
          "aria-pressed": String(name === chosen),
        }),
      ),
      h("td", criterionBadge(reading)),
      figure(againstLimit(name, reading)),
      h("td.wide", usedBar(reading)),
      run && h("td.wide", run.criteria[name] && usedBar(run.criteria[name])),
    );
  }

  function show() {
    const {
      plan,
      update: { status },
    } = store;
    // Rows hold still while somebody is pointing at them or stepping through them.
    const isHeld =
      list.querySelector("tbody:hover, tbody :focus-visible") && order.every((name) => name in status.criteria);
    if (!isHeld) order = worstFirst(status.criteria).map(([name]) => name);
    if (!Object.hasOwn(plan.criteria, chosen)) chosen = order[0];
    const headings = [
      "Criterion",
      "State",
      ">Value / limit",
      "Used",
      ...(status.run ? [`In run ${status.run.number}`] : []),
    ];
    render(
      list,
      heading(
        `Over the last ${duration(plan.window_seconds)}, worst first`,
        pager(offset, PAGE, order.length, (to) => ((offset = to), show())),
      ),
      table(
        headings,
        order.slice(offset, offset + PAGE).map((name) => row(name, status)),
      ),
      unjudged(plan),
    );
    detail.hidden = !chosen;
    if (!chosen) return;
    const criterion = plan.criteria[chosen];
    render(
      about,
      heading(
        titled("criteria", chosen),
        choice("Length of the trend", spans, seconds, (span) => choose(chosen, span)),
      ),
      h(
        "p.muted",
        "Signal: ",
        titledLink("signal", criterion.signal),
        prose(
          `. Rule: ${words(criterion.rule_in_words)}. Limit: ${criterion.limit_in_words}. Source: ${criterion.source}.`,
        ),
      ),
    );
    render(
      measureTitle,
      criterion.rule === "bounds"
        ? "Value nearest to its bound in the window"
        : `${sentence(criterion.meaning)} in the window`,
    );
  }

  async function load() {
    const name = chosen;
    if (!name) return;
    const trend = await get("trend/criterion", { name, seconds });
    if (name !== chosen) return;
    const criterion = store.plan.criteria[name],
      to = restating(trend.unit),
      { unit, restate } = criterionUnit(name, trend.unit);
    const readings = lineTraces(criterion.signal, trend.line, to.unit, to.value);
    await drawTimeline(signalPlot, trend, [...readings, ...bandTraces(trend, criterion, to.value)], {
      unit: to.unit,
      restate: to.value,
    });
    const { times } = trend.measure,
      limits = trend.limit.map(restate),
      fromZero = criterion.rule !== "bounds";
    const traces = [
      fromZero &&
        area(
          "",
          times,
          times.map(() => 0),
          limits,
          "good",
          SHADING,
        ),
      guide("Limit", times, limits, "good"),
      ...lineTraces("Value", trend.measure, unit, restate),
    ];
    const measured = { ...trend, line: trend.measure, marks: { periods: [], outliers: [] } };
    await drawTimeline(measurePlot, measured, traces, { unit, fromZero });
  }

  return { show, load };
}
