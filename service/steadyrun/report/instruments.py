"""The instruments, their calibrations, and the review of their readings."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from steadyrun.conduct.assessment import RunAssessment
from steadyrun.conduct.loop_check import loop_ticks
from steadyrun.conduct.review import Review, channels_in_use, review_run
from steadyrun.core import figures
from steadyrun.core.records import from_datetime, to_datetime
from steadyrun.plan.channels import AccuracyCheck, Calibration, ChannelSettings
from steadyrun.plan.model import Plan
from steadyrun.report.evidence import Case, Evidence
from steadyrun.report.tables import NONE, Cell, Flagged, Table, capped, local, number, prose, signal_cell, signed

_MOST_REVIEWED_READINGS, _MOST_SUSPECTS = 10_000_000, 10


def _listed(values: tuple[float, ...]) -> str:
    return ", ".join(number(value, 9) for value in values)


def _pairs(indicated: tuple[float, ...], actual: tuple[float, ...]) -> str:
    return "; ".join(
        f"{number(shown, 9)}\u00a0→\u00a0{number(true, 9)}" for shown, true in zip(indicated, actual, strict=True)
    )


def _calibration(calibration: Calibration) -> str:
    if calibration.offset is not None:
        return f"offset {signed(calibration.offset, 9)}"
    if calibration.polynomial:
        return f"polynomial {_listed(calibration.polynomial)}"
    return _pairs(calibration.indicated, calibration.actual)


def _corrections(channel: ChannelSettings) -> Iterator[str]:
    if channel.calibration:
        yield _calibration(channel.calibration)
    if channel.drift_checks:
        yield "drift checks"
    if isinstance(check := channel.accuracy_check, AccuracyCheck):
        yield f"checked, not corrected: {_pairs(check.indicated, check.actual)}"
    if channel.water_leg:
        yield "water leg"


def overdue(cases: Sequence[Case]) -> list[str]:
    """The channels whose calibration was due before the day of a case's last run that counts, or else its last run."""
    late = []
    for case in cases:
        if runs := case.counted or case.runs:
            end = max(each.run.start + each.length for each in runs)
            day = to_datetime(end).astimezone(case.plan.timezone).date()
            channels = case.plan.signals.channels.items()
            late += [name for name, channel in channels if channel.calibration_due and channel.calibration_due < day]
    return list(dict.fromkeys(late))


def _channel_row(plan: Plan, name: str, late: set[str]) -> list[Cell]:
    channel = plan.signals.channels[name]
    due = channel.calibration_due.isoformat() if channel.calibration_due else NONE
    return [
        signal_cell(plan, name),
        channel.unit,
        ", ".join(filter(None, (channel.serial, "read by hand" if channel.manual else ""))) or NONE,
        NONE if channel.systematic is None else prose(str(channel.systematic)),
        Flagged(f"{due}, overdue") if name in late else due,
        "; ".join(_corrections(channel)) or NONE,
    ]


def channels_table(cases: Sequence[Case]) -> Table:
    """Of cases that share a set-up. A grid's points that have no entries of their own are left to the grids' table."""
    signals = cases[0].plan.signals
    late = set(overdue(cases))
    used = {name for case in cases for name in channels_in_use(case.plan)}
    in_grids = {point for grid in signals.grids.values() for point in grid.points}
    names = [
        name
        for name, one in signals.channels.items()
        if name not in in_grids
        or any((one.description, one.serial, one.systematic, one.calibration_due, *_corrections(one)))
    ]
    names.sort(key=lambda name: (name not in late, name not in used))
    header = (
        "Channel",
        "Unit",
        "Serial number",
        "Systematic, 95\u00a0%",
        "Calibration due",
        "Correction applied",
    )
    return capped("Channels", header, (_channel_row(cases[0].plan, name, late) for name in names), len(names))


def loop_check_table(evidence: Evidence, plan: Plan) -> Table:
    """Every channel that has a device, with those first that lack a valid tick. Empty if nobody has ticked any."""
    ticks = loop_ticks(evidence.record, plan)

    def row(name: str) -> list[Cell]:
        if (tick := ticks.get(name)) is None:
            return [signal_cell(plan, name), NONE, NONE, NONE, Flagged("not checked")]
        entry = tick.entry
        reading = f"{number(entry.value)} {figures.unit_name(entry.unit)}".rstrip()
        remark = Flagged("checked under another set-up") if tick.has_lapsed else ""
        return [signal_cell(plan, name), entry.author, local(entry.time, plan.timezone), reading, remark]

    checked = {name for name, tick in ticks.items() if not tick.has_lapsed}
    names = [name for name, one in plan.signals.channels.items() if name in ticks or (ticks and one.device)]
    names.sort(key=lambda name: name in checked)
    caption = f"Loop check: {len(checked)} of {len(names)} channels"
    return capped(caption, ("Channel", "Checked by", "Time", ">Reading", "Remark"), map(row, names), len(names))


def grids_table(plan: Plan) -> Table:
    def row(name: str) -> list[Cell]:
        grid = plan.signals.grids[name]
        points = ", ".join(grid.points) if len(grid.points) < 4 else f"{grid.points[0]} … {grid.points[-1]}"
        margin = grid.systematic
        size = margin and (
            f"{number(100 * margin.size)} %rel" if margin.relative else f"{number(margin.size)} {grid.unit.name}"
        )
        weights = "weighted" if grid.weighted else "plain"
        return [
            signal_cell(plan, name),
            points,
            str(len(grid.points)),
            str(grid.failures_allowed),
            weights,
            prose(size) if size else NONE,
        ]

    header = ("Grid", "Channels", ">Points", ">May fail", "Mean", "Systematic, 95\u00a0%")
    return capped("Grids", header, map(row, plan.signals.grids), len(plan.signals.grids))


def derived_table(plan: Plan) -> Table:
    rows = (
        (
            signal_cell(plan, name),
            str(table.get("meter", "")),
            ", ".join(plan.signals.derived[name].inputs),
            prose(str(table.get("systematic", NONE))),
        )
        for name, table in plan.settings.derived.items()
    )
    header = ("Signal", "Meter", "From", "Own systematic, 95\u00a0%")
    return capped("Derived signals", header, rows, len(plan.settings.derived))


def drift_table(plan: Plan) -> Table:
    rows = [
        (
            signal_cell(plan, name),
            local(from_datetime(check.time), plan.timezone),
            channel.unit,
            _pairs(check.indicated, check.actual),
        )
        for name, channel in plan.signals.channels.items()
        for check in channel.drift_checks
    ]
    return capped("Drift checks", ("Channel", "Time", "Unit", "Indicated → actual"), rows, len(rows))


@dataclass(frozen=True)
class ReviewOfRun:
    """`review` is None for a run with too many readings to review here."""

    name: str
    number: int
    review: Review | None
    suspects: Table


def review_of(evidence: Evidence, each: RunAssessment) -> ReviewOfRun:
    assert each.summary is not None
    review, zone = None, evidence.zone
    if each.summary.scans * len(channels_in_use(each.plan)) <= _MOST_REVIEWED_READINGS:
        review = review_run(evidence.record, each.run, _MOST_SUSPECTS)
    rows: list[list[Cell]] = [
        [
            signal_cell(each.plan, channel),
            local(one.time, zone),
            f"{number(one.value)} {figures.unit_name(each.plan.signals.channels[channel].unit)}",
            f"{one.distance:.2f}",
            f"{one.tau:.2f}",
            Flagged("yes") if one.stands_out else "no",
        ]
        for channel, one in (review.suspects if review else ())
    ]
    header = ("Channel", "Time", ">Reading", ">Deviations", ">τ", "Stands out")
    return ReviewOfRun(evidence.heading(each), each.run.number, review, Table("", header, rows))
