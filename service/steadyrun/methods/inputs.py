"""A method with its inputs and their stated uncertainties, read from a plan or a calculation file."""

import dataclasses
import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from steadyrun.core.errors import Fault, Faults, suggest
from steadyrun.core.schema import KeyPath, Reader, Slot, fields_of
from steadyrun.core.units import Kind, Unit, UnitError, kinds, parse_quantity
from steadyrun.methods.guarantees import Guarantee, with_guarantees
from steadyrun.methods.method import Computed, Method
from steadyrun.methods.outcome import Amount
from steadyrun.methods.requirements import Headline
from steadyrun.methods.standard_volumes import basis_faults
from steadyrun.physics import scatter

BAROMETER = "barometric_pressure"
BAROMETER_RANGE = (50e3, 115e3)
"""In Pa: from 5,500 m above the sea to well below it. Outside, the unit is wrong, and so every gauge pressure."""
REFERENCE_BAROMETER = f"reference.{BAROMETER}"


@dataclass(frozen=True)
class Stated:
    """An input's entry in [uncertainty]: how far the truth may lie above and below it, and its random part.

    The rest tells of a constant what a live signal knows by itself: the `signal` that it shares with other
    inputs, the signed SI effect of each of the `instruments` behind it, its number of `readings`, and whether
    its points are `redundant` sensors.
    """

    above: Amount | None = None
    below: Amount | None = None
    random: Amount | None = None
    signal: str | None = None
    instruments: Mapping[str, float] = dataclasses.field(default_factory=dict)
    readings: int | None = None
    redundant: bool = False


@dataclass(frozen=True)
class ErrorParts:
    """An input's systematic and random error, in SI or in its signal's unit.

    The systematic part, at 95 %, is the signed effects of `instruments`, and any `limits` above and below that
    [uncertainty] states. Limits displace all instruments but the `shared` ones. `random` is a standard deviation of
    the mean of `readings`, and None if unknown.
    """

    instruments: Mapping[str, float]
    limits: tuple[float, float] | None = None
    random: float | None = None
    readings: int | None = None
    shared: Collection[str] = ()

    def in_si(self, unit: Unit) -> "ErrorParts":
        """What a signal knows of its error in its own unit, restated."""
        instruments = {name: effect * unit.factor for name, effect in self.instruments.items()}
        random = None if self.random is None else self.random * unit.scale
        return dataclasses.replace(self, instruments=instruments, random=random)

    def of_samples(self, samples: Sequence[float]) -> "ErrorParts":
        """With s/√n of several samples as the random part (PTC 4.3 §4-10.6.1)."""
        if (count := len(scatter.working(samples))) < 2:
            return self
        return dataclasses.replace(self, random=scatter.deviation(samples) / math.sqrt(count), readings=count)

    def with_stated(self, stated: Stated, reading: float, scale: float = 1.0) -> "ErrorParts":
        """A stated random part serves only where none was observed.

        A percentage is of `reading`, which is in SI but counted from the zero of the input's own unit.
        `scale` is the SI size of the unit in which these parts are.
        """
        parts = self
        if stated.above and stated.below:
            limits = (stated.above.at(reading) / scale, stated.below.at(reading) / scale)
            kept = {name: effect for name, effect in self.instruments.items() if name in self.shared}
            parts = dataclasses.replace(parts, instruments=kept, limits=limits)
        if stated.random and self.random is None:
            parts = dataclasses.replace(parts, random=stated.random.at(reading) / scale)
        return parts


@dataclass(frozen=True)
class Filling:
    """What a slot holds, in SI, before any barometer is added."""

    points: tuple[float, ...]
    gauge: bool


@dataclass(frozen=True)
class _Sides:
    above: str | float
    below: str | float


@dataclass(frozen=True)
class UncertaintyEntry:
    """One entry under [uncertainty], as written."""

    systematic: str | float | _Sides | None = None
    random: str | float | None = None
    signal: str | None = None
    instruments: dict[str, str | float] = dataclasses.field(default_factory=dict)
    readings: int | None = None
    redundant: bool = False

    def faults(self) -> Faults:
        if self.readings is not None and self.readings < 1:
            yield "readings", "must be 1 or more"


@dataclass(frozen=True)
class MethodInputs:
    """A method with its inputs as written.

    `inputs` holds NaN for signals and for pressures gauged against one; `slots` says what fills each.
    `stated` may also have entries for the `computed` properties.
    """

    method: Method[Any]
    inputs: Any
    slots: Mapping[str, Slot]
    stated: Mapping[str, Stated]
    guarantees: tuple[Guarantee, ...] = ()

    @cached_property
    def headlines(self) -> tuple[Headline, ...]:
        """The method's own, with those of [guarantees]."""
        return with_guarantees(self.method.headlines(self.inputs), self.guarantees)

    @cached_property
    def computed(self) -> Mapping[str, Computed]:
        return self.method.computed(self.inputs)

    def kind_of(self, key: str) -> Kind:
        """Of an input or a computed property."""
        return self.slots[key].measured.kind if key in self.slots else self.computed[key].kind

    def barometer_for(self, key: str) -> str:
        """The key of the barometer that a gauge pressure takes: its own table's, or else the test's."""
        own = key.startswith("reference.") and REFERENCE_BAROMETER in self.slots
        return REFERENCE_BAROMETER if own else BAROMETER

    def guarantee_point(self) -> dict[str, float]:
        """The constants under [inputs.reference] by key, in SI: what is guaranteed, and at which conditions."""
        return {
            key: scatter.mean(slot.points)
            for key, slot in self.slots.items()
            if slot.path[0] == "reference" and slot.signal is None and scatter.working(slot.points)
        }

    @cached_property
    def signals(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(slot.signal for slot in self.slots.values() if slot.signal is not None))

    def signal_behind(self, key: str) -> str | None:
        """The signal that fills an input, or from which a constant is stated to have come."""
        return self.slots[key].signal or self.stated.get(key, Stated()).signal

    @cached_property
    def error_groups(self) -> list[list[str]]:
        """The keys of what can be in error on its own: each constant, and each signal, however many inputs it fills."""
        groups: dict[object, list[str]] = {}
        for key, slot in self.slots.items():
            take = slot.measured.take
            if take == "span" and slot.signal is not None:
                continue  # a period's length has no error
            signal = self.signal_behind(key)
            group = key if signal is None else (signal, take)
            groups.setdefault(group, []).append(key)
        return list(groups.values())

    def leading_key(self, key: str) -> str:
        """The input whose entry in [uncertainty] serves this one's group: the first that has an entry."""
        group = next((keys for keys in self.error_groups if key in keys), [key])
        return next((member for member in group if member in self.stated), group[0])


def value_in(table: Any, path: KeyPath) -> Any:
    """One value of nested dataclasses and dictionaries."""
    for name in path:
        table = table[name] if isinstance(table, dict) else getattr(table, name)
    return table


def with_value(table: Any, path: KeyPath, value: object) -> Any:
    """A copy of nested dataclasses and dictionaries with one value replaced."""
    name = path[0]
    if rest := path[1:]:
        inner = table[name] if isinstance(table, dict) else getattr(table, name)
        value = with_value(inner, rest, value)
    if isinstance(table, dict):
        return table | {name: value}
    return dataclasses.replace(table, **{name: value})


def read_method_inputs(
    method: Method[Any],
    inputs: Mapping[str, Any],
    uncertainty: Mapping[str, Any],
    faults: list[Fault],
    signal_points: Mapping[str, int],
) -> tuple[MethodInputs | None, list[Slot]]:
    """The inputs, or None if they are incomplete; and the slots that were read, for further checks."""
    reader = Reader(faults, signal_points)
    table = reader.read(method.inputs_table, method.prepare(dict(inputs)), ("inputs",))
    slots = {".".join(slot.path[1:]): dataclasses.replace(slot, path=slot.path[1:]) for slot in reader.slots}
    computed = None if table is None else method.computed(table)
    method_inputs = MethodInputs(method, table, slots, _read_uncertainty(uncertainty, slots, computed, faults))
    faults += basis_faults(list(slots.values()), lambda slot: slot.standard)
    for key, slot in slots.items():
        if not slot.gauge:
            if doubt := barometer_doubt(key, slot.points):
                faults.append(Fault(f"inputs.{key}", doubt))
            continue
        barometer = slots.get(method_inputs.barometer_for(key))
        if barometer is None or barometer.gauge:
            faults.append(gauge_fault(key))
        elif barometer.signal is None and scatter.working(barometer.points):
            absolute = [point + scatter.mean(barometer.points) for point in slot.points]
            if any(point <= 0 for point in absolute):
                faults.append(Fault(f"inputs.{key}", "is below a perfect vacuum; check its sign and the barometer"))
            if table is not None:
                value = tuple(absolute) if slot.is_grid else scatter.mean(absolute)
                table = with_value(table, slot.path, value)
    complete = None if table is None else dataclasses.replace(method_inputs, inputs=table)
    return complete, list(slots.values())


def barometer_doubt(key: str, points: Sequence[float]) -> str | None:
    """Why the input, if it is a barometer, cannot be right."""
    if not key.endswith(BAROMETER):
        return None
    low, high = BAROMETER_RANGE
    for point in scatter.working(points):
        if not low <= point <= high:
            return f"{kinds.PRESSURE.show_both(point)} is no barometric pressure; check its unit"
    return None


def gauge_fault(key: str) -> Fault:
    if key.endswith(BAROMETER):
        return Fault(f"inputs.{key}", "a barometer is absolute; use a unit such as psia, kPa or inHg")
    return Fault(f"inputs.{key}", f"a gauge pressure needs a barometer; add inputs.{BAROMETER}, or make it absolute")


def _entries(table: Mapping[str, Any], prefix: str = "") -> dict[str, object]:
    """Entries by dotted key, whether the file quotes the key or nests tables. If it does both, the quoted one holds."""
    quoted = {}
    inner_entries: dict[str, object] = {}
    for name, value in table.items():
        nested = isinstance(value, dict) and value and not value.keys() & fields_of(UncertaintyEntry).keys()
        if nested and all(isinstance(inner, dict) for inner in value.values()):
            inner_entries |= _entries(value, f"{prefix}{name}.")
        else:
            quoted[prefix + name] = value
    return inner_entries | quoted


def _read_uncertainty(
    table: Mapping[str, Any], slots: Mapping[str, Slot], computed: Mapping[str, Computed] | None, faults: list[Fault]
) -> dict[str, Stated]:
    """`computed` is None if the inputs are too faulty to tell what the method would compute."""
    known = {key: one.kind for key, one in (computed or {}).items()}
    known |= {key: slot.measured.kind for key, slot in slots.items()}
    stated = {}
    for key, written in _entries(table).items():
        entry = Reader(faults).read(UncertaintyEntry, written, ("uncertainty", key))
        is_signal = key in slots and slots[key].signal is not None
        if key not in known:
            if computed is not None:
                advice = suggest(key, known)
                faults.append(Fault(f"uncertainty.{key}", f"names no quantity given in [inputs]; {advice}"))
        elif entry and is_signal and (entry.signal or entry.instruments or entry.readings or entry.redundant):
            faults.append(Fault(f"uncertainty.{key}", "is a signal, so it takes only systematic and random"))
        elif entry is not None:
            try:
                stated[key] = _stated(entry, known[key])
            except UnitError as error:
                faults.append(Fault(f"uncertainty.{key}", str(error)))
    return stated


def _stated(entry: UncertaintyEntry, kind: Kind) -> Stated:
    difference = dataclasses.replace(kind, difference=True)
    effects = {name: difference.to_si(parse_quantity(size)) for name, size in entry.instruments.items()}
    if isinstance(entry.systematic, _Sides):
        above = read_amount(entry.systematic.above, kind)
        below = read_amount(entry.systematic.below, kind)
    else:
        above = below = read_amount(entry.systematic, kind)
    return Stated(above, below, read_amount(entry.random, kind), entry.signal, effects, entry.readings, entry.redundant)


def read_amount(written: str | float | None, kind: Kind) -> Amount | None:
    """An uncertainty or a tolerance of a quantity of this kind."""
    if written is None:
        return None
    quantity = parse_quantity(written)
    if quantity.value < 0:
        raise UnitError(f'"{written}" is negative; give its size')
    if quantity.relative:
        return Amount(quantity.value / 100, relative=True)
    return Amount(math.fabs(dataclasses.replace(kind, difference=True).to_si(quantity)))


def agreed_amount(written: str | float, kind: Kind) -> Amount:
    """An agreed difference or target for a result. Where the result is no percentage, "1 %" can only mean 1 %rel."""
    quantity = parse_quantity(written)
    if quantity.unit.name == "%" and kind.unit("si").dimension != kinds.PERCENT.unit("si").dimension:
        return Amount(quantity.value / 100, relative=True)
    amount = read_amount(written, kind)
    assert amount is not None
    return amount
