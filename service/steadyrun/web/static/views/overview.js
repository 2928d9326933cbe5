// The test at a glance, from across a room.
import { acknowledge, addNote, chooseCase, startRun, stopRun, withSource } from "../actions.js";
import { get } from "../api.js";
import { h, render } from "../dom.js";
import {
  clock,
  counted,
  digitsOf,
  duration,
  percent,
  plain,
  prose,
  secondsFromNow,
  sentence,
  spreadOf,
  stopwatch,
  UNKNOWN,
  unitName,
} from "../format.js";
import { plantState } from "../header.js";
import {
  action,
  address,
  badge,
  criterionBadge,
  empty,
  heading,
  marginBadge,
  panel,
  provisionalTag,
  SIGNS,
  suspectsPanel,
  usedBar,
  worstFirst,
} from "../parts.js";
import { store, system } from "../store.js";
import { lackingPanel } from "../tests.js";
import { drawResult, plotArea } from "../timeline.js";
import { inSentence, titled, withTitle } from "../titles.js";
import { traverseLines } from "./traverses.js";

export const title = "Overview";
const MOST_REASONS = 3,
  MOST_CRITERIA = 7;

function stateCard(status) {
  const [tone, name] = plantState(),
    readings = Object.values(status.criteria);
  const count = (state) => readings.filter((reading) => reading.state === state).length;
  const tally = [
    `${count("met")} of ${readings.length} criteria met`,
    ...["violated", "unknown"].map((state) => count(state) && `${count(state)} ${state}`),
  ];
  if (!status.alerts.length) tally.push("no alerts");
  const isJudged = store.link === "live" && readings.length > 0;
  return h(
    `section.panel.state.${tone}`,
    { "aria-label": "State of the plant" },
    h("p.word", h("span.sign", { "aria-hidden": "true" }, SIGNS[tone]), h("span", name)),
    isJudged && h("p.held", status.held_seconds == null ? "No recent scan" : `for ${duration(status.held_seconds)}`),
    store.link === "live" &&
      h("p.tally", readings.length ? tally.filter(Boolean).join(" · ") : "The plan has no criteria"),
  );
}

function reasons(texts) {
  const more = texts.length - MOST_REASONS;
  const rest = more > 0 && h("li.muted", { title: texts.slice(MOST_REASONS).join("\n") }, `and ${more} more`);
  return h(
    "ul.reasons",
    texts.slice(0, MOST_REASONS).map((text) => h("li", { title: text }, text)),
    rest,
  );
}

function runInProgress(run) {
  const share = Math.min(run.seconds / run.needed_seconds, 1),
    [tightest] = worstFirst(run.criteria);
  const standing =
    run.verdict === "lost"
      ? badge("bad", "Lost")
      : share < 1
        ? badge("busy", `${duration(run.needed_seconds - run.seconds)} to go`)
        : badge("good", "Long enough");
  return [
    heading(
      `Run ${run.number}, since ${clock(run.start)}`,
      action("Add note", addNote),
      action("Stop run", stopRun, { class: share >= 1 || run.verdict === "lost" ? "primary" : null }),
    ),
    h(
      "p.lead",
      h("span.big", stopwatch(run.seconds)),
      h("span.muted", `of ${stopwatch(run.needed_seconds)}`),
      standing,
    ),
    h("progress", { value: share, "aria-label": "Progress of the run", class: run.verdict === "lost" ? "bad" : "" }),
    traverseLines(run),
    run.lost_because.length > 0
      ? reasons(run.lost_because.map((message) => prose(withTitle({ message }))))
      : tightest?.[1].used != null &&
        h(
          "p.muted",
          `Least headroom in this run: ${inSentence("criteria", tightest[0])}, at ${percent(tightest[1].used)} of its limit`,
        ),
  ];
}

function nextRun({ blockers, earliest_start: earliest }) {
  const isReady = earliest && !blockers.length;
  if (store.link !== "live")
    return [heading("Next run", action("Start run", startRun)), h("p.lead", h("span.big", "Not known"))];
  const wait = () => [
    h("span.big", clock(earliest)),
    h("span.muted", `at the earliest, in ${duration(Math.max(secondsFromNow(earliest), 0))}, if the plant holds`),
  ];
  return [
    heading(
      "Next run",
      store.plan.cases.length > 0 && action("Choose case", chooseCase),
      action("Add note", addNote),
      action("Start run", startRun, { class: isReady ? "primary" : null }),
    ),
    h(
      "p.lead",
      isReady
        ? h("span.big", "Ready to start")
        : earliest
          ? wait()
          : h("span.big", blockers.length ? "Blocked" : "Waiting for data"),
    ),
    isReady
      ? h("p.muted", `Nothing blocks a run. It must last ${duration(store.plan.run_seconds)}.`)
      : reasons(blockers.map((one) => prose(withSource(one)))),
  ];
}

/** The result's interval beside the guarantee, which is the line in the middle. */
function gauge({ value, uncertainty }, guarantee) {
  const reach = 1.15 * (Math.abs(value - guarantee) + (uncertainty ?? 0)) || 1;
  const at = (one) => `${50 + (50 * (one - guarantee)) / reach}%`;
  const interval = h("span.interval", {
    style: { left: at(value - (uncertainty ?? 0)), width: `${(100 * (uncertainty ?? 0)) / reach}%` },
  });
  return h(
    "div.gauge",
    { "aria-hidden": "true" },
    interval,
    h("span.guarantee"),
    h("span.point", { style: { left: at(value) } }),
  );
}

/** The effective uncertainty, where it stands beside the code's, is set smaller. */
function spread(result) {
  const [first, second] = (spreadOf(result) || "No uncertainty").split(/ (?=\()/);
  return h("span", first, second && [" ", h("small", second)]);
}

function resultCard(headline, status) {
  const result = status.results[headline.name],
    name = h("h2", h("a", { href: address("results", { result: headline.name }) }, headline.title));
  if (!result) {
    return h(
      "section.panel.result",
      name,
      h("p.value.muted", UNKNOWN),
      h("p.muted", sentence(status.withheld[headline.name] ?? "no result yet")),
    );
  }
  const write = digitsOf(result);
  return h(
    `section.panel.result.${result.provisional ? "provisional" : ""}`,
    name,
    h("p.value", write(result.value), " ", h("span.unit", unitName(result.unit))),
    h("p.spread", spread(result), result.provisional && provisionalTag()),
    headline.guarantee != null && [
      gauge(result, headline.guarantee),
      h("p.muted", `Guarantee ${plain(headline.guarantee, 7)}`),
    ],
    headline.margin != null && h("p", marginBadge(headline.margin, result, write)),
  );
}

function criteriaPanel(status) {
  const all = worstFirst(status.criteria);
  const row = ([name, reading]) =>
    h(
      "li",
      { key: name },
      h("a.name", { href: address("criteria", { name }) }, titled("criteria", name)),
      usedBar(reading),
      criterionBadge(reading),
    );
  const more = all.length > MOST_CRITERIA && h("a", { href: address("criteria") }, `All ${all.length}`);
  return [
    heading("Closest to their limits", more),
    all.length ? h("ul.limits", all.slice(0, MOST_CRITERIA).map(row)) : empty("The plan has no criteria."),
  ];
}

function alertsPanel(alerts) {
  const ordered = [...alerts].sort((a, b) => Boolean(a.acknowledged_by) - Boolean(b.acknowledged_by) || b.id - a.id);
  const row = (alert) =>
    h(
      `li.${alert.acknowledged_by ? "acknowledged" : ""}`,
      { key: alert.id },
      h("div", h("p.message", prose(withTitle(alert))), h("p.muted", `Raised at ${clock(alert.raised)}. ${alert.advice}`)),
      alert.acknowledged_by
        ? h("span.muted", `Acknowledged by ${alert.acknowledged_by}`)
        : action("Acknowledge", () => acknowledge(alert)),
    );
  return [heading(counted(alerts.length, "alert")), h("ul.alerts", ordered.map(row))];
}

export function mount(root) {
  const top = h("div.top"),
    cards = h("div.cards"),
    suspects = h("section.panel.suspects"),
    lacking = h("section.panel", { hidden: true }),
    limits = h("section.panel"),
    alerts = h("section.panel.alarms");
  const main = () => store.update.headlines[0];
  const plot = main() && plotArea(`Trend of ${main().title}`, "filling");
  root.append(top, lacking, cards, suspects, h("div.bottom", limits, alerts, plot && panel(main().title, plot)));

  function show() {
    const { status, headlines } = store.update;
    render(top, stateCard(status), h("section.panel.run", status.run ? runInProgress(status.run) : nextRun(status)));
    render(
      cards,
      headlines.map((headline) => resultCard(headline, status)),
    );
    render(suspects, suspectsPanel(status.disagreements));
    suspects.hidden = !status.disagreements.length;
    render(limits, criteriaPanel(status));
    render(alerts, alertsPanel(status.alerts));
    alerts.hidden = !status.alerts.length;
  }

  let judgedAt = null;

  async function loadLacking() {
    const basis = [store.update.entries, store.update.revision].join();
    if (basis === judgedAt) return;
    const content = lackingPanel(await get("runs"));
    judgedAt = basis;
    render(lacking, content);
    lacking.hidden = !content;
  }

  async function load() {
    await loadLacking();
    if (!plot) return;
    const seconds = 2 * (store.plan.run_seconds + store.plan.window_seconds);
    const trend = await get("trend/result", { name: main().name, seconds, units: system() });
    await drawResult(
      plot,
      trend,
      store.update.status.results[main().name]?.unit === trend.unit ? main().guarantee : null,
    );
  }

  return { show, load };
}
