// Grids as heat maps in their duct's geometry. Colour is a point's distance from the grid's value.
import { get } from "../api.js";
import { h, render } from "../dom.js";
import { counted, number, restating, signed, UNKNOWN, withUnit, words } from "../format.js";
import { address, badge, choice, heading, pager, panel, qualityBadge, titledLink } from "../parts.js";
import { store } from "../store.js";

export const title = "Grids";
export const applies = (plan) => plan.grids > 0;
const PAGE = 12;
const CELL_REM = 3.4; // a map grows until its narrowest cell is this wide

/** For each distinct coordinate, the edges of its cell: half-way to its neighbours. */
function cellEdges(coordinates) {
  const sorted = [...new Set(coordinates)].sort((a, b) => a - b);
  const edges = (value, at) => {
    const before = value - sorted[at - 1],
      after = sorted[at + 1] - value;
    return [value - (before || after || 1) / 2, value + (after || before || 1) / 2];
  };
  return new Map(sorted.map((value, at) => [value, edges(value, at)]));
}

/** Each point's box as [left, right, bottom, top]. Points off a lattice, as in a round stack, become discs. */
function layOut(points) {
  const across = Math.ceil(Math.sqrt(2 * points.length));
  const places = points.map((point, at) => point.position ?? [1.5 * (at % across), -Math.floor(at / across)]);
  const [columns, rows] = [0, 1].map((side) => cellEdges(places.map((place) => place[side])));
  if (columns.size * rows.size < 1.5 * points.length || !points[0].position) {
    return { boxes: places.map(([x, y]) => [...columns.get(x), ...rows.get(y)]), isLattice: true };
  }
  const nearest = ([x, y], at) =>
    places.slice(0, at).reduce((least, other) => Math.min(least, Math.hypot(x - other[0], y - other[1])), Infinity);
  const radius = Math.min(...places.map(nearest)) / 2;
  return { boxes: places.map(([x, y]) => [x - radius, x + radius, y - radius, y + radius]), isLattice: false };
}

function cell(point, place, { figureOf, centre, reach, write, unit }) {
  const hasFailed = point.value == null,
    value = hasFailed ? point.estimate : figureOf(point);
  const share = value == null || centre == null || !reach ? 0 : Math.max(Math.min((value - centre) / reach, 1), -1);
  const text = value == null ? UNKNOWN : `${hasFailed ? "≈" : ""}${write(value)}`;
  const state = hasFailed ? (value == null ? "failed" : "estimated") : "";
  const description = `${point.name}: ${withUnit(text, unit)}${hasFailed ? `, ${state} (${words(point.quality)})` : ""}`;
  const style = {
    ...place,
    "--tint": `var(--${share < 0 ? "cold" : "hot"})`,
    "--strength": `${Math.round(100 * Math.abs(share))}%`,
  };
  return h(
    `a.cell.${hasFailed ? "failed" : ""}`,
    {
      key: point.name,
      href: address("trends", { signal: point.name }),
      title: description,
      "aria-label": description,
      style,
    },
    h("span.reading", text),
    h("span.label", hasFailed ? `✕ ${state}` : point.label),
  );
}

/** Names without the words that they all begin with. */
export function withLabels(points) {
  let common = points[0].name;
  for (const { name } of points) while (!name.startsWith(common)) common = common.slice(0, -1);
  const cut = common.search(/[^_.\- ]*$/);
  return points.map((point) => ({ ...point, label: point.name.slice(cut) || point.name }));
}

/** The duct's outline for some points. `draw(cellOf)` fills it, and `style` is for the panel around it. */
export function ductMap(points) {
  const { boxes, isLattice } = layOut(points);
  const [left, right, bottom, top] = [Math.min, Math.max, Math.min, Math.max].map((extreme, side) =>
    extreme(...boxes.map((box) => box[side])),
  );
  const [width, height] = [right - left, top - bottom],
    share = (part, whole) => `${(100 * part) / whole}%`;
  const place = (box) => ({
    left: share(box[0] - left, width),
    width: share(box[1] - box[0], width),
    bottom: share(box[2] - bottom, height),
    height: share(box[3] - box[2], height),
  });
  const narrowest = Math.min(...boxes.map((box) => box[1] - box[0]));
  const draw = (cellOf) =>
    h(
      `div.duct.${isLattice ? "" : "discs"}`,
      { style: { "--shape": Math.min(Math.max(width / height, 0.25), 12) } },
      points.map((point, at) => cellOf(point, place(boxes[at]))),
    );
  return { draw, style: { "--legible": `${(CELL_REM * width) / narrowest}rem` } };
}

function gridPanel(grid, shown) {
  const to = restating(grid.reading.unit),
    points = withLabels(grid.points),
    figureOf = (one) => one[shown];
  const values = points
    .filter((point) => point.value != null)
    .map(figureOf)
    .filter((value) => value != null);
  const centre =
    figureOf(grid.reading) ?? (values.length ? values.reduce((sum, value) => sum + value) / values.length : null);
  const reach = Math.max(0, ...values.map((value) => Math.abs(value - centre)));
  const like = Math.max(Math.abs(to.value(centre)), Math.abs(to.difference(reach)));
  const write = (value, digits = like >= 1000 ? 5 : 4) => number(to.value(value), digits, like);
  const distance = (value) => withUnit(signed(number(to.difference(value), 2)), to.differenceUnit);
  const duct = ductMap(points);
  const failed = points.filter((point) => point.value == null);
  const scale = { figureOf, centre, reach, write, unit: to.unit };
  return h(
    "section.panel",
    { key: grid.name, style: duct.style },
    heading(
      titledLink("signal", grid.name),
      h("strong", withUnit(write(figureOf(grid.reading), 5), to.unit)),
      qualityBadge(grid.reading),
      failed.length > grid.failures_allowed && badge("bad", "too many failed points"),
    ),
    h(
      "p.muted",
      [
        counted(points.length, "point"),
        `${failed.length} failed, ${grid.failures_allowed} allowed`,
        !points[0].position && "no positions in the plan",
      ]
        .filter(Boolean)
        .join(" · "),
    ),
    duct.draw((point, place) => cell(point, place, scale)),
    reach > 0 && h("p.scale", distance(-reach), h("span.ramp"), distance(reach)),
    failed.length > 0 &&
      h(
        "p.muted",
        failed
          .slice(0, 6)
          .map((point) => `${point.name}: ${words(point.quality)}`)
          .join(" · "),
        failed.length > 6 && " …",
      ),
  );
}

export function mount(root, _, reload) {
  let grids = [],
    shown = "value",
    offset = 0;

  function show() {
    const tools = [
      pager(offset, PAGE, store.plan.grids, (to) => ((offset = to), reload())),
      choice("Figures", { value: "Newest scan", mean: "Mean of the window" }, shown, (one) => ((shown = one), show())),
    ];
    const key = h(
      "span.muted",
      "Colour is the distance from the grid's value. A hatched point has failed; ≈ is what stands in for it.",
    );
    render(
      root,
      panel(h("div.heading", key, h("div.tools", tools))),
      h(
        "div.maps",
        grids.map((grid) => gridPanel(grid, shown)),
      ),
    );
  }

  async function load() {
    grids = await get("grids", { offset, limit: PAGE });
    if (root.className === "grids") show();
  }

  return { load };
}
