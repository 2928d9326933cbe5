"""The order of the calculation, and the code's rules of conduct."""

import math
from collections.abc import Iterable, Sequence
from datetime import timedelta
from typing import Any

from steadyrun.core.units import kinds
from steadyrun.methods.charts import Chart
from steadyrun.methods.hrsg.advice import advise
from steadyrun.methods.hrsg.balances import Air, GasSide
from steadyrun.methods.hrsg.charts import balance_charts
from steadyrun.methods.hrsg.combustion import fire
from steadyrun.methods.hrsg.corrections import Corrections, correct_pressure_drops
from steadyrun.methods.hrsg.feasibility import heated_duty, sufficient_exhaust
from steadyrun.methods.hrsg.guards import not_negative
from steadyrun.methods.hrsg.inputs import HRSG_BALANCE, TURBINE_BALANCE, Inputs, with_drum_signals
from steadyrun.methods.hrsg.requirements import stability_limits
from steadyrun.methods.hrsg.water import WaterSide
from steadyrun.methods.hrsg.weighting import write_final_results
from steadyrun.methods.method import Method
from steadyrun.methods.outcome import Outcome
from steadyrun.methods.requirements import Conduct, Headline, Limit
from steadyrun.methods.sheet import Sheet
from steadyrun.physics import scatter

_EXHAUST_FLOW = Headline("exhaust_flow", "Exhaust flow")
_CONDUCT = Conduct(
    stabilisation=timedelta(minutes=10),
    after_upset=timedelta(minutes=10),
    shortest_run=timedelta(hours=1),
    longest_run=timedelta(hours=2),
    fewest_readings=30,
    reading_interval=timedelta(minutes=2),
    runs=2,
    repeatability="intervals",
    sources={
        "stabilisation": "steadyrun's default, not the code's: PTC 4.4 §3-5.1.1 sets no time",
        "after_upset": "PTC 4.4 §3-6.1",
        "shortest_run": "PTC 4.4 §3-5.5",
        "longest_run": "PTC 4.4 §3-5.5",
        "fewest_readings": "PTC 4.4 §3-5.7",
        "reading_interval": "PTC 4.4 §4-8.1.1",
        "runs": "PTC 4.4 §3-5.6",
        "days": "steadyrun's default, not the code's: PTC 4.4 sets no number of days",
        "repeatability": "PTC 4.4 §3-6.2",
    },
)


class Hrsg(Method[Inputs]):
    name = "hrsg"
    title = "Gas turbine heat recovery steam generator"
    code = "ASME PTC 4.4-2008"
    window = timedelta(minutes=10)
    inputs_table = Inputs

    def prepare(self, written: dict[str, Any]) -> dict[str, Any]:
        return with_drum_signals(written)

    def calculate(self, inputs: Inputs, sheet: Sheet) -> None:
        gas = _gas_side(inputs, sheet)
        water = WaterSide(inputs, sheet)
        if (grid := inputs.stack_temperature) is not None:
            stack = sheet.result("mean_stack_temperature", kinds.TEMPERATURE, lambda: scatter.mean(grid))
            duty = sheet.attempt(f"{HRSG_BALANCE}.exhaust_flow", lambda: heated_duty(gas, water.duty, stack))
            Corrections(inputs, sheet, water, gas.burner, HRSG_BALANCE, gas.hrsg_balance(duty, stack)).write()
        if inputs.gas_turbine.power is not None:
            found = gas.turbine_balance()
            # The exhaust flow stands even if this fails; each correction is then withheld under its own name.
            exhaust = Sheet().attempt("corrections", lambda: sufficient_exhaust(gas, found, water.duty))
            Corrections(inputs, sheet, water, gas.burner, TURBINE_BALANCE, exhaust).write()
        correct_pressure_drops(inputs, water, sheet)

    def conclude(self, inputs: Inputs, outcome: Outcome) -> None:
        write_final_results(inputs, outcome)
        advise(inputs, outcome)

    def limits(self, inputs: Inputs) -> Iterable[Limit]:
        return stability_limits(inputs)

    def conduct(self, inputs: Inputs) -> Conduct:
        return _CONDUCT

    def headlines(self, inputs: Inputs) -> Sequence[Headline]:
        """The exhaust flow is not corrected and need not repeat, so it leads only where nothing else does."""
        drops = [
            Headline(f"{name}.corrected_pressure_drop", f"Corrected {_spoken(name)} pressure drop", better="lower")
            for name in inputs.pressure_drops
        ]
        return (_weighted_headlines(inputs) + drops) or [_EXHAUST_FLOW]

    def charts(self, inputs: Inputs, outcome: Outcome) -> Sequence[Chart]:
        return list(balance_charts([*_weighted_headlines(inputs), _EXHAUST_FLOW], outcome))


def _gas_side(inputs: Inputs, sheet: Sheet) -> GasSide:
    humidity = sheet.result("humidity_ratio", kinds.MASS_RATIO, inputs.measured_humidity)
    air = sheet.attempt("air_molar_mass", lambda: Air(humidity))
    sheet.result("air_molar_mass", kinds.NUMBER, lambda: air.molar_mass)
    inlet = sheet.result("mean_exhaust_temperature", kinds.TEMPERATURE, lambda: _inlet_temperature(inputs, air))
    turbine, burner = fire("gas_turbine", inputs.gas_turbine.fuel, humidity, sheet), None
    if inputs.duct_burner is not None:
        fuel = inputs.duct_burner.fuel.completed_from(inputs.gas_turbine.fuel)
        burner = fire("duct_burner", fuel, humidity, sheet, turbine)
    return GasSide(inputs, sheet, air, turbine, burner, inlet)


def _inlet_temperature(inputs: Inputs, air: Air) -> float:
    mean = scatter.mean(inputs.exhaust_temperature)
    if inputs.exhaust_velocity is None:
        return mean
    return air.total_temperature(mean, not_negative("exhaust_velocity", inputs.exhaust_velocity, kinds.SPEED))


def _weighted_headlines(inputs: Inputs) -> list[Headline]:
    """The code leaves the uncertainty target to the parties (§3-1)."""
    headlines = [
        Headline(f"{name}.corrected_capacity", f"Corrected {_spoken(name)} capacity", _known(level.capacity), "higher")
        for name, level in inputs.reference.levels.items()
    ]
    if (burner := inputs.reference.duct_burner) is not None:
        title = "Corrected burner fuel flow"
        headlines.append(Headline("duct_burner.corrected_fuel_flow", title, _known(burner.fuel_flow), "lower"))
    if inputs.gas_pressure_drop is not None:
        headlines.append(Headline("corrected_gas_pressure_drop", "Corrected gas pressure drop", better="lower"))
    return headlines


def _known(guarantee: object) -> float | None:
    return guarantee if isinstance(guarantee, float) and math.isfinite(guarantee) else None


def _spoken(name: str) -> str:
    return name.upper() if len(name) <= 2 else name.replace("_", " ")
