"""The [inputs.reference] table: the guarantees, their conditions, and the vendor's curves and model."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Annotated, Literal

from steadyrun.core.errors import Faults, Impossible, suggest
from steadyrun.core.quantities import MassFlow, Number, Pressure, SpecificEnergy, Temperature
from steadyrun.core.schema import Measured
from steadyrun.core.units import Kind, UnitError, kinds, parse_quantity
from steadyrun.methods.hrsg.vendor_inputs import Curves, Variables, axes, curve_faults, variable_faults
from steadyrun.methods.hrsg.water_inputs import Drop, Superheater
from steadyrun.methods.tables import above_zero, needs, under
from steadyrun.physics.curves import unit_faults
from steadyrun.physics.model_runs import ModelRuns, Surface

_CURVES_OF = {"capacity": "capacity_curves", "steam_temperature": "temperature_curves", "fuel_flow": "fuel_curves"}


@dataclass(frozen=True)
class Guaranteed:
    """A guaranteed flow or temperature that the vendor predicts: a level's, or without a `level` the burner's."""

    level: str | None
    key: Literal["capacity", "steam_temperature", "fuel_flow"]
    value: float
    curves: Curves
    model: ModelRuns | None

    @property
    def name(self) -> str:
        """As a model's column is called."""
        return f"{self.level or 'duct_burner'}.{self.key}"

    @property
    def curves_key(self) -> str:
        table = "duct_burner" if self.level is None else f"levels.{self.level}"
        return f"{table}.{_CURVES_OF[self.key]}"

    @property
    def kind(self) -> Kind:
        return kinds.TEMPERATURE if self.key == "steam_temperature" else kinds.MASS_FLOW

    @property
    def difference(self) -> Kind:
        return kinds.TEMPERATURE_DIFFERENCE if self.key == "steam_temperature" else kinds.MASS_FLOW

    @property
    def in_model(self) -> bool:
        return self.model is not None and self.model.column(self.name) is not None

    @property
    def is_predicted(self) -> bool:
        return self.in_model or bool(self.curves)


@dataclass(frozen=True, kw_only=True)
class LevelReference:
    capacity: MassFlow | None = None
    capacity_curves: Curves = field(default_factory=dict)
    steam_temperature: Temperature | None = None
    temperature_curves: Curves = field(default_factory=dict)

    def faults(self) -> Faults:
        yield from above_zero(self, "capacity")
        if self.capacity_curves or self.steam_temperature is None:
            yield from needs(self, "with capacity_curves, and unless only steam_temperature is guaranteed", "capacity")
        if self.temperature_curves:
            yield from needs(self, "with temperature_curves", "steam_temperature")


@dataclass(frozen=True, kw_only=True)
class BurnerReference:
    fuel_flow: MassFlow
    fuel_curves: Curves = field(default_factory=dict)
    lower_heating_value: SpecificEnergy | None = None

    def faults(self) -> Faults:
        yield from above_zero(self, "fuel_flow", "lower_heating_value")


@dataclass(frozen=True, kw_only=True)
class SteamReference(Superheater):
    flow: MassFlow
    pressure_drop: Drop | None = None

    def faults(self) -> Faults:
        yield from above_zero(self, "flow")


@dataclass(frozen=True, kw_only=True)
class WaterReference:
    flow: MassFlow
    pressure_drop: Drop | None = None

    def faults(self) -> Faults:
        yield from above_zero(self, "flow")


@dataclass(frozen=True, kw_only=True)
class PathReference:
    """`pressure_drop` is the guarantee for both sides together. Each side may have its own."""

    pressure_drop: Drop | None = None
    steam: SteamReference | None = None
    water: WaterReference | None = None


@dataclass(frozen=True, kw_only=True)
class Reference:
    barometric_pressure: Pressure | None = None
    exhaust_flow: MassFlow | None = None
    exhaust_molar_mass: Number | None = None
    gas_pressure_drop: Annotated[float, Measured(kinds.DRAFT, 0)] | None = None
    levels: dict[str, LevelReference] = field(default_factory=dict)
    duct_burner: BurnerReference | None = None
    pressure_drops: dict[str, PathReference] = field(default_factory=dict)
    model: ModelRuns | None = None
    conditions: dict[str, str] = field(default_factory=dict)

    @cached_property
    def guaranteed(self) -> dict[str, Guaranteed]:
        """By name."""
        found = []
        for name, level in self.levels.items():
            if level.capacity is not None:
                found.append(Guaranteed(name, "capacity", level.capacity, level.capacity_curves, self.model))
            if (temperature := level.steam_temperature) is not None:
                found.append(Guaranteed(name, "steam_temperature", temperature, level.temperature_curves, self.model))
        if (burner := self.duct_burner) is not None:
            found.append(Guaranteed(None, "fuel_flow", burner.fuel_flow, burner.fuel_curves, self.model))
        return {one.name: one for one in found}

    @property
    def surface(self) -> Surface:
        """The model between its runs."""
        assert self.model is not None
        return self.model.surface(list(self.guaranteed))

    def faults(self) -> Faults:
        yield from above_zero(self, "barometric_pressure", "exhaust_flow", "exhaust_molar_mass")

    def vendor_faults(self, variables: Variables) -> Faults:
        for one in self.guaranteed.values():
            yield from under(one.curves_key, curve_faults(one.curves, variables, one.kind))
        yield from under("conditions", self._condition_faults(variables))
        if self.model is None or any(self.model.faults()):
            return
        faults = list(under("model", self._column_faults(self.model, variables)))
        yield from faults or self._surface_faults()

    def _condition_faults(self, variables: Variables) -> Faults:
        for name, written in self.conditions.items():
            if name in ("exhaust_flow", "barometric_pressure"):
                yield name, f"has its own key; give it as reference.{name}"
            elif name not in variables:
                yield name, f"is not a variable that the inputs give; {suggest(name, variables)}"
            else:
                try:
                    yield from variable_faults(name, name, parse_quantity(written).unit.name, variables)
                except UnitError as error:
                    yield name, str(error)

    def _column_faults(self, model: ModelRuns, variables: Variables) -> Faults:
        for column in model.columns:
            key = f"columns.{column.name}"
            if column.name in self.guaranteed:
                yield from unit_faults(f"{key}.unit", column.unit, self.guaranteed[column.name].kind)
            elif column.name in variables:
                yield from variable_faults(f"{key}.unit", column.name, column.unit, variables)
            else:
                advice = suggest(column.name, [*variables, *self.guaranteed])
                yield key, f"is neither a variable that the inputs give nor a guarantee; {advice}"
        if not any(one.in_model for one in self.guaranteed.values()):
            yield "", f"predicts nothing; it needs a column for one of {', '.join(self.guaranteed) or 'the guarantees'}"

    def _surface_faults(self) -> Faults:
        try:
            varied = set(self.surface.variables)
        except Impossible as error:
            yield "model", str(error)
            return
        for one in self.guaranteed.values():
            for key, chart in one.curves.items():
                if one.in_model and varied & axes(key, chart).keys():
                    yield f"{one.curves_key}.{key}", "the model already corrects for this; remove the curve"
