// Numbers, units, durations and times as people read them.
import { display, store } from "./store.js";

export const UNKNOWN = "–";

function decimalsFor(value, digits) {
  return value ? Math.min(Math.max(digits - 1 - Math.floor(Math.log10(Math.abs(value))), 0), 12) : 0;
}

/** Thousands are parted by a narrow space, which no country takes for a decimal sign. */
export function fixed(value, decimals) {
  if (value == null) return UNKNOWN;
  if (Math.abs(value) >= 1e13) return value.toExponential(4).replace(/^-/, "−");
  const [whole, fraction] = Math.abs(value).toFixed(decimals).split(".");
  const sign = value < 0 && Number(`${whole}.${fraction ?? 0}`) ? "−" : "";
  return (
    sign + (whole.length > 4 ? whole.replace(/\B(?=(\d{3})+$)/g, "\u202f") : whole) + (fraction ? `.${fraction}` : "")
  );
}

/** So many significant digits of `like`. Zeros are kept, so a live figure keeps its width. */
export function number(value, digits = 5, like = value) {
  if (value && like && Math.abs(like) < 1e-6) return value.toExponential(digits - 1).replace(/^-/, "−");
  return fixed(value, decimalsFor(like || value, digits));
}

/** For a figure that stands still. The service's core/figures.py has the same rule. */
export const plain = (value, digits = 6) =>
  number(value, digits)
    .replace(/(\.\d*?)0+(?=e|$)/, "$1")
    .replace(/\.(?=e|$)/, "");

/** Counts in full, and other numbers to about the digits of a float32. */
export const rawNumber = (raw) => (Number.isInteger(raw) && Math.abs(raw) < 1e13 ? fixed(raw, 0) : number(raw, 6));

export const signed = (text) => (/^[−–]|^[0.]+$/.test(text) ? text : `+${text}`);

export const percent = (share, decimals = 0) => (share == null ? UNKNOWN : `${fixed(100 * share, decimals)}\u00a0%`);

/** A figure to the place of an uncertainty's second digit. The service's core/figures.py has the same rule. */
export function supported(figure, uncertainty) {
  if (figure == null) return UNKNOWN;
  const decimals = 1 - Math.floor(Math.log10(Number(uncertainty.toPrecision(2))));
  const steps = Math.floor(Math.abs(figure) * 10 ** decimals + 0.5);
  return fixed((Math.sign(figure) * steps) / 10 ** decimals, Math.max(decimals, 0));
}

const matters = (uncertainty, value) => uncertainty > 1e-9 * Math.max(Math.abs(value), 1);

/** Writes figures of a result to the digits that the code's uncertainty supports, or else the effective one. */
export function digitsOf({ value, uncertainty, effective_uncertainty: effective }) {
  const spread = uncertainty ?? effective;
  return (figure) => (matters(spread, value) ? supported(figure, spread) : plain(figure));
}

/** The code's figure, with the effective one where they differ by over a tenth or the code has none. */
export function spreadOf({ value, uncertainty, effective_uncertainty: effective }) {
  const write = (figure) => `± ${matters(figure, value) ? supported(figure, figure) : 0}`;
  const hasEffective = matters(effective, value);
  if (uncertainty == null) return hasEffective ? `${write(effective)} effective` : "";
  const differ = hasEffective && Math.max(uncertainty, effective) > 1.1 * Math.min(uncertainty, effective);
  return differ ? `${write(uncertainty)} (effective ${write(effective)})` : write(uncertainty);
}

export const withUncertainty = (result) => `${digitsOf(result)(result.value)} ${spreadOf(result)}`.trim();

export function unitName(unit) {
  return (unit ?? "")
    .replace(/delta_deg/g, "Δ°")
    .replace(/\bdeg([CFR])\b/g, "°$1")
    .replace(/^([hkM]?Pa|m?bar|inHg|mmHg|inH2O|mmH2O)([ag])$/, "$1($2)")
    .replace(/_vacuum$/, " vacuum")
    .replace(/\b(m|ft|in)([23])\b/g, (_, length, power) => length + (power === "2" ? "²" : "³"))
    .replace("H2O", "H₂O");
}

export const withUnit = (text, unit) => (text === UNKNOWN || !unit ? text : `${text}\u00a0${unitName(unit)}`);

/** A signal's unit as the viewer wants it: `value` restates a reading, and `difference` a distance between two. */
export function restating(unit) {
  const known = store.plan.conversions[display()];
  const to = Object.hasOwn(known, unit) ? known[unit] : { unit, difference_unit: unit, factor: 1, offset: 0 };
  return {
    unit: to.unit,
    differenceUnit: to.difference_unit,
    value: (value) => (value == null ? null : value * to.factor + to.offset),
    difference: (value) => (value == null ? null : value * to.factor),
  };
}

/** Its two largest parts, such as "1 h 5 min". */
export function duration(seconds) {
  if (seconds == null) return UNKNOWN;
  if (seconds < 10) return `${plain(Math.max(seconds, 0), 2)}\u00a0s`;
  let left = Math.round(seconds);
  const parts = Object.entries({ d: 86400, h: 3600, min: 60, s: 1 }).map(([name, size]) => {
    const count = Math.floor(left / size);
    left %= size;
    return count ? `${count}\u00a0${name}` : "";
  });
  const first = parts.findIndex(Boolean);
  return parts
    .slice(first, first + 2)
    .join(" ")
    .trim();
}

export function stopwatch(seconds) {
  const two = (count) => String(Math.floor(count) % 60).padStart(2, "0");
  return `${Math.floor(seconds / 3600)}:${two(seconds / 60)}:${two(seconds)}`;
}

export function bytes(count) {
  const power = Math.min(Math.floor(Math.log10(Math.max(count, 1)) / 3), 4);
  return `${plain(count / 1000 ** power, 3)}\u00a0${["B", "kB", "MB", "GB", "TB"][power]}`;
}

export const words = (name) => name.replaceAll("_", " ");
export const sentence = (text) => text.charAt(0).toUpperCase() + text.slice(1);
/** The service's messages may begin with a signal's name, which must keep its case. */
export const prose = (message) =>
  message
    .replace(/^(the|water in|a|an|no|too|only|grid|input|runs?|this|it|at) /, sentence)
    .replace(/(?<=\d )(delta_)?deg[CFR]\b/g, unitName);
export const counted = (count, noun) => `${fixed(count, 0)} ${noun}${count === 1 ? "" : "s"}`;

const QUARTER_HOUR = 900_000; // clocks change only on these
const offsets = new Map();

/** Milliseconds by which the plan's zone is ahead of UTC at a time. */
export function zoneOffset(time) {
  const key = `${store.plan.timezone} ${Math.floor(time / QUARTER_HOUR)}`;
  if (!offsets.has(key)) {
    const name = zoneFormat().format(time);
    const [, sign, hours, minutes] = name.match(/GMT([+-])(\d+):(\d+)/) ?? [, "+", 0, 0];
    offsets.set(key, Number(`${sign}1`) * (hours * 60 + Number(minutes)) * 60_000);
  }
  return offsets.get(key);
}

const zoneFormats = new Map();

function zoneFormat() {
  const timeZone = store.plan.timezone;
  if (!zoneFormats.has(timeZone)) {
    zoneFormats.set(timeZone, new Intl.DateTimeFormat("en-US", { timeZone, timeZoneName: "longOffset" }));
  }
  return zoneFormats.get(timeZone);
}

/** "2027-03-31 14:30:05" in the plan's zone, from ISO text or milliseconds. */
export function dateTime(time) {
  if (time == null) return UNKNOWN;
  const moment = new Date(time).getTime();
  return new Date(moment + zoneOffset(moment)).toISOString().slice(0, 19).replace("T", " ");
}

/** Without the date if that is today's. */
export function clock(time) {
  const text = dateTime(time);
  return text.startsWith(dateTime(store.update.status.time).slice(0, 11)) ? text.slice(11) : text;
}

export const secondsFromNow = (time) => (new Date(time) - new Date(store.update.status.time)) / 1000;
