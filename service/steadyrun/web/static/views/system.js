// The logger's own health: devices, outputs, scans and the disk.
import { h, render } from "../dom.js";
import { bytes, clock, duration, fixed, plain, UNKNOWN } from "../format.js";
import { action, address, badge, empty, figure, heading, panel, table } from "../parts.js";
import { reloadPlan } from "../reload.js";
import { store } from "../store.js";

export const title = "System";
export const applies = () => !store.update?.status.stored;

const facts = (items) =>
  h(
    "dl.facts",
    Object.entries(items).map(([name, value]) => h("div", h("dt", name), h("dd", value))),
  );

function deviceRow([name, device]) {
  return h(
    "tr",
    { key: name },
    h("td", h("a.name", { href: address("channels", { search: name }) }, name)),
    h("td", store.plan.protocols[name]),
    h("td", badge(device.state === "up" ? "good" : "bad", device.state)),
    h("td.time", clock(device.last_answer)),
    figure(device.response_seconds == null ? UNKNOWN : `${fixed(1000 * device.response_seconds, 1)} ms`),
    figure(fixed(device.missed_polls, 0)),
    h("td.wide", device.error),
  );
}

function outputRow([name, output]) {
  const state = output.failing_since
    ? badge("bad", `failing since ${clock(output.failing_since)}`)
    : output.last_error
      ? badge("warn", "in trouble")
      : badge("good", "working");
  return h(
    "tr",
    { key: name },
    h("td.name", name),
    h("td", state),
    figure(fixed(output.backlog, 0)),
    figure(fixed(output.refused, 0)),
    h("td.wide", output.last_error),
  );
}

function journalPanel({ scans, disk }, storing) {
  return panel(
    heading(["Journal ", storing ? badge("good", "storing") : badge("bad", "not storing")]),
    facts({
      "Scans stored": fixed(scans.stored, 0),
      "Missed since the start": fixed(scans.missed, 0),
      "Of those, lost to the disk": fixed(scans.lost, 0),
      Size: disk ? bytes(disk.journal_bytes) : UNKNOWN,
      "Free on the disk": disk ? bytes(disk.free_bytes) : UNKNOWN,
      "Room for": disk?.seconds_left > 3e8 ? "over 9 years" : duration(disk?.seconds_left),
    }),
  );
}

export function mount(root) {
  function show() {
    const {
      plan,
      update: { status, storing },
    } = store;
    const devices = Object.entries(status.devices).map(deviceRow),
      outputs = Object.entries(status.outputs).map(outputRow);
    render(
      root,
      journalPanel(status, storing),
      panel(
        "Devices",
        devices.length
          ? table(["Device", "Protocol", "State", "Last answer", ">Response", ">Missed polls", "Error"], devices)
          : empty("The plan has no devices."),
      ),
      panel(
        "Outputs",
        outputs.length
          ? table(["Output", "State", ">Waiting", ">Refused", "Error"], outputs)
          : empty("The plan has no outputs."),
      ),
      panel(
        heading("Service", h("a", { href: "docs" }, "API documentation"), action("Reload plan", reloadPlan)),
        facts({
          Version: plan.version,
          Signals: plain(Object.keys(plan.signals).length),
          "Scan interval": duration(plan.scan_seconds),
          Window: duration(plan.window_seconds),
          "Time zone": plan.timezone,
        }),
      ),
    );
  }
  return { show };
}
