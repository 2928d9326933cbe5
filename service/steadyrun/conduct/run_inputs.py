"""The inputs that a run may be given of its own, and a laboratory's sheet put into their keys."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from steadyrun.conduct.record import Record
from steadyrun.core.errors import SteadyrunError, suggest
from steadyrun.plan.documents import leaves
from steadyrun.plan.model import Plan
from steadyrun.plan.toml_text import inline
from steadyrun.recordings.run_inputs import SheetEntry

_DOTTED_KEY = re.compile(r"[a-z_][\w-]*(\.[\w-]+)+")


@dataclass(frozen=True)
class SheetInputs:
    """By run, its values by dotted key. `unused` are rows of text that name no input, such as a sample's number."""

    by_run: dict[int, dict[str, str]] = field(default_factory=dict)
    unused: list[str] = field(default_factory=list)


def plan_of_run(record: Record, number: int) -> Plan:
    run = record.logbook.run(number)
    return record.plans.fitting(record.plans.stored_at(run.end), run.terms)


def constant_inputs(plan: Plan) -> dict[str, str]:
    """By dotted key under [inputs], those that no signal fills, each as it would be typed."""
    constants = ((key, value) for key, value in leaves(plan.settings.inputs) if '"@' not in inline(value))
    return {key: value if isinstance(value, str) else inline(value) for key, value in constants}


def sheet_inputs(record: Record, entries: Iterable[SheetEntry], only: int | None = None) -> SheetInputs:
    """With `only`, that run's values: the sheet then need not name it."""
    found = SheetInputs()
    known: dict[int, dict[str, str]] = {}
    for entry in entries:
        run = only if entry.run is None else entry.run
        if run is None:
            raise SteadyrunError(f"{entry.place} names no run; give the run's number")
        if only not in (None, run):
            continue
        if run not in known:
            known[run] = constant_inputs(plan_of_run(record, run))
        if (key := _key(entry, known[run])) is None:
            found.unused.append(entry.label)
        elif found.by_run.setdefault(run, {}).setdefault(key, entry.value) != entry.value:
            raise SteadyrunError(f"{entry.place} gives run {run} a second value of {key}")
    if not found.by_run:
        raise SteadyrunError("the sheet has no value" + ("" if only is None else f" for run {only}"))
    return found


def _key(entry: SheetEntry, known: Mapping[str, str]) -> str | None:
    """A label is a whole key, or the end of just one that the plan has: "Lower heating value"."""
    label = entry.label.removeprefix("inputs.")
    ending = re.sub(r"\s+", "_", label.lower())
    if label in known:
        return label
    fitting = [key for key in known if f".{key.lower()}".endswith(f".{ending}")]
    if len(fitting) > 1:
        raise SteadyrunError(f'{entry.place}: "{label}" may be {" or ".join(fitting)}; write the whole key')
    if fitting:
        return fitting[0]
    if _DOTTED_KEY.fullmatch(label) or entry.label.startswith("inputs."):
        return label
    if entry.is_number:
        endings = {key.rpartition(".")[2] for key in known}
        raise SteadyrunError(
            f'{entry.place}: the plan has no constant input "{label}"; write its whole key, as in inputs.fuel.flow, '
            f"or delete the row; {suggest(ending, endings)}"
        )
    return None
