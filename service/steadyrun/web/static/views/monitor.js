// Performance between tests: each result's change from its baseline, day by day.
import { act, caseField } from "../actions.js";
import { get } from "../api.js";
import { h, render } from "../dom.js";
import { counted, dateTime, number, plain, prose, signed, supported, UNKNOWN, withUnit } from "../format.js";
import { textField, timeField } from "../forms.js";
import { theme } from "../header.js";
import { action, badge, empty, figure, heading, panel, table } from "../parts.js";
import { axis, colour, draw } from "../plot.js";
import { system } from "../store.js";

export const title = "Between tests";
export const applies = (plan) => Boolean(plan.method);

const TONES = { within_limit: "good", possible_loss: "warn", follows_conditions: "warn", lasting_loss: "bad" };

const date = (time) => dateTime(time).slice(0, 10);
const changeUnit = (course) => (course.change_unit === "%" ? "points" : course.change_unit);
const remarks = (texts) => texts.map((text) => h("p.message", prose(text)));

function chooseBaseline() {
  const fields = [
    caseField([["", "As the runs have it, or the chosen one"]]),
    textField("runs", "Runs", { pattern: "[0-9, ]*", placeholder: "1, 3" }),
    timeField("start", "Or the steady periods from"),
    timeField("end", "Until"),
  ];
  act("monitor/baseline", "Choose baseline", fields, {
    text: "With no runs and no period, the baseline is the test: all of its runs that count.",
    complete: ({ runs = "", ...others }) => ({ ...others, runs: runs.match(/\d+/g) ?? [] }),
  });
}

function recordRecalibration() {
  const fields = [
    textField("signal", "Channel, grid or meter", { required: true }),
    timeField("at", "When", {}, "Left empty, it is the time of the newest scan."),
  ];
  act("monitor/recalibrated", "Record recalibration", fields, {
    text: "After a recalibration or a replacement, an instrument's error no longer cancels against the baseline's.",
  });
}

function withInterval({ value, uncertainty }) {
  if (!uncertainty) return signed(number(value, 2));
  return `${signed(supported(value, uncertainty))} ± ${supported(uncertainty, uncertainty)}`;
}

function resultRow([name, course]) {
  const since = course.verdict === "lasting_loss" ? ` since ${date(course.since)}` : "";
  const inUnit = (text) => withUnit(text, changeUnit(course));
  return h(
    "tr",
    { key: name },
    h("td", course.title),
    figure(withUnit(number(course.baseline), course.unit)),
    figure(course.change ? inUnit(withInterval(course.change)) : UNKNOWN),
    figure(course.limit == null ? UNKNOWN : inUnit(signed(plain(course.limit, 3)))),
    h("td", badge(TONES[course.verdict] ?? "idle", course.verdict_words + since)),
  );
}

function baselinePanel(baseline) {
  const rows = Object.entries(baseline.results).map(resultRow);
  return panel(
    baseline.case ? `Case ${baseline.case}` : "Change from the baseline",
    h("p.muted", `The baseline is ${baseline.description}, chosen by ${baseline.author}.`),
    rows.length > 0 && table(["Result", ">Baseline", ">Change, at 95 %", ">Limit", "Verdict"], rows),
    remarks(baseline.remarks),
  );
}

function drawCourse(element, course) {
  const along = (days, height) => ({ x: days.map(({ time }) => date(time)), y: days.map(height) });
  const averaged = course.days.filter(({ change }) => change != null);
  const bounded = averaged.filter(({ uncertainty }) => uncertainty != null);
  const edge = { mode: "lines", line: { width: 0 }, hoverinfo: "skip" };
  const level = (name, height, ink) => ({
    name,
    ...along([course.days[0], course.days.at(-1)], () => height),
    mode: "lines",
    line: { color: colour(ink), width: 1.2, dash: "dash" },
    hoverinfo: "skip",
  });
  const traces = [
    { ...along(bounded, (day) => day.change - day.uncertainty), ...edge, showlegend: false },
    {
      name: "95 % interval",
      ...along(bounded, (day) => day.change + day.uncertainty),
      ...edge,
      fill: "tonexty",
      fillcolor: colour("series-1", 0.18),
    },
    level("Baseline", 0, "muted"),
    course.limit != null && level("Limit", course.limit, "bad"),
    {
      name: "One day",
      ...along(course.days, (day) => day.difference),
      mode: "markers",
      marker: { color: colour("muted"), size: 5 },
      hovertext: course.days.map((day) => `${signed(number(day.difference, 3))}, ${counted(day.periods, "period")}`),
      hoverinfo: "x+text",
    },
    {
      name: "Change",
      ...along(averaged, (day) => day.change),
      mode: "lines",
      line: { color: colour("series-1"), width: 2.2 },
      hovertext: averaged.map(({ change, uncertainty }) => withInterval({ value: change, uncertainty })),
      hoverinfo: "x+text",
    },
    course.days.some((day) => day.like_for_like != null) && {
      name: "At the baseline's load and weather",
      ...along(averaged, (day) => day.like_for_like),
      mode: "lines",
      line: { color: colour("series-2"), width: 2.2, dash: "dot" },
      hoverinfo: "skip",
    },
  ];
  const layout = { xaxis: axis("", "", { type: "date" }), yaxis: axis("Change", changeUnit(course)) };
  return draw(element, traces.filter(Boolean), layout);
}

function searchInWords({ is_searching: isSearching, searched_until: until, periods, newest_period: newest }) {
  const found = `${counted(periods, "steady period")}${newest ? `, the newest until ${dateTime(newest)}` : ""}.`;
  return isSearching ? `${found} The journal is being searched${until ? `, so far until ${date(until)}` : ""}.` : found;
}

export function mount(root) {
  const head = h("div.stack"),
    charts = h("div.stack");
  root.append(head, charts);
  let found = null,
    drawn = null;

  function show() {
    if (!found) return;
    const tools = [
      action("Record recalibration", recordRecalibration),
      action("Choose baseline", chooseBaseline, { class: "primary" }),
    ];
    const invitation = "Choose a baseline, such as the acceptance test. Each steady period is then compared with it.";
    const overview = panel(
      heading(title, tools),
      h("p.muted", searchInWords(found)),
      remarks(found.remarks),
      found.baselines.length === 0 && !found.is_searching && empty(invitation),
    );
    render(head, overview, found.baselines.map(baselinePanel));
  }

  async function load() {
    found = await get("monitor", { units: system() });
    show();
    const basis = JSON.stringify([found.baselines, theme()]);
    if (basis === drawn) return;
    charts.replaceChildren();
    for (const baseline of found.baselines) {
      for (const course of Object.values(baseline.results).filter(({ days }) => days.length)) {
        const plot = h("div.plot");
        const name = [course.title, baseline.case].filter(Boolean).join(", ");
        charts.append(panel(name, h("p.message", prose(course.message)), plot));
        await drawCourse(plot, course);
      }
    }
    drawn = basis;
  }

  return { show, load };
}
