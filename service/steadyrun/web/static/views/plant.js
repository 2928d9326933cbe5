// The picture of the plant, which the service draws.
import { getText } from "../api.js";
import { h, render } from "../dom.js";
import { duration } from "../format.js";
import { address, heading } from "../parts.js";
import { store, system } from "../store.js";

export const title = "Plant";
export const applies = (plan) => plan.method != null;
const NARROWEST = 200,
  WIDEST = 10_000;

/** The service writes it from a tree, so users' text in it is text. Each value becomes a link to its trend. */
function parsed(markup) {
  const svg = document.adoptNode(new DOMParser().parseFromString(markup, "image/svg+xml").documentElement);
  for (const row of svg.querySelectorAll("[data-signal], [data-result]")) {
    const link = document.createElementNS(svg.namespaceURI, "a");
    link.setAttribute("href", address("trends", { ...row.dataset }));
    row.replaceWith(link);
    link.append(row);
  }
  return svg;
}

export function mount(root) {
  const picture = h("div.picture");
  const period = `Newest readings. Calculated values are from the last ${duration(store.plan.window_seconds)}.`;
  root.append(h("section.panel", heading(store.plan.method.title, h("span.muted", period)), picture));
  const width = () => Math.min(Math.max(picture.clientWidth, NARROWEST), WIDEST);

  async function load() {
    render(picture, parsed(await getText("diagram", { units: system(), width: width() })));
  }

  return { load, basis: () => [width(), store.update.status.state, store.update.status.alerts.length] };
}
