// Plots against time. The axis counts milliseconds in UTC and is labelled in the plan's zone, so that a change of
// the clocks neither folds a line nor opens a gap.
import { h } from "./dom.js";
import { dateTime, number, withUnit, zoneOffset } from "./format.js";
import { axis, colour, draw, literal, rem } from "./plot.js";
import { store } from "./store.js";

const MINUTE = 60,
  HOUR = 3600,
  DAY = 86400;
const TICK_SECONDS = [
  1,
  2,
  5,
  10,
  30,
  ...[1, 2, 5, 10, 15, 30].map((n) => n * MINUTE),
  ...[1, 2, 3, 6, 12].map((n) => n * HOUR),
  ...[1, 2, 7, 14, 28, 91, 364].map((n) => n * DAY),
];

const MARGINS_REM = 7;
const TICK_PITCH_REM = 5.5; // a date is 4.8 wide, in the widest of the usual fonts

function timeAxis(start, end, width) {
  const most = Math.max((width - MARGINS_REM * rem()) / (TICK_PITCH_REM * rem()), 2);
  const seconds = TICK_SECONDS.find((one) => (end - start) / 1000 / one <= most) ?? TICK_SECONDS.at(-1);
  const step = 1000 * seconds,
    tickvals = [];
  for (let wall = Math.ceil((start + zoneOffset(start)) / step) * step; wall - zoneOffset(start) <= end; wall += step) {
    tickvals.push(wall - zoneOffset(seconds > HOUR ? wall - zoneOffset(start) : start));
  }
  const stamps = tickvals.map(dateTime);
  const ticktext = stamps.map((stamp, at) => {
    const date = stamp.slice(0, 10),
      time = stamp.slice(11, seconds < MINUTE ? 19 : 16);
    return seconds >= DAY ? date : stamps[at - 1]?.startsWith(date) ? time : `${time}<br>${date}`;
  });
  return axis("", "", {
    type: "linear",
    range: [start, end],
    tickvals,
    ticktext,
    tickangle: 0,
    automargin: false,
    anchor: "free",
    position: 0,
  });
}

/** The area between two lines, as one closed shape for each unbroken stretch. */
export function area(name, times, low, high, tone, more = {}) {
  const x = [],
    y = [];
  for (let first = 0, at = 0; at <= times.length; at++) {
    if (at < times.length && low[at] != null && high[at] != null) continue;
    if (at > first) {
      const stretch = times.slice(first, at);
      x.push(...stretch, ...[...stretch].reverse(), null);
      y.push(...high.slice(first, at), ...low.slice(first, at).reverse(), null);
    }
    first = at + 1;
  }
  const look = { fill: "toself", fillcolor: colour(tone, 0.16), line: { width: 0 } };
  return { name, x, y, mode: "lines", hoverinfo: "skip", ...look, ...more };
}

/** A line, and where it is thinned the extremes around it. `restate` brings its values to `unit`. */
export function lineTraces(name, line, unit, restate = (value) => value) {
  const [values, low, high] = [line.values, line.low, line.high].map((figures) => figures.map(restate));
  const write = (value) => literal(withUnit(number(value, 6), unit));
  const hovertext = line.times.map((time, at) => {
    const extremes = low[at] === high[at] ? "" : `<br>${write(low[at])} to ${write(high[at])}`;
    return `${dateTime(time)}<br><b>${write(values[at])}</b>${extremes}`;
  });
  const ink = colour("series-1");
  const isThinned = low.some((value, at) => value !== high[at]);
  const alone = [...values.keys()].filter(
    (at) => values[at] != null && values[at - 1] == null && values[at + 1] == null,
  );
  return [
    isThinned &&
      area("Lowest to highest", line.times, low, high, "series-1", {
        line: { width: 1, color: colour("series-1", 0.45) },
      }),
    {
      name: literal(name),
      x: line.times,
      y: values,
      hovertext,
      hoverinfo: "text",
      mode: "lines",
      line: { color: ink, width: 1.6, simplify: false },
    },
    alone.length > 0 && {
      x: alone.map((at) => line.times[at]),
      y: alone.map((at) => values[at]),
      mode: "markers",
      marker: { color: ink, size: 4 },
      hoverinfo: "skip",
      showlegend: false,
    },
  ];
}

export function guide(name, x, y, tone = "text", more = {}) {
  return {
    name,
    x,
    y,
    mode: "lines",
    hoverinfo: "skip",
    line: { color: colour(tone), width: 1.4, dash: "dash" },
    ...more,
  };
}

function periodShapes({ marks, start, end }) {
  return marks.periods.map(({ kind, label, ...period }) => {
    const place = {
      type: "rect",
      yref: "paper",
      x0: Math.max(period.start, start),
      x1: Math.min(period.end ?? end, end),
    };
    if (kind === "alert")
      return { ...place, yref: "y2", y0: 0, y1: 0.25, fillcolor: colour("bad", 0.35), line: { width: 0 } };
    const text = {
      text: kind === "run" ? label : "Excluded",
      textposition: kind === "run" ? "top left" : "top right",
      padding: 2,
    };
    const line = { width: 1, color: colour("muted", 0.5), dash: kind === "run" ? "solid" : "dot" };
    return {
      ...place,
      y0: 0,
      y1: 1,
      layer: "below",
      fillcolor: colour(kind === "run" ? "muted" : "warn", 0.09),
      line,
      label: text,
    };
  });
}

/** In a stored journal, a line at the moment that the other views show. */
function momentShapes({ start, end }) {
  const { stored, time } = store.update.status;
  const x = new Date(time).getTime();
  const line = { width: 1.5, color: colour("accent") };
  return stored && start <= x && x <= end ? [{ type: "line", yref: "paper", x0: x, x1: x, y0: 0, y1: 1, line }] : [];
}

function markTraces({ marks, start }, restate) {
  const alerts = marks.periods.filter((period) => period.kind === "alert");
  return [
    alerts.length > 0 && {
      name: "Alert",
      yaxis: "y2",
      x: alerts.map((one) => Math.max(one.start, start)),
      y: alerts.map(() => 0.55),
      hovertext: alerts.map((one) => `${dateTime(one.start)}<br>${literal(one.label)}`),
      hoverinfo: "text",
      mode: "markers",
      cliponaxis: false,
      marker: { symbol: "triangle-down", size: 0.65 * rem(), color: colour("bad") },
    },
    marks.outliers.length > 0 && {
      name: "Outlier",
      x: marks.outliers.map((one) => one.time),
      y: marks.outliers.map((one) => restate(one.value)),
      hovertext: marks.outliers.map((one) => `Outlier at ${dateTime(one.time)}`),
      hoverinfo: "text",
      mode: "markers",
      marker: { symbol: "circle-open", size: 0.7 * rem(), color: colour("warn"), line: { width: 2 } },
    },
  ];
}

export const plotArea = (label, size = "") => h(`div.plot.${size}`, { role: "img", "aria-label": label });

/** `trend` is an answer of the service. With `onZoom`, dragging across the plot chooses a period. */
export async function drawTimeline(element, trend, traces, { unit, restate = (value) => value, fromZero, onZoom }) {
  const start = Math.min(trend.start, trend.end - 1000);
  const hasData = trend.line.times.length > 0,
    lane = Math.min((1.2 * rem()) / Math.max(element.clientHeight - 4.7 * rem(), 1), 0.2);
  const width = element.clientWidth;
  // Given the same arrays again, Plotly would redraw only in part.
  element.refit = () =>
    element.clientWidth !== width &&
    drawTimeline(element, trend, structuredClone(traces), { unit, restate, fromZero, onZoom });
  // Plotly drops an empty trace, and cannot draw an axis that is left with none beside the alerts' lane.
  const standIn = !hasData && { x: [start], y: [null], showlegend: false, hoverinfo: "skip" };
  await draw(element, [...traces, standIn, ...markTraces(trend, restate)].filter(Boolean), {
    xaxis: { ...timeAxis(start, trend.end, width), fixedrange: !onZoom },
    // Runs are named in a lane above the data, and alerts lie in one below.
    yaxis: axis("", unit, {
      rangemode: fromZero ? "tozero" : "normal",
      tickformat: ",~r",
      showticklabels: hasData,
      domain: [lane, 1 - lane],
    }),
    yaxis2: { domain: [0, lane], range: [0, 1], visible: false, fixedrange: true },
    margin: { l: 6 * rem(), r: rem(), t: 2 * rem(), b: 2.7 * rem() },
    shapes: [...periodShapes(trend), ...momentShapes(trend)],
    annotations: hasData
      ? []
      : [{ text: "Nothing in this period", xref: "paper", yref: "paper", x: 0.5, y: 0.5, showarrow: false }],
    showlegend: true,
    hoverdistance: 60,
  });
  if (!onZoom || !element.on) return;
  element.removeAllListeners("plotly_relayout");
  element.on("plotly_relayout", (change) => {
    if ("xaxis.range[0]" in change) onZoom(change["xaxis.range[0]"], change["xaxis.range[1]"]);
  });
}

/** A result with its uncertainty, and its guarantee if it has one. */
export function drawResult(element, trend, guarantee, onZoom) {
  const { times, values } = trend.line;
  const edge = (sign) =>
    values.map((value, at) => (trend.uncertainty[at] == null ? null : value + sign * trend.uncertainty[at]));
  const traces = [
    trend.uncertainty.some((one) => one) && area("Uncertainty", times, edge(-1), edge(1), "series-1"),
    ...lineTraces("Result", trend.line, trend.unit),
    guarantee != null && times.length > 0 && guide("Guarantee", [trend.start, trend.end], [guarantee, guarantee]),
  ];
  return drawTimeline(element, trend, traces, { unit: trend.unit, onZoom });
}

/** The lengths that a trend offers, in seconds; the whole journal has none. */
export const SPANS = [
  ["600", "10 min"],
  ["3600", "1 h"],
  ["21600", "6 h"],
  ["86400", "24 h"],
  ["604800", "7 d"],
  ["", "All"],
];
