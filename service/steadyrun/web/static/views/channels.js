// The table of channels. The service searches, sorts and pages it, so its size does not matter here.
import { get } from "../api.js";
import { h, render } from "../dom.js";
import { duration, fixed, number, rawNumber, restating, unitName } from "../format.js";
import { button, choice, empty, figure, pager, qualityBadge, table, trendLink } from "../parts.js";
import { store } from "../store.js";

export const title = "Channels";
const PAGE = 100;

function row({ name, source, description, age_seconds: age, reading }) {
  const to = restating(reading.unit),
    like = to.value(reading.mean ?? reading.value);
  const spread = reading.std == null ? null : Math.abs(to.difference(reading.std));
  return h(
    "tr",
    { key: name },
    h("td", trendLink("signal", name), description && h("span.description", description)),
    figure(h("strong", number(to.value(reading.value), 5, like))),
    h("td", unitName(to.unit)),
    h("td", qualityBadge(reading), reading.detail && h("span.description", reading.detail)),
    figure(rawNumber(reading.raw)),
    figure(age == null && reading.held ? `> ${duration(store.plan.window_seconds)}` : duration(age)),
    h("td.number.optional", number(to.value(reading.mean))),
    h("td.number.optional", number(spread, 2)),
    h("td.muted", source),
  );
}

export function mount(root, parameters, reload) {
  const view = {
    search: parameters.get("search") ?? "",
    not_good: "false",
    order: "plan",
    descending: false,
    offset: 0,
    limit: PAGE,
  };
  const change = (changes) => (Object.assign(view, { offset: 0 }, changes), reload());
  const label = "Find by name, device or description";
  const search = h("input", {
    type: "search",
    maxlength: 200,
    value: view.search,
    placeholder: label,
    "aria-label": label,
    oninput: () => change({ search: search.value }),
  });
  const tools = h("div.tools"),
    body = h("div");
  root.append(h("section.panel", h("div.heading", search, tools), body));

  /** Rising, then falling, then the plan's order again. */
  function sortBy(order) {
    if (view.order !== order) change({ order, descending: false });
    else change(view.descending ? { order: "plan", descending: false } : { descending: true });
  }

  function sortable(text, order, kind = "") {
    const isUsed = view.order === order;
    const attributes = { scope: "col", "aria-sort": isUsed && (view.descending ? "descending" : "ascending") };
    return h(
      `th.${kind}`,
      attributes,
      button(text + (isUsed ? (view.descending ? " ↓" : " ↑") : ""), () => sortBy(order), {
        class: "link",
        title: "Sort",
      }),
    );
  }

  async function load() {
    const page = await get("channels", view);
    if (view.offset && view.offset >= page.matching) return change({});
    const filters = {
      false: `All ${fixed(Object.keys(store.plan.signals).length, 0)}`,
      true: `Not good: ${fixed(page.not_good, 0)}`,
    };
    render(
      tools,
      pager(view.offset, PAGE, page.matching, (offset) => change({ offset })),
      choice("Which signals", filters, view.not_good, (not_good) => change({ not_good })),
    );
    const statistic = (text) => h("th.number.optional", { scope: "col", title: "Over the window" }, text);
    const headings = [
      sortable("Name", "name"),
      sortable("Value", "value", "number"),
      "Unit",
      sortable("Quality", "quality"),
      ">Raw",
      sortable("Age", "age", "number"),
      statistic("Mean"),
      statistic("Std. dev."),
      "Source",
    ];
    render(body, page.rows.length ? table(headings, page.rows.map(row)) : empty("No signal matches."));
  }

  return { load };
}
