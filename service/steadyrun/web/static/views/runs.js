// The runs with their verdicts, the test of each case, the review of suspect readings, and the downloads.
import {
  acceptRun,
  chooseCase,
  downloadConditions,
  downloadData,
  downloadReport,
  downloadWorkbook,
  excludeReading,
  markRun,
  rejectRun,
  startRun,
  stopRun,
  trimRun,
} from "../actions.js";
import { explain, get } from "../api.js";
import { h, render } from "../dom.js";
import {
  clock,
  counted,
  dateTime,
  duration,
  fixed,
  number,
  percent,
  prose,
  restating,
  sentence,
  UNKNOWN,
  withUncertainty,
  withUnit,
} from "../format.js";
import {
  action,
  address,
  badge,
  button,
  empty,
  figure,
  heading,
  table,
  titledLink,
  worstFirst,
} from "../parts.js";
import { setInputs } from "../run_inputs.js";
import { store, system } from "../store.js";
import { aside, cited, namesCases, testPanel, waivers } from "../tests.js";
import { inSentence } from "../titles.js";

export const title = "Runs";
const VERDICTS = {
  in_progress: ["busy", "In progress"],
  lost: ["bad", "Lost"],
  valid: ["good", "Valid"],
  invalid: ["bad", "Not valid"],
};

function runResults(run, test) {
  const item = ([name, title]) => {
    const result = run.results[name];
    return h(
      "div",
      h("dt", title),
      h(
        `dd.${result?.provisional ? "provisional" : ""}`,
        result ? withUnit(withUncertainty(result), result.unit) : UNKNOWN,
      ),
    );
  };
  const [tightest] = worstFirst(run.criteria);
  return h(
    "dl.facts",
    Object.entries(test.headlines).map(item),
    tightest &&
      h(
        "div",
        h("dt", `Closest to its limit: ${inSentence("criteria", tightest[0])}`),
        h("dd", percent(tightest[1].used)),
      ),
  );
}

function reviewTable(review) {
  if (review.message) return empty(review.message);
  const row = (suspect) => {
    const to = restating(store.plan.signals[suspect.channel] ?? "");
    return h(
      "tr",
      { key: `${suspect.channel} ${suspect.time}` },
      h("td", titledLink("signal", suspect.channel)),
      h("td", clock(suspect.time)),
      figure(withUnit(number(to.value(suspect.value)), to.unit)),
      figure(fixed(suspect.distance, 1)),
      h("td", suspect.stands_out ? badge("warn", "stands out") : h("span.muted", "as chance would give")),
      h(
        "td",
        action("Exclude", () => excludeReading(suspect)),
      ),
    );
  };
  return h(
    "div.aside",
    h("h3", "Suspect readings, the farthest first"),
    h(
      "p.muted",
      `The modified Thompson tau test flags ${fixed(review.flagged, 0)} of ${counted(review.readings, "reading")}; ${review.standing_out} beyond chance. A flag removes nothing.`,
    ),
    review.suspects.length > 0 &&
      h("div.long", table(["Channel", "Time", ">Value", ">Standard deviations", "", ""], review.suspects.map(row))),
  );
}

export function mount(root, _, reload) {
  const body = h("div.stack");
  root.append(body);
  let judged = null,
    reviewed = null,
    review = null,
    reviewedAt = null;
  const openChecklists = new Map();

  function toggleReview(run) {
    [reviewed, review, reviewedAt] = [reviewed === run.number ? null : run.number, { message: "Reviewing…" }, null];
    show();
    reload();
  }

  function runPanel(run) {
    const decision =
      run.decision &&
      badge(run.decision === "accepted" ? "good" : "bad", `${sentence(run.decision)} by ${run.decided_by}`);
    const isAcceptanceInDoubt =
      run.verdict === "invalid" && judged.tests[run.case].lacking.some((one) => one.rule === "acceptance");
    const tools = [
      h("a", { href: address("trends", { start: run.start, end: run.end }) }, "Trends"),
      button("Review outliers", () => toggleReview(run), { "aria-expanded": String(reviewed === run.number) }),
      store.plan.method && action("Set inputs", () => setInputs(run)),
      action("Trim", () => trimRun(run)),
      run.end && run.decision !== "rejected" && action("Reject", () => rejectRun(run)),
      run.end &&
        (run.decision !== "accepted" || isAcceptanceInDoubt) &&
        action("Accept", () => acceptRun(run), { class: run.verdict === "valid" && !run.decision ? "primary" : null }),
    ];
    const name = namesCases(judged) ? `Run ${run.number}, ${run.case} ` : `Run ${run.number} `;
    const period = `${dateTime(run.start)} to ${run.end ? dateTime(run.end).replace(dateTime(run.start).slice(0, 11), "") : "now"}`;
    return h(
      "section.panel",
      { key: run.number, "aria-label": `Run ${run.number}` },
      heading([name, badge(...VERDICTS[run.verdict]), " ", decision], tools),
      h(
        "p.muted",
        `${period} · ${duration(run.seconds)}, ${duration(run.needed_seconds)} needed · ${counted(run.scans, "scan")}`,
      ),
      run.reason && h("p.typed", `Reason: ${run.reason}`),
      runResults(run, judged.tests[run.case]),
      aside(run.end ? "Rules broken" : "Rules not met so far", run.broken_rules.map(cited)),
      waivers(run.waived),
      h(
        "ul.remarks.muted",
        [...run.remarks, ...run.warnings].map((remark) => h("li", prose(remark))),
      ),
      reviewed === run.number && reviewTable(review),
    );
  }

  function show() {
    if (!judged) return;
    const running = store.update.status.run;
    const tests = Object.values(judged.tests);
    const checklist = (test) => ({
      isOpen: openChecklists.get(test.case),
      toggle: (isOpen) => openChecklists.set(test.case, isOpen),
    });
    const downloads = [
      store.plan.method?.name === "hrsg" && button("Conditions for the vendor", downloadConditions),
      button("Download data", () => downloadData(judged.runs)),
      button("Download workbook", downloadWorkbook),
      button("Download report", downloadReport, { class: tests.every((test) => test.complete) ? "primary" : null }),
    ];
    const tools = [
      !running && store.plan.cases.length > 0 && action("Choose case", chooseCase),
      action("Mark a past run", () => markRun()),
      running ? action("Stop run", stopRun) : action("Start run", startRun),
    ];
    render(
      body,
      heading("Against the guarantee", downloads),
      tests.map((test) => testPanel(test, namesCases(judged), checklist(test))),
      h("div.between", heading("Runs, the newest first", tools)),
      judged.runs.length ? [...judged.runs].reverse().map(runPanel) : empty("No run has been marked yet."),
    );
  }

  async function load() {
    judged = await get("runs", { units: system() });
    show();
    const run = reviewed;
    if (run == null || reviewedAt === store.update.entries) return;
    reviewedAt = store.update.entries;
    const found = await get(`runs/${run}/review`).catch((error) => ({ message: explain(error) }));
    if (run === reviewed) review = found;
    show();
  }

  return { show, load };
}
