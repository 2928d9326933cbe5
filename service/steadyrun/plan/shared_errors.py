"""The [errors] tables: each is one error source behind several signals, beside their own `systematic`."""

from collections.abc import Mapping
from dataclasses import dataclass

from steadyrun.core.errors import Fault
from steadyrun.methods.outcome import Amount
from steadyrun.plan.grids import Grid, GridReader
from steadyrun.plan.signal_parts import Signal, near_name, read_signal_amount, read_sound_keys

SharedErrors = dict[str, dict[str, Amount]]
"""By channel or derived signal: the size of each shared error that acts on it, in the signal's unit."""


@dataclass(frozen=True)
class ErrorSettings:
    """One table under [errors], as written."""

    signals: tuple[str, ...] | str = ()
    systematic: str | float | None = None
    description: str = ""


class SharedErrorReader:
    """Reads [errors] against the plan's signals, appending to `faults`."""

    def __init__(
        self, signals: Mapping[str, Signal], grids: Mapping[str, Grid], channels: GridReader, faults: list[Fault]
    ) -> None:
        self._signals = signals
        self._grids = grids
        self._channels = channels
        self._faults = faults

    def read(self, tables: Mapping[str, object]) -> SharedErrors:
        shared: SharedErrors = {}
        for name, table in tables.items():
            for signal, amount in self._read_one(name, table).items():
                shared.setdefault(signal, {})[name] = amount
        return shared

    def _read_one(self, name: str, table: object) -> dict[str, Amount]:
        key = f"errors.{name}"
        before = len(self._faults)
        settings = read_sound_keys(ErrorSettings, table, ("errors", name), self._faults)
        if len(self._faults) > before:
            return {}
        if name in self._signals:
            self._faults.append(Fault(key, f"a {self._signals[name].role} has this name; choose another"))
        if settings.systematic is None:
            self._faults.append(Fault(f"{key}.systematic", 'missing; give its size at 95 %, such as "0.5 delta_degF"'))
        if not settings.signals:
            self._faults.append(Fault(f"{key}.signals", 'list them by name or pattern, such as ["TE1*"]'))

        entries = [settings.signals] if isinstance(settings.signals, str) else settings.signals
        units = {signal: self._signals[signal].unit for entry in entries for signal in self._named(entry, key)}
        by_unit = {
            unit: read_signal_amount(settings.systematic, unit, f"{key}.systematic", self._faults)
            for unit in dict.fromkeys(units.values())
        }
        return {signal: amount for signal, unit in units.items() if (amount := by_unit[unit])}

    def _named(self, entry: str, key: str) -> list[str]:
        """A grid stands for its points. A pattern matches only channels, so that it cannot catch their mean too."""
        if entry in self._grids:
            return list(self._grids[entry].points)
        named = [entry] if entry in self._signals else self._channels.matches(entry)
        if not named:
            advice = near_name(entry, self._signals, self._faults)
            self._faults.append(Fault(f"{key}.signals", f'no signal matches "{entry}"; {advice}'))
        return named
