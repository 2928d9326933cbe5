"""Maps of the grids: each point's mean over a run, at its place in the duct."""

import math

import numpy as np

from steadyrun.conduct.assessment import RunAssessment
from steadyrun.core.records import Floats
from steadyrun.plan.grids import Grid
from steadyrun.report.svg import FAINT, FONT, LETTER, RED, Canvas, Picture
from steadyrun.report.tables import Cell, Flagged, number, with_unit
from steadyrun.views.titles import titles_of

_MOST_MAPS, _MOST_POINTS = 24, 400
_WIDTH, _TALLEST, _CELL = 216.0, 190.0, (54.0, 24.0)
_COLD, _NEUTRAL, _WARM = (134, 177, 216), (247, 247, 245), (235, 158, 116)


def _colour(share: float) -> str:
    """From −1, the farthest below the mean, to 1."""
    end = _WARM if share > 0 else _COLD
    return "#" + "".join(f"{round(a + abs(share) * (b - a)):02x}" for a, b in zip(_NEUTRAL, end, strict=True))


def _cells(grid: Grid) -> tuple[Floats, Floats]:
    """Each point's column and row, the first row at the top. Spacing is not to scale."""
    if grid.positions is None:
        rows, columns = np.divmod(np.arange(len(grid.points)), max(math.ceil(math.sqrt(len(grid.points))), 4))
        return columns.astype(float), rows.astype(float)
    columns, rows = (np.unique(axis, return_inverse=True)[1].astype(float) for axis in np.array(grid.positions).T)
    return columns, rows.max() - rows


def _drawing(name: str, grid: Grid, values: Floats, mean: float) -> Canvas:
    columns, rows = _cells(grid)
    width, height = min(_WIDTH / (columns.max() + 1), _CELL[0]), min(_TALLEST / (rows.max() + 1), _CELL[1])
    canvas = Canvas(226, round(height * (rows.max() + 1)) + 4)
    farthest = max(float(np.nanmax(np.abs(values - mean), initial=0.0)), 1e-300)
    decimals = max(min(1 - math.floor(math.log10(farthest)), 4), 1) if math.isfinite(farthest) else 0
    for point, value, column, row in zip(grid.points, values.tolist(), columns, rows, strict=True):
        left, top, failed = float(column * width), float(2 + row * height), not math.isfinite(value - mean)
        canvas.box(
            (left, top),
            (left + 0.97 * width, top + 0.94 * height),
            FAINT if failed else _colour((value - mean) / farthest),
        )
        label = "failed" if failed else f"{value:.{decimals}f}"
        size = min(FONT, FONT * 0.9 * width / (LETTER * len(label)), 0.8 * height)
        has_name = height >= 22 and size >= 7
        if size >= 5:
            place = (left + width / 2, top + height / 2 + (3 if has_name else 0))
            canvas.text(place, label, font_size=size, **({"colour": RED} if failed else {}))
        if has_name:
            short = point.removeprefix(name).lstrip("_") or point
            most = int(width / 4.2)
            canvas.text(
                (left + width / 2, top + 4), short if len(short) <= most else "…" + short[1 - most :], font_size=6.5
            )
    return canvas


def _map(name: str, words: str, grid: Grid, means: Floats, failed: list[int]) -> Picture:
    values = grid.in_grid_unit(means[grid.columns])
    values[failed] = np.nan
    working = np.isfinite(values)
    mean = float(np.average(values[working], weights=grid.weights[working])) if working.any() else math.nan
    lines: list[Cell] = []
    if working.any():
        ends = f"{number(float(values[working].min()), 5)} to {number(float(values[working].max()), 5)}"
        lines.append(f"{int(working.sum())} points from {ends}, mean {number(mean, 5)}")
    if failed:
        named = ", ".join(grid.points[place] for place in failed[:8])
        lines.append(Flagged(f"Failed or excluded: {named}{f' and {len(failed) - 8} more' if len(failed) > 8 else ''}"))
    if grid.positions is None:
        lines.append("In the plan's order: it gives no positions.")
    title = with_unit(words, grid.unit.name)
    return Picture(
        title, _drawing(name, grid, values, mean).finished(f"Map of {title}"), lines, "" if words == name else name
    )


def grid_maps(each: RunAssessment) -> tuple[list[Picture], int]:
    """The maps, those with failed points first, and how many grids have none."""
    assert each.summary is not None
    grids, failed = each.plan.signals.grids, each.failed_points
    drawn = sorted(
        (name for name in grids if len(grids[name].points) <= _MOST_POINTS), key=lambda one: one not in failed
    )
    chosen, means = set(drawn[:_MOST_MAPS]), each.summary.usable.mean
    titles = titles_of(each.plan)
    maps = [
        _map(name, titles.signal(name), grid, means, failed.get(name, []))
        for name, grid in grids.items()
        if name in chosen
    ]
    return maps, len(grids) - len(maps)
