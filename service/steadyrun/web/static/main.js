// Joins the link, the header and the view that the address names.
//
// A view's module has a `title`, may say whether it `applies` to a plan, and has `mount(root, parameters, reload)`.
// That gives `show()`, called at each pushed update, and `load()`, which fetches what is not pushed. A change in what
// `basis()` gives calls `load` at once. All three are optional.
import { adoptToken, explain, Refusal, Silence } from "./api.js";
import { notify } from "./forms.js";
import { showHeader, theme } from "./header.js";
import { connect, follow } from "./link.js";
import { showMomentBar } from "./moment.js";
import { address } from "./parts.js";
import { releasePlots } from "./plot.js";
import { store } from "./store.js";
import * as channels from "./views/channels.js";
import * as criteria from "./views/criteria.js";
import * as grids from "./views/grids.js";
import * as log from "./views/log.js";
import * as loop_check from "./views/loop_check.js";
import * as monitor from "./views/monitor.js";
import * as overview from "./views/overview.js";
import * as plant from "./views/plant.js";
import * as results from "./views/results.js";
import * as runs from "./views/runs.js";
import * as system from "./views/system.js";
import * as traverses from "./views/traverses.js";
import * as trends from "./views/trends.js";

const VIEWS = {
  overview,
  plant,
  criteria,
  trends,
  grids,
  traverses,
  results,
  runs,
  log,
  channels,
  loop_check,
  system,
  monitor,
};
const LEAST_PAUSE_MS = 1500;
const PAUSE_FOR_EACH_MS = 10; // so that a costly view keeps the service and the browser busy a tenth of the time

let mounted = null;

const tabs = () =>
  Object.entries(VIEWS)
    .filter(([, view]) => store.plan && (view.applies?.(store.plan) ?? true))
    .map(([name, view]) => [name, view.title]);

/** Loads one at a time: when due, or at once when asked or when the log, the plan, the units or the theme change. */
class Loader {
  view = {};
  isBusy = false;
  due = 0;

  poll() {
    const { plan, update } = store;
    const basis = [update.entries, update.status.stored && update.status.time, theme(), this.view.basis?.()].join();
    const hasChanged = this.plan !== plan || this.basis !== basis;
    if (!this.view.load || this.isBusy || store.link !== "live" || !(hasChanged || performance.now() >= this.due))
      return;
    Object.assign(this, { plan, basis });
    this.run();
  }

  reload() {
    this.plan = null;
    this.poll();
  }

  async run() {
    const started = performance.now();
    this.isBusy = true;
    try {
      await this.view.load();
    } catch (error) {
      if (error instanceof Refusal) notify(explain(error));
      else if (!(error instanceof Silence)) reportError(error);
    }
    this.due =
      performance.now() + Math.max(LEAST_PAUSE_MS, Math.min(PAUSE_FOR_EACH_MS * (performance.now() - started), 10_000));
    this.isBusy = false;
    if (mounted?.loader === this) this.poll();
  }
}

function mount(place) {
  const [, wanted, search] = location.hash.match(/^#?([^?]*)\??(.*)$/);
  const name = tabs().some(([one]) => one === wanted) ? wanted : "overview";
  const root = document.getElementById("view"),
    loader = new Loader();
  root.replaceChildren();
  root.className = name;
  loader.view = VIEWS[name].mount(root, new URLSearchParams(search), () => loader.reload());
  mounted = { place, name, loader, show: loader.view.show };
}

function refresh() {
  if (store.link === "refused") {
    store.plan = store.update = mounted = null;
    document.getElementById("view").replaceChildren();
  } else if (store.update) {
    const headlines = store.update.headlines.map(({ name }) => name);
    const place = [store.plan.title, tabs(), Object.keys(store.plan.criteria), headlines].join();
    if (mounted?.place !== place) mount(place);
    mounted.show?.();
    mounted.loader.poll();
    releasePlots();
  }
  showHeader(tabs(), mounted?.name, refresh);
  showMomentBar();
}

addEventListener("hashchange", () => {
  if (adoptToken()) connect();
  mounted = null;
  refresh();
});

addEventListener("keydown", (event) => {
  const isTyping = event.target.closest("input, textarea, select, dialog");
  const tab = /^[1-9]$/.test(event.key) && tabs()[event.key - 1];
  if (tab && !isTyping && !event.ctrlKey && !event.metaKey && !event.altKey) location.hash = address(tab[0]);
});

adoptToken();
refresh();
follow(refresh);
