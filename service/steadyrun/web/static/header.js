// The bar above every view, and the banner that says when the figures cannot be trusted.
import { signIn, signOut } from "./actions.js";
import { h, render } from "./dom.js";
import { counted, dateTime, plain, stopwatch } from "./format.js";
import { connect } from "./link.js";
import { address, badge, button, choice } from "./parts.js";
import { display, prefer, preference, store } from "./store.js";

const STATES = { stable: ["good", "Stable"], unstable: ["bad", "Not stable"], unknown: ["idle", "Not known"] };
const darkSystem = matchMedia("(prefers-color-scheme: dark)");

/** The plant's state as a tone and in words. Without the link, nothing is known. */
export function plantState() {
  if (store.link !== "live") return ["idle", store.link === "connecting" ? "Connecting" : "No connection"];
  if (Object.keys(store.plan.criteria).length) return STATES[store.update.status.state];
  return store.update.status.stored ? ["idle", "No criteria"] : ["busy", "Logging"];
}

export const theme = () => preference("theme") || (darkSystem.matches ? "dark" : "light");

function identity() {
  const role = store.plan?.role;
  if (!role) return button("Sign in", signIn);
  return button(`${role === "engineer" ? "Engineer" : "Witness"}: sign out`, signOut);
}

function settings(refresh) {
  function chooseUnits(units) {
    prefer("units", units);
    connect();
  }
  function switchTheme() {
    prefer("theme", theme() === "dark" ? "light" : "dark");
    refresh();
  }
  return h(
    "div.settings",
    choice("Units", { plan: "As planned", si: "SI", us: "US" }, display(), chooseUnits),
    button(theme() === "dark" ? "Light" : "Dark", switchTheme, { title: "Switch between light and dark" }),
    identity(),
  );
}

function runBadge({ number, seconds, verdict }) {
  return verdict === "lost"
    ? badge("bad", `Run ${number} lost`)
    : badge("busy", `Run ${number}  ${stopwatch(seconds)}`);
}

function summary() {
  const { plan, update } = store,
    { status } = update;
  const waiting = status.alerts.filter((alert) => !alert.acknowledged_by).length;
  return [
    h(
      "div.title",
      h("h1", plan.title),
      plan.method && h("span.muted", plan.method.code),
    ),
    h(
      "div.summary",
      status.alerts.length > 0 &&
        h("a", { href: address("overview") }, badge(waiting ? "bad" : "warn", counted(status.alerts.length, "alert"))),
      plan.cases.length > 0 && (status.case ? h("strong", `Case: ${status.case}`) : badge("warn", "No case chosen")),
      status.run && runBadge(status.run),
      h("span", { key: "state", role: "status" }, badge(...plantState())),
      h("span.clock", { key: "clock" }, dateTime(status.time), " ", h("span.muted", plan.timezone)),
    ),
  ];
}

/** It stays in sight above every view, also when that is scrolled. */
function simulation() {
  const status = store.update?.status;
  if (!status?.simulated) return false;
  const pace = status.speed === 1 ? "" : ` Time runs ${plain(status.speed, 3)} times as fast.`;
  return h("p.simulated", { key: "simulated" }, h("strong", "Simulated readings."), ` No instrument is read.${pace}`);
}

function banner() {
  const { link, update, plan } = store;
  if (link === "refused")
    return h("p", "This service shows its test only to those who have a token. ", button("Sign in", signIn));
  if (link === "lost") {
    const age = update && plan ? ` The figures are from ${dateTime(update.status.time)}.` : "";
    return h("p", h("strong", "No connection to the service."), `${age} Trying again…`);
  }
  const hasScanned = update?.status.scans.stored > 0 || update?.status.scans.lost > 0;
  return (
    link === "live" &&
    hasScanned &&
    !update.storing &&
    !update.status.stored &&
    h("p", h("strong", "Scans are not being stored."), " See the alerts and the System view.")
  );
}

/** `tabs` are pairs of name and title. */
export function showHeader(tabs, current, refresh) {
  const tab = ([name, title], at) =>
    h("a", { href: address(name), "aria-current": name === current && "page", "aria-keyshortcuts": at + 1 }, title);
  document.documentElement.dataset.theme = theme();
  document.body.dataset.link = store.link;
  const mark = store.update?.status.simulated ? "Simulated · " : "";
  document.title = store.update ? `${mark}${plantState()[1]} · ${store.plan.title}` : "steadyrun";
  render(
    document.getElementById("header"),
    h("div.row", store.update ? summary() : h("h1", "steadyrun")),
    h("div.row", h("nav", { "aria-label": "Views" }, tabs.map(tab)), settings(refresh)),
  );
  render(document.getElementById("banner"), banner(), simulation());
}
