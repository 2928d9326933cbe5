"""What a rehearsal tells the user before it starts."""

from collections.abc import Iterator

from steadyrun.core import figures
from steadyrun.core.records import SECOND
from steadyrun.plan.documents import dotted
from steadyrun.simulator.rehearsal.operating_point import OperatingPoint
from steadyrun.simulator.rehearsal.rehearsal import Rehearsal


def story(rehearsal: Rehearsal, speed: float = 1.0) -> str:
    """With the times that pass for somebody who watches at that speed."""
    schedule = rehearsal.schedule
    point = rehearsal.first

    def after(span: int) -> str:
        return figures.duration(max(round(span / speed / SECOND), 1) * SECOND)

    sentences = ["The plant holds its design values, with noise."]
    if point.upset_signal is not None:
        sentences.append(f"After {after(schedule.upset)}, {point.upset_signal} is upset.")
    if rehearsal.failing is not None:
        sentences.append(
            f"After {after(schedule.failure)}, {rehearsal.failing} fails; after {after(schedule.calm)} it is back."
        )
    sentences.append(f"From {after(schedule.calm + schedule.wait(point.plan))} on, nothing of that stops a run.")
    return " ".join(sentences)


def remarks(rehearsal: Rehearsal) -> Iterator[str]:
    """What holds in every case is said once."""
    points = rehearsal.points
    for remark in dict.fromkeys(remark for point in points.values() for remark in point.remarks):
        cases = [str(case) for case, point in points.items() if remark in point.remarks]
        yield remark if len(cases) == len(points) else f"Case {figures.listed(cases)}: {remark}"


def lacking_keys(rehearsal: Rehearsal) -> Iterator[str]:
    """Lines to paste into the plan and fill in, each with what happens without it."""
    points = rehearsal.points
    first = rehearsal.first
    common = [key for key in _open_keys(first) if all(key in _open_keys(point) for point in points.values())]
    yield from _table(("design",), first, common)
    for case, point in points.items():
        yield from _table(
            ("cases", str(case), "design"), point, [key for key in _open_keys(point) if key not in common]
        )


def _open_keys(point: OperatingPoint) -> dict[str, list[str]]:
    return {key: channels for key, channels in point.lacking.items() if key not in point.plan.design}


def _table(path: tuple[str, ...], point: OperatingPoint, keys: list[str]) -> Iterator[str]:
    if keys:
        yield f"[{dotted(path)}]"
    judged = set(point.plan.judged_channels)
    for key in keys:
        channels = point.lacking[key]
        unit = point.plan.unit(key).name
        value = f'"... {unit}"' if unit else "..."
        unread = "no readings" if channels == [key] else f"no readings of {figures.listed(channels, 3)}"
        effect = (
            "nothing is judged by it"
            if judged.isdisjoint(channels)
            else "results and criteria that need it are withheld"
        )
        yield f"{dotted((key,))} = {value}  # {unread}; {effect}"
