// Plotly, loaded when it is first needed and dressed like the rest of the page.
import { Silence } from "./api.js";
import { unitName } from "./format.js";

let loading = null;

function plotly() {
  loading ??= new Promise((resolve, reject) => {
    const script = Object.assign(document.createElement("script"), { src: "static/libraries/plotly.min.js" });
    script.onload = () => resolve(window.Plotly);
    script.onerror = () => {
      loading = null;
      reject(new Silence("the charts' script could not be loaded"));
    };
    document.head.append(script);
  });
  return loading;
}

/** Plotly reads tags in its texts, and fields in its templates. */
export const literal = (text) => text.replace(/[&<>%]/g, (character) => `&#${character.charCodeAt(0)};`);

const rootStyle = () => getComputedStyle(document.documentElement);

/** One of the style sheet's colours, which are all written as #rrggbb. */
export function colour(name, opacity = 1) {
  const hex = rootStyle().getPropertyValue(`--${name}`).trim();
  return `rgba(${[1, 3, 5].map((at) => parseInt(hex.slice(at, at + 2), 16))},${opacity})`;
}

export const rem = () => parseFloat(rootStyle().fontSize);

export function axis(title, unit, more = {}) {
  const text = literal([title, unitName(unit)].filter(Boolean).join(", "));
  const lines = { gridcolor: colour("line", 0.6), linecolor: colour("line"), zeroline: false, showline: true };
  const numbers = { exponentformat: "none", separatethousands: false };
  return {
    title: { text, standoff: 0.6 * rem(), font: { size: 0.85 * rem() } },
    ticklabelstandoff: 4,
    automargin: true,
    fixedrange: true,
    ...lines,
    ...numbers,
    ...more,
  };
}

const plots = new Set();
/** A plot that chooses its own ticks has `refit()`, so that they do not run together when it narrows. */
const resizing = new ResizeObserver((changes) => {
  for (const { target } of changes) {
    if (!target.offsetParent) continue;
    window.Plotly.Plots.resize(target);
    target.refit?.();
  }
});

export async function draw(element, traces, layout) {
  const Plotly = await plotly();
  if (!element.isConnected) return;
  const font = { family: rootStyle().fontFamily, size: 0.8 * rem(), color: colour("muted") };
  const dressed = {
    font,
    separators: ".\u202f",
    paper_bgcolor: "rgba(0,0,0,0)",
    plot_bgcolor: "rgba(0,0,0,0)",
    margin: { l: 4.5 * rem(), r: rem(), t: 0.5 * rem(), b: 2 * rem() },
    hovermode: "closest",
    hoverlabel: { bgcolor: colour("panel"), bordercolor: colour("line"), font: { ...font, color: colour("text") } },
    legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom", itemclick: false, itemdoubleclick: false },
    ...layout,
  };
  await Plotly.react(element, traces, dressed, { displayModeBar: false, showTips: false, doubleClick: false });
  if (!plots.has(element)) resizing.observe(element);
  plots.add(element);
}

/** Frees the plots that have left the page. */
export function releasePlots() {
  for (const element of plots) {
    if (element.isConnected) continue;
    resizing.unobserve(element);
    window.Plotly.purge(element);
    plots.delete(element);
  }
}
