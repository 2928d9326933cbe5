"""Finds the best valid runs in a long log."""

from collections.abc import Callable, Iterator

import numpy as np

from steadyrun.conduct.assessment import RunAssessment, assess_run
from steadyrun.conduct.history import History, under_plan
from steadyrun.conduct.logbook import Logbook, Run
from steadyrun.conduct.plans import plan_at
from steadyrun.core.records import microseconds
from steadyrun.engine.criteria.stability import Stability, may_start
from steadyrun.engine.criteria.states import MET
from steadyrun.engine.criteria.stretches import WindowCriteria
from steadyrun.journal import JournalReader
from steadyrun.plan.model import Plan

_STARTS_IN_A_RUN = 60
"""So many starting times are tried within the length of one run."""


def _candidates(
    reader: JournalReader, plan: Plan, history: History, length: int, show: Callable[[float], None]
) -> Iterator[tuple[float, int, int]]:
    """Periods that start when a run may, and meet every criterion: the most that they use of a limit, start and end."""
    live, stability, whole = WindowCriteria(plan), Stability(plan), WindowCriteria(plan, length + 1)
    first, last = reader.span() or (0, 0)
    starts: list[int] = []
    spacing, latest_start = max(length // _STARTS_IN_A_RUN, 1), first - length
    for block in history.blocks(last):
        signals = under_plan(block, plan)
        times = signals.times
        for time in times[may_start(plan, times, stability.push(times, live.push(signals))[0])].tolist():
            if time >= latest_start + spacing:
                starts.append(latest_start := time)
        verdicts = whole.push(signals)
        while starts and starts[0] + length <= times[-1]:
            start = starts.pop(0)
            row = int(times.searchsorted(start + length))
            if times[row] - start - length <= plan.longest_gap and (verdicts.state[row] == MET).all():
                yield float(np.nanmax(verdicts.used[row], initial=0.0)), start, int(times[row])
        show((int(times[-1]) - first) / max(last - first, 1))


def find_runs(
    reader: JournalReader,
    logbook: Logbook,
    count: int,
    *,
    plan: Plan | None = None,
    length: int | None = None,
    show_progress: Callable[[float], None] = lambda _: None,
) -> list[RunAssessment]:
    """Valid periods that overlap neither each other nor a standing run, those with the most headroom first."""
    judged_under = plan or plan_at(reader)
    length = length or microseconds(judged_under.agreement.rules.shortest_run)
    history = History(reader, None, plan=plan, exclusions=logbook.exclusions)
    taken = [(run.start, run.end or 2**62) for run in logbook.runs.values() if run.decision != "rejected"]
    found: list[RunAssessment] = []
    refused: list[int] = []
    for _, start, end in sorted(_candidates(reader, judged_under, history, length, show_progress)):
        overlaps = any(start < other_end and other_start < end for other_start, other_end in taken)
        # What spoils a period besides its criteria, a failed grid say, mostly spoils its close neighbours too.
        if overlaps or any(abs(start - other) < length // 8 for other in refused):
            continue
        assessment = assess_run(reader, Run(len(found) + 1, start, end, (start, end)), logbook.exclusions, plan)
        if assessment.verdict != "valid":
            refused.append(start)
            continue
        found.append(assessment)
        taken.append((start, end))
        if len(found) == count:
            break
    return found
