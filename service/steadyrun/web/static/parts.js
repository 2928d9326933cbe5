// Pieces that several views use. A state always has a sign and a word, never only a colour.
import { query } from "./api.js";
import { h } from "./dom.js";
import { fixed, number, percent, plain, prose, restating, UNKNOWN, withUnit, words } from "./format.js";
import { mayAct, store } from "./store.js";
import { titled } from "./titles.js";

export const SIGNS = { good: "✓", bad: "✕", warn: "!", idle: "?", busy: "▸" };

export const badge = (tone, text) =>
  h(`span.badge.${tone}`, h("span.sign", { "aria-hidden": "true" }, SIGNS[tone]), text);

export const address = (view, parameters = {}) => `#${view}${query(parameters)}`;

export const trendLink = (kind, name) => h("a.name", { href: address("trends", { [kind]: name }) }, name);

/** `kind` is "signal" or "result". */
export const titledLink = (kind, name) =>
  h("a.name", { href: address("trends", { [kind]: name }) }, titled(`${kind}s`, name));

export const empty = (...text) => h("p.empty", text);

export const heading = (title, ...tools) => h("div.heading", h("h2", title), h("div.tools", tools));

export const panel = (title, ...content) => h("section.panel", title instanceof Node ? title : heading(title), content);

export const button = (label, onclick, attributes = {}) =>
  h("button", { type: "button", onclick, ...attributes }, label);

/** A button that changes the test, which only the engineer may. */
export function action(label, onclick, attributes = {}) {
  const title = mayAct() ? null : store.link === "live" ? "Sign in with the engineer's token" : "No connection";
  return button(label, onclick, { key: label, disabled: !mayAct(), title, ...attributes });
}

/** One button for each of `options`, which gives the label for each value. */
export function choice(label, options, current, choose) {
  const option = ([value, text]) => button(text, () => choose(value), { "aria-pressed": String(value === current) });
  return h(
    "div.choice",
    { role: "group", "aria-label": label },
    (Array.isArray(options) ? options : Object.entries(options)).map(option),
  );
}

/** A heading that starts with ">" is that of a column of numbers. */
export function table(headings, rows) {
  const head = (text) =>
    text instanceof Node
      ? text
      : h(text.startsWith(">") ? "th.number" : "th", { scope: "col" }, text.replace(/^>/, ""));
  return h("div.scroll", h("table", h("thead", h("tr", headings.map(head))), h("tbody", rows)));
}

export const figure = (...content) => h("td.number", content);

export function pager(offset, size, total, go) {
  return (
    total > size &&
    h(
      "div.pager",
      h("span.muted", `${offset + 1} to ${Math.min(offset + size, total)} of ${fixed(total, 0)}`),
      button("Previous", () => go(Math.max(offset - size, 0)), { disabled: offset === 0 }),
      button("Next", () => go(offset + size), { disabled: offset + size >= total }),
    )
  );
}

export function qualityBadge({ quality, held }) {
  if (quality === "good") return badge("good", held ? "good, held" : "good");
  return badge(quality === "estimated" ? "warn" : "bad", words(quality));
}

const NEAR_LIMIT = 0.8;
const SEVERITY = { violated: 2, unknown: 1, met: 0 };

export function worstFirst(criteria) {
  const used = (reading) => reading.used ?? Infinity;
  return Object.entries(criteria).sort(
    ([, a], [, b]) => SEVERITY[b.state] - SEVERITY[a.state] || used(b) - used(a) || 0,
  );
}

const criterionTone = ({ state, used }) =>
  state === "violated" ? "bad" : state === "unknown" ? "idle" : used >= NEAR_LIMIT ? "warn" : "good";

export function criterionBadge(reading) {
  return badge(criterionTone(reading), criterionTone(reading) === "warn" ? "met, close" : reading.state);
}

/** The share of a limit that is used. The line marks the limit. */
export function usedBar(reading) {
  const fill = h(`span.fill.${criterionTone(reading)}`, {
    style: { width: `${Math.min(reading.used ?? 0, 1.25) * 80}%` },
  });
  return h(
    "div.used",
    h("span.bar", { "aria-hidden": "true" }, fill, h("span.limit")),
    h("span.number", percent(reading.used)),
  );
}

/** A criterion's figures are readings for bounds, and distances for every other rule. */
export function criterionUnit(name, unit) {
  const to = restating(unit);
  if (store.plan.criteria[name]?.rule === "bounds") return { unit: to.unit, restate: to.value, digits: 4 };
  return { unit: to.differenceUnit, restate: (value) => value && Math.abs(to.difference(value)), digits: 3 };
}

export function againstLimit(name, { value, limit, used, unit }) {
  if (value == null) return UNKNOWN;
  const to = criterionUnit(name, unit);
  const write = (one) => number(to.restate(one), to.digits, to.restate(limit));
  const side =
    store.plan.criteria[name]?.rule !== "bounds" || value === limit ? "" : used > 1 === value < limit ? "min " : "max ";
  return withUnit(`${write(value)} / ${side}${write(limit)}`, to.unit);
}

/**
 * How much better than its guarantee a result is. `write` writes a figure of it.
 * A margin is clear only beyond both uncertainties. One that would round to zero keeps two digits.
 */
export function marginBadge(margin, { uncertainty, effective_uncertainty: effective, unit }, write) {
  const spread = Math.max(uncertainty ?? 0, effective ?? 0);
  const isClear = !spread || Math.abs(margin) > spread;
  const rounded = write(Math.abs(margin));
  const size = withUnit(/[1-9]/.test(rounded) ? rounded : plain(Math.abs(margin), 2), unit === "%" ? "points" : unit);
  const text = `${size} ${margin >= 0 ? "better" : "worse"}${isClear ? "" : ", within uncertainty"}`;
  return badge(margin < 0 ? "bad" : isClear ? "good" : "warn", text);
}

/** What the service says of redundant evidence that disagrees. */
export function suspectsPanel(disagreements) {
  return [heading("Which instrument?"), disagreements.map((one) => h("p.message", `${prose(one.message)}.`))];
}

export const provisionalTag = () => h("span.tag", { title: "The plant is not stable" }, "Provisional");
