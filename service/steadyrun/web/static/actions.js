// What a person can do from the page: each action asks in a dialog, and is recorded under the name given.
import { download, explain, post, Refusal, request, TOKEN_PATTERN } from "./api.js";
import { h } from "./dom.js";
import { dateTime, duration, sentence, unitName } from "./format.js";
import { listField, longField, notify, openForm, textField, timeField } from "./forms.js";
import { connect } from "./link.js";
import { prefer, preference, store, system } from "./store.js";
import { inSentence, withTitle } from "./titles.js";

const NOW = "Left empty, it is the time of the newest scan.";
/** In a stored journal, it starts out as the moment that is shown. */
function nowField(label) {
  const { stored, time } = store.update.status;
  return timeField("at", label, { value: stored && dateTime(time) }, NOW);
}

const periodField = (name, label, period, attributes, hint) =>
  timeField(name, label, { value: period[name] && dateTime(period[name]), ...attributes }, hint);

const reason = (required = true) => longField("reason", required ? "Reason" : "Remark (optional)", required);
const listed = (lead, items) =>
  items.length > 0 && [
    h("p", lead),
    h(
      "ul",
      items.map((item) => h("li", item)),
    ),
  ];

/** `complete` turns the filled fields into the request's. */
export function act(path, title, fields, { text, complete = (filled) => filled } = {}) {
  const author = textField("author", "Your name", { required: true, value: preference("author") });
  async function submit(filled) {
    prefer("author", filled.author ?? "");
    const entry = await post(path, complete({ author: "", ...filled })).catch((error) => {
      if (error instanceof Refusal) throw error;
      throw new Refusal(
        0,
        "the service did not answer. See in the log whether this was recorded before you repeat it.",
      );
    });
    notify(entry.message);
  }
  openForm({ title, text, fields: [fields, author], submit });
}

export const withSource = (found) => withTitle(found) + (found.source ? ` (${found.source})` : "");

const about = (fixed) => (filled) => ({ ...filled, ...fixed });

/** The plan's cases, if it has any: `first`, and then all but the one that it stands for. */
export function caseField(first, taken) {
  const others = store.plan.cases.filter((name) => name !== taken).map((name) => [name, name]);
  return store.plan.cases.length > 0 && listField("case", "Case", [...first, ...others]);
}

function liveCaseField() {
  const live = store.update.status.case;
  return caseField(live ? [[live, live]] : [], live);
}

export function chooseCase() {
  act("runs/case", "Choose case", liveCaseField(), {
    text: "The live criteria, results and guarantees are then those of this case, and new runs take it.",
  });
}

export function startRun() {
  const text = listed(
    "A run that starts now may not be valid:",
    store.update.status.blockers.map(withSource),
  );
  act("runs/start", "Start run", [liveCaseField(), nowField("Start")], { text });
}

export function stopRun() {
  const { seconds, needed_seconds: needed } = store.update.status.run;
  const text = seconds < needed && `This run has lasted ${duration(seconds)} of the ${duration(needed)} that it needs.`;
  act("runs/stop", "Stop run", nowField("End"), { text });
}

/** `period` may have the `start` and `end` that the dialog opens with. */
export function markRun(period = {}) {
  act("runs/mark", "Mark run", [
    liveCaseField(),
    periodField("start", "Start", period, { required: true }),
    periodField("end", "End", period, { required: true }),
  ]);
}

export function trimRun(run) {
  const shown = { start: dateTime(run.start), end: run.end && dateTime(run.end) };
  const fields = [
    timeField("start", "Start", { value: shown.start }),
    run.end && timeField("end", "End", { value: shown.end }),
  ];
  // An end that was not touched is not sent: it may have fractions of a second that the field does not show.
  const moved = (filled) => Object.entries(filled).filter(([name, value]) => shown[name] !== value);
  act("runs/trim", `Trim run ${run.number}`, [fields, reason()], {
    text: "The ends move within the run as it was marked. Any decision on the run lapses.",
    complete: (filled) => ({ ...Object.fromEntries(moved(filled)), run: run.number }),
  });
}

export function acceptRun(run) {
  const broken = run.broken_rules.map((rule) => `${sentence(rule.message)} (${rule.source})`);
  act("runs/accept", `Accept run ${run.number}`, reason(broken.length > 0), {
    text: listed("This run is not valid. The report will say that it was accepted anyway.", broken),
    complete: about({ run: run.number }),
  });
}

export function rejectRun(run) {
  act("runs/reject", `Reject run ${run.number}`, reason(), { complete: about({ run: run.number }) });
}

export function addNote() {
  act("log/note", "Add note", [longField("text", "Note", true), nowField("Time")]);
}

export function enterReading() {
  const channels = store.plan.manual_channels.map((name) => [name, store.plan.signals[name]]);
  act("log/reading", "Enter reading", [
    listField(
      "channel",
      "Channel",
      channels.map(([name, unit]) => [name, inSentence("signals", name) + (unit ? `, in ${unitName(unit)}` : "")]),
    ),
    textField("value", "Value", {
      required: true,
      pattern: String.raw`\s*[+\-]?(\d+\.?\d*|\.\d+)([eE][+\-]?\d+)?\s*`,
      title: "Such as 29.92",
    }),
    nowField("Time"),
  ]);
}

/** `period` may have the `channel`, `start` and `end` that the dialog opens with. */
export function exclude(period = {}) {
  const fields = [
    textField("channel", "Channel", { value: period.channel }, "Leave empty to exclude a period of all channels."),
    periodField("start", "From", period, {}, "Leave both times empty to exclude the sensor altogether."),
    periodField("end", "To", period),
  ];
  act("log/exclude", "Exclude", [fields, reason()]);
}

export function excludeReading({ channel, time }) {
  act("log/exclude", "Exclude reading", reason(), {
    text: `${channel} at ${dateTime(time)}. It stays in the journal, and the report lists the exclusion.`,
    complete: about({ channel, start: time, end: time }),
  });
}

export function undoExclusion(exclusion) {
  act("log/undo", `Undo exclusion ${exclusion}`, reason(), { complete: about({ exclusion }) });
}

export function acknowledge(alert) {
  act("log/acknowledge", "Acknowledge", [], { text: alert.message, complete: about({ alert: alert.id }) });
}

function fileName(what, extension) {
  const title = store.plan.title
    .replace(/[^\p{L}\p{N}]+/gu, "-")
    .replace(/^-|-$/g, "")
    .slice(0, 60);
  return `${title}-${what}-${dateTime(store.update.status.time).replace(/\D/g, "").slice(0, 12)}.${extension}`;
}

async function downloadPrepared(what, route, extension) {
  notify(`Preparing the ${what}…`);
  await download(route, { units: system() }, fileName("report", extension)).then(
    () => notify(`The ${what} is ready.`),
    (error) => notify(`No ${what}. ${explain(error)}`),
  );
}

export const downloadReport = () => downloadPrepared("report", "report", "html");
export const downloadWorkbook = () => downloadPrepared("workbook", "report.xlsx", "xlsx");

export async function downloadConditions() {
  await download("runs/conditions", { units: system() }, fileName("conditions", "csv")).catch((error) =>
    notify(`No conditions. ${explain(error)}`),
  );
}

export function downloadData(runs) {
  openForm({
    title: "Download data",
    verb: "Download",
    fields: [
      listField("run", "Scans", [
        ["", "All, or the period below"],
        ...runs.map(({ number }) => [number, `Run ${number}`]),
      ]),
      timeField("start", "From"),
      timeField("end", "To"),
      listField("raw", "Values", [
        ["", "In engineering units"],
        ["true", "Raw, as stored"],
      ]),
      listField("average_seconds", "Averaging", [
        ["", "None"],
        ...[10, 60, 600, 3600].map((one) => [one, duration(one)]),
      ]),
      listField("format", "Format", [
        ["csv", "CSV"],
        ["xlsx", "Excel workbook"],
      ]),
    ],
    submit: (filled) => download("export", filled, fileName(filled.run ? `run-${filled.run}` : "data", filled.format)),
  });
}

export function signIn() {
  async function submit({ token }) {
    const answer = await request("plan", { headers: { Authorization: `Bearer ${token}` } }).catch((error) => {
      if (error.status !== 401) throw error;
    });
    if (!(await answer?.json())?.role) throw new Refusal(401, "this is neither of the service's two tokens.");
    prefer("token", token);
    connect();
  }
  openForm({
    title: "Sign in",
    text: "The service's data folder has the engineer's token in the file “token”, and the witness's in “witness-token”. This browser keeps it until you sign out.",
    fields: textField("token", "Token", {
      type: "password",
      required: true,
      pattern: String.raw`\s*${TOKEN_PATTERN}\s*`,
    }),
    submit,
  });
}

export function signOut() {
  prefer("token", "");
  connect();
}
