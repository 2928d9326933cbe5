// Titles in words, with the plan's names beside them. The service has them all in one place, and /plan brings them.
import { h } from "./dom.js";
import { store } from "./store.js";

/** `kind` is "signals", "criteria", "results" or "inputs". What has no title goes by its name. */
export function titleOf(kind, name) {
  const titles = store.plan.titles[kind];
  return Object.hasOwn(titles, name) ? titles[name] : name;
}

/** A name that wraps after its dots and underscores, rather than within a word. */
export const breakable = (name) => name.split(/(?<=[._])(?=[^\d._])/).map((part, at) => [at > 0 && h("wbr"), part]);

/** Both, unless they are the same. The style sheet puts the name under or behind the title. */
export const beside = (title, name) =>
  title === name ? breakable(name) : [breakable(title), " ", h("span.key", breakable(name))];

export const titled = (kind, name) => beside(titleOf(kind, name), name);

export const inSentence = (kind, name) => (titleOf(kind, name) === name ? name : `${titleOf(kind, name)} (${name})`);

/** The service's message, in which the signal that it begins with has its title. */
export function withTitle({ message, subject }) {
  const name = subject && message.startsWith(`${subject} `) ? subject : message.split(": ")[0];
  return inSentence("signals", name) + message.slice(name.length);
}
