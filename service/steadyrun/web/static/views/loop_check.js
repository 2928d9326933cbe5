// The loop check: each channel's raw number beside its value, live, and a tick for those that have been checked.
import { explain, get, post } from "../api.js";
import { h, render } from "../dom.js";
import { dateTime, fixed, number, rawNumber, unitName, withUnit } from "../format.js";
import { notify } from "../forms.js";
import { action, badge, choice, empty, figure, pager, qualityBadge, table, trendLink } from "../parts.js";
import { prefer, preference, store } from "../store.js";

export const title = "Loop check";
export const applies = (plan) => Object.keys(plan.protocols).length > 0;
const PAGE = 100;
const HEADINGS = ["Channel", "Address", ">Raw", ">Value", "Unit", "Reading", "Checked", ""];

function orderHint({ orders, unit }) {
  const [likeliest, ...others] = orders;
  if (!likeliest) return null;
  const reads = ({ value }) => withUnit(number(value), unit);
  return h(
    "span.description",
    h("strong", `Try order = "${likeliest.order}": ${reads(likeliest)}`),
    others.map((other) => `; or ${other.order}: ${reads(other)}`),
  );
}

function tickCell({ tick }) {
  if (!tick) return h("td");
  const then = `${dateTime(tick.time)}, at ${withUnit(number(tick.value), tick.unit)}`;
  return h(
    "td",
    tick.has_lapsed ? badge("warn", `${tick.author}, but set up differently since`) : badge("good", tick.author),
    h("span.description", then),
  );
}

export function mount(root, parameters, reload) {
  const view = { search: "", only: "all", offset: 0, limit: PAGE };
  const change = (changes) => (Object.assign(view, { offset: 0 }, changes), reload());
  const find = "Find by name, device or description";
  const search = h("input", {
    type: "search",
    maxlength: 200,
    placeholder: find,
    "aria-label": find,
    oninput: () => change({ search: search.value }),
  });
  const author = h("input", { placeholder: "Your name", "aria-label": "Your name", value: preference("author") });
  const tools = h("div.tools");
  const progress = h("p.muted");
  const body = h("div");
  root.append(h("section.panel", h("div.heading", h("div.tools", search, author), tools), progress, body));

  async function record(path, channel) {
    if (!author.value.trim()) {
      author.focus();
      return notify("Give your name first: it is recorded with each tick.");
    }
    prefer("author", author.value.trim());
    await post(path, { channel, author: author.value }).then(reload, (error) => notify(explain(error)));
  }

  function row(channel) {
    const { name, tick } = channel;
    const [label, path] = tick && !tick.has_lapsed ? ["Undo", "log/uncheck"] : ["Tick", "log/check"];
    return h(
      "tr",
      { key: name },
      h("td", trendLink("signal", name), h("span.description", channel.description)),
      h("td", channel.device, h("span.description", channel.address)),
      figure(rawNumber(channel.raw)),
      figure(h("strong", number(channel.value))),
      h("td", unitName(channel.unit)),
      h(
        "td",
        channel.absurd ? badge("bad", "absurd") : qualityBadge(channel),
        channel.detail && h("span.description", channel.detail),
        orderHint(channel),
      ),
      tickCell(channel),
      h(
        "td",
        action(label, () => record(path, name), { "aria-label": `${label} ${name}` }),
      ),
    );
  }

  async function load() {
    const page = await get("loop-check", view);
    if (view.offset && view.offset >= page.matching) return change({});
    const filters = {
      all: "All",
      unchecked: `To check: ${fixed(page.channels - page.checked, 0)}`,
      suspect: `Suspect: ${fixed(page.suspect, 0)}`,
    };
    render(
      tools,
      pager(view.offset, PAGE, page.matching, (offset) => change({ offset })),
      choice("Which channels", filters, view.only, (only) => change({ only })),
    );
    render(
      progress,
      `${fixed(page.checked, 0)} of ${fixed(page.channels, 0)} channels checked. `,
      `Values are in each channel's own unit; times are in ${store.plan.timezone}.`,
    );
    render(body, page.rows.length ? table(HEADINGS, page.rows.map(row)) : empty("No channel matches."));
  }

  return { load };
}
