"""Reads one traced calculation into the entries of its sheet: each step once, and after all that it uses."""

from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Literal

from steadyrun.core.tracing import Closing, GridPoint, Label, LookUp, Named, Traced
from steadyrun.methods.outcome import Estimate

Part = Literal["inputs", "constants", "tested", "corrected"]
PARTS: tuple[Part, ...] = ("inputs", "constants", "tested", "corrected")
_NOISE = 1e-12  # of the greater term of a difference


@dataclass(eq=False)
class Step:
    """One operation, however often the calculation repeated it. With a `label` it is a line, else part of one.

    Besides those of a `Traced` number, the operations are "number" for a bare one, "constant", and "same" for a
    line that restates its operand. A line that closes an iteration `equals` another.
    """

    operation: str
    value: float
    operands: tuple["Step", ...] = ()
    label: Label | None = None
    point: GridPoint | None = None
    serial: int = 0
    look_up: LookUp | None = None
    equals: "Step | None" = None
    result: str = ""
    is_nil: bool = False
    """Whether it is zero but for the rounding of the arithmetic, as a balance that closes is."""

    def __post_init__(self) -> None:
        nil = [operand.is_nil for operand in self.operands]
        if self.operation in ("+", "−"):
            self.is_nil = all(nil) or abs(self.value) < _NOISE * max(abs(one.value) for one in self.operands)
        elif self.operation in ("×", "/", "negative", "same"):
            self.is_nil = any(nil) if self.operation == "×" else nil[0]

    def lines_used(self) -> Iterator["Step"]:
        """The lines that its equation refers to."""
        for operand in self.operands:
            yield from (operand,) if operand.label else operand.lines_used()


@dataclass(eq=False)
class Entry:
    """One line of one run's sheet: a single step, or the like step of each point of a grid."""

    label: Label
    part: Part
    steps: list[Step] = field(default_factory=list)


@dataclass(frozen=True)
class Recording:
    """A run's entries in their order, and the results that they lead to."""

    entries: list[Entry]
    estimates: Mapping[str, Estimate]


def _reachable(numbers: Iterable[float]) -> list[Traced]:
    """All that the numbers rest on, in the order of the calculation. What only served a check is left behind."""
    found: dict[int, Traced] = {}
    waiting = list(numbers)
    while waiting:
        number = waiting.pop()
        if isinstance(number, Traced) and number.serial not in found:
            found[number.serial] = number
            waiting += number.operands
            if isinstance(number.detail, Closing):
                waiting += (number.detail.found, number.detail.wanted)
    return [found[serial] for serial in sorted(found)]


class _Steps:
    """The distinct steps behind some numbers. `closings` has the line that proves each trial value."""

    def __init__(self, numbers: Iterable[float]) -> None:
        self._distinct: dict[Hashable, Step] = {}
        self._by_serial: dict[int, Step] = {}
        self.closings: dict[Step, Step] = {}
        reachable = _reachable(numbers)
        for number in reachable:
            self._add(number)
        for number in reachable:
            if isinstance(number.detail, Closing):
                self._close(self.of(number), number.detail)

    def of(self, number: float) -> Step:
        if isinstance(number, Traced):
            return self._by_serial[number.serial]
        label = number.label if isinstance(number, Named) else None
        step = Step("constant" if label else "number", float(number), label=label)
        return self._distinct.setdefault((step.value, label), step)

    def _add(self, number: Traced) -> None:
        operands = tuple(map(self.of, number.operands))
        look_up = number.detail if isinstance(number.detail, LookUp) else None
        is_own = look_up is not None or not operands
        key = (number.operation, operands, number.point, (number.label, float(number)) if is_own else None)
        step = Step(number.operation, float(number), operands, None, number.point, number.serial, look_up)
        step = self._distinct.setdefault(key, step)
        step.label = step.label or number.label or _label_of_mean(step)
        self._by_serial[number.serial] = step

    def _close(self, trial: Step, closing: Closing) -> None:
        found = self.of(closing.found)
        wanted = self.of(closing.wanted)
        if trial in self.closings or trial.operands:
            return
        if wanted is trial and not _rests_on(found, trial):  # the first pass was already the last
            trial.operation = "same"
            trial.operands = (found,)
            return
        assert trial.label is not None and wanted.label is not None
        label = Label(f"{trial.label.title}, check of the iteration", wanted.label.kind, trial.label.source)
        serial = max(found.serial, wanted.serial, trial.serial)
        self.closings[trial] = Step("same", found.value, (found,), label, trial.point, serial, equals=wanted)


def _rests_on(step: Step, other: Step) -> bool:
    seen = {step}
    waiting = [step]
    while waiting:
        new = set(waiting.pop().operands) - seen
        seen |= new
        waiting += new
    return other in seen


def _label_of_mean(step: Step) -> Label | None:
    """The mean of a grid's points always has a line."""
    first = step.operands[0] if step.operation == "mean" else None
    if first is None or first.label is None or first.point is None:
        return None
    return Label(f"{first.label.title}, mean of the points", first.label.kind, "")


def _result_lines(steps: _Steps, estimates: Mapping[str, Estimate]) -> dict[str, Step]:
    """A result takes the line of its step. If that is not free for it, it gets a new line that restates it.

    Of several results with one step, a test's figure comes before a correction, and a part's before the whole's.
    """

    def precedence(name: str) -> tuple[bool, int]:
        return estimates[name].declaration.role in ("correction", "final"), -name.count(".")

    lines = {}
    for name in sorted(estimates, key=precedence):
        declaration = estimates[name].declaration
        label = Label(declaration.title, declaration.kind, declaration.source)
        step = steps.of(estimates[name].value)
        is_free = not (step.result or step.point or step.operation in ("constant", "number"))
        if step.operation == "given":
            assert step.label is not None
            is_free &= declaration.role == "measured" and step.label.kind == label.kind
            label = step.label if is_free else label
        lines[name] = step if is_free else Step("same", step.value, (step,), serial=step.serial)
        lines[name].label = label
        lines[name].result = name
    for before, line in pairwise(lines[name] for name in estimates):
        if line.operation == "same" and not line.operands[0].operands:  # nothing was calculated to give it a place
            line.serial = before.serial
    return lines


def _behind(lines: Iterable[Step], closings: Mapping[Step, Step]) -> list[Step]:
    """The lines, and all that they use, in the order of the calculation."""
    found: dict[Step, None] = {}
    waiting = list(lines)[::-1]
    while waiting:
        line = waiting.pop()
        if line not in found:
            found[line] = None
            waiting += line.lines_used()
            waiting += filter(None, (line.equals, closings.get(line)))
    return sorted(found, key=lambda line: line.serial)


def _as_tested(results: Mapping[str, Step], estimates: Mapping[str, Estimate], steps: _Steps) -> set[Step]:
    """What leads to the measured values and the steps, unless those rest on a correction."""
    roles = {line: estimates[name].declaration.role for name, line in results.items()}
    corrected: set[Step] = set()
    for line in _behind(results.values(), steps.closings):
        if roles.get(line) == "correction" or not corrected.isdisjoint(line.lines_used()):
            corrected.add(line)
    tested = [line for line, role in roles.items() if role != "final" and line not in corrected]
    return set(_behind(tested, steps.closings))


def _entries(lines: Iterable[Step], tested: set[Step]) -> dict[Step, Entry]:
    """The entry of each line. The n-th line of one title at each of a table's points share one."""
    shared: dict[Hashable, Entry] = {}
    seen: Counter[Hashable] = Counter()
    entries = {}
    for line in lines:
        assert line.label is not None
        entry = Entry(line.label, _part(line, tested))
        if line.point is not None:
            seen[line.label, line.point] += 1
            entry = shared.setdefault((line.label, line.point.table, seen[line.label, line.point]), entry)
        entry.steps.append(line)
        entries[line] = entry
    return entries


def _part(line: Step, tested: set[Step]) -> Part:
    if line.operation in ("given", "constant"):
        return "inputs" if line.operation == "given" else "constants"
    return "tested" if line in tested else "corrected"


def _in_order(entries: Mapping[Step, Entry]) -> list[Entry]:
    """The inputs, and then part by part the results as they were calculated, each after the steps that lead to it."""
    ordered: list[Entry] = []
    met: set[Entry] = set()

    def place(entry: Entry) -> None:
        if entry in met:
            return
        met.add(entry)
        used = [line for step in entry.steps for line in (*step.lines_used(), *filter(None, [step.equals]))]
        for line in sorted(used, key=lambda line: line.serial):
            place(entries[line])
        ordered.append(entry)

    ends = [entry for line, entry in entries.items() if entry.part == "inputs" or line.result or line.equals]
    for one in sorted(ends, key=lambda entry: PARTS.index(entry.part)):
        place(one)
    return ordered


def read_recording(estimates: Mapping[str, Estimate]) -> Recording:
    """From results whose values are traced."""
    steps = _Steps(estimate.value for estimate in estimates.values())
    results = _result_lines(steps, estimates)
    lines = _behind(results.values(), steps.closings)
    return Recording(_in_order(_entries(lines, _as_tested(results, estimates, steps))), estimates)
