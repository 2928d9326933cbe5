"""The water side: each stream's flow and enthalpy, what the drums store, and the duty. Units are kg/s, J/kg and W."""

from functools import partial

from steadyrun.core.arithmetic import asin, larger, sqrt
from steadyrun.core.errors import Impossible
from steadyrun.core.units import kinds
from steadyrun.methods.declarations import PTC_4_4, Declaration
from steadyrun.methods.guards import not_negative, positive
from steadyrun.methods.hrsg.combustion import BASE_TEMPERATURE, ZERO_ERROR
from steadyrun.methods.hrsg.inputs import Inputs
from steadyrun.methods.hrsg.water_inputs import Drum, Stream, in_order
from steadyrun.methods.input_titles import spoken
from steadyrun.methods.sheet import Absent, Sheet
from steadyrun.methods.tables import Phase, water_state
from steadyrun.physics import steam

_OUTWARD = {"out": 1, "in": -1}
_MOST_IMBALANCE = 0.001
_NEAR_SATURATION = 2.0  # K

_STORAGE = PTC_4_4.step(
    "Water stored",
    kinds.MASS_FLOW,
    "§4-5.1, in words only",
    "(V(end level) − V(start level)) / time × (ρ_liquid − ρ_vapour); V(y) = length × (y √(r² − y²) + r² asin(y / r))",
)
_METERED_FLOW = PTC_4_4.measured("Flow", kinds.MASS_FLOW, "§4-5")
_SPRAY_FLOW = PTC_4_4.step(
    "Flow", kinds.MASS_FLOW, "§5-2.8.3", "upstream flow × (h_before − h_after) / (h_after − h_spray), not below 0"
)
_HEATER_FLOW = PTC_4_4.step(
    "Flow", kinds.MASS_FLOW, "§5-2.9.3", "heated fluid's flow × cp × (T_out − T_in) / (h_stream − h_water leaving)"
)
_WATER_ENTHALPY = PTC_4_4.step(
    "Enthalpy", kinds.SPECIFIC_ENERGY, "§5-3.1", "h by IAPWS-IF97, at the pressure and the temperature or quality"
)
_FLUID_ENTHALPY = PTC_4_4.step("Enthalpy", kinds.SPECIFIC_ENERGY, "§5-3.1", "h = cp × (T − 60 °F)")
_DUTY = PTC_4_4.step(
    "Heat taken up by the working fluid",
    kinds.HEAT_FLOW,
    "§5-3.1",
    "duty = Σ flow × h leaving − Σ flow × h entering + heat stored in the drums + other duty",
)
_IMBALANCE = PTC_4_4.step(
    "Water imbalance",
    kinds.MASS_FLOW,
    "§5-3.1; the check is steadyrun's",
    "water entering − water leaving − water stored",
)


def _declare_flow(stream: Stream) -> Declaration:
    if stream.flow is not None:
        return _METERED_FLOW
    if stream.desuperheater is not None:
        return _SPRAY_FLOW
    if stream.heater is not None:
        return _HEATER_FLOW
    equation = " − ".join([" + ".join(stream.flow_sum or ()), *stream.flow_less])
    return PTC_4_4.step("Flow", kinds.MASS_FLOW, "§4-5.1", equation)


def spray_ratio(name: str, stream: Stream) -> float:
    """Spray water for each kg of steam ahead of the desuperheater, never below zero (§5-2.8.3)."""
    cooler = stream.desuperheater
    assert cooler is not None
    before = water_state(f"the steam ahead of {name}", cooler.pressure, cooler.inlet_temperature, "steam").enthalpy
    after = water_state(f"the steam behind {name}", cooler.pressure, cooler.outlet_temperature, "steam").enthalpy
    return larger(0.0, (before - after) / (after - stream.state(f"stream {name}", "water").enthalpy))


def heater_water(name: str, stream: Stream) -> float:
    """The flow that gives another fluid its rise in temperature (§5-2.9.3)."""
    heater = stream.heater
    assert heater is not None
    inlet = stream.state(f"stream {name}")
    pressure = inlet.pressure if heater.water_outlet_pressure is None else heater.water_outlet_pressure
    outlet = water_state(f"the water leaving the heater of {name}", pressure, heater.water_outlet_temperature)
    given_up = positive(f"the heat that {name} gives up", inlet.enthalpy - outlet.enthalpy, kinds.SPECIFIC_ENERGY)
    return heater.flow * heater.specific_heat * (heater.outlet_temperature - heater.inlet_temperature) / given_up


def _volume_above_centre(name: str, drum: Drum, level: float) -> float:
    """In m3, of a horizontal cylinder without its heads."""
    radius = drum.diameter / 2
    if abs(level) > radius:
        raise Impossible(f"a level of {kinds.LENGTH.show_both(level)} above the centre line is outside drum {name}")
    volume = drum.length * (level * sqrt(radius**2 - level**2) + radius**2 * asin(level / radius))
    return PTC_4_4.line("Water above the centre line", kinds.VOLUME, "§4-5.1", volume, f"drum {name}")


class WaterSide:
    """Writes the water side's results. `flows` has every stream and drum; any value may be absent."""

    def __init__(self, inputs: Inputs, sheet: Sheet) -> None:
        self._inputs = inputs
        self._sheet = sheet
        self._phases: dict[str, Phase] = {
            level.inlet: "steam" if level.feedwater is None else "water" for level in inputs.levels.values()
        }
        self._phases |= {level.steam: "steam" for level in inputs.levels.values()}
        self.flows: dict[str, float] = {}
        self.enthalpies: dict[str, float] = {}
        for name in inputs.drums:
            self.flows[name] = sheet.result(
                f"drums.{name}.storage_rate", _STORAGE.of(f"drum {name}"), partial(self._storage, name)
            )
        for name in in_order(inputs.streams):
            self.flows[name] = sheet.attempt(f"streams.{name}.flow", partial(self._flow, name))
        for name, stream in inputs.streams.items():
            sheet.put(f"streams.{name}.flow", self.flows[name], _declare_flow(stream).of(f"stream {name}"))
            if stream.has_state:
                step = partial(self._enthalpy, name)
                declaration = _WATER_ENTHALPY if stream.is_water else _FLUID_ENTHALPY
                self.enthalpies[name] = sheet.result(f"streams.{name}.enthalpy", declaration.of(f"stream {name}"), step)
        self.duty = sheet.result("working_fluid_duty", _DUTY, self._duty)
        sheet.result("water_imbalance", _IMBALANCE, self._imbalance)
        for name, level in inputs.levels.items():
            capacity = PTC_4_4.measured(
                f"Measured {spoken(name)} capacity", kinds.MASS_FLOW, "§5-6.2", f"the flow of stream {level.steam}"
            )
            sheet.put(f"{name}.measured_capacity", self.flows[level.steam], capacity)

    def _filling(self, name: str) -> float:
        """The m3/s by which water displaces steam in a drum. §4-5.1 asks for it but gives no equation."""
        drum = self._inputs.drums[name]
        duration = self._inputs.run_duration if drum.duration is None else drum.duration
        assert duration is not None
        start, end = (_volume_above_centre(name, drum, level) for level in drum.heights())
        return (end - start) / positive(f"the time between the levels of drum {name}", duration, kinds.DURATION)

    def _storage(self, name: str) -> float:
        liquid, vapour = steam.saturated(self._inputs.drums[name].pressure)
        return self._filling(name) * (liquid.density - vapour.density)

    def _stored_heat(self, name: str) -> float:
        liquid, vapour = steam.saturated(self._inputs.drums[name].pressure)
        heat = self._filling(name) * (liquid.density * liquid.enthalpy - vapour.density * vapour.enthalpy)
        return PTC_4_4.line("Heat stored", kinds.HEAT_FLOW, "§4-5.1", heat, f"drum {name}")

    def _flow(self, name: str) -> float:
        stream = self._inputs.streams[name]
        flows = self.flows
        if stream.flow is not None:
            flow = stream.flow
        elif stream.desuperheater is not None:
            flow = flows[stream.desuperheater.upstream] * spray_ratio(name, stream)
        elif stream.heater is not None:
            flow = heater_water(name, stream)
        else:
            flow = sum(flows[part] for part in stream.flow_sum or ()) - sum(flows[part] for part in stream.flow_less)
        return not_negative(
            f"the flow of stream {name}", flow, kinds.MASS_FLOW, lambda: ZERO_ERROR * self._largest_measured_flow()
        )

    def _largest_measured_flow(self) -> float:
        flows = (stream.flow for stream in self._inputs.streams.values())
        return max((flow for flow in flows if flow is not None and not isinstance(flow, Absent)), default=0.0)

    def _enthalpy(self, name: str) -> float:
        stream = self._inputs.streams[name]
        if stream.specific_heat is not None and stream.temperature is not None:
            return stream.specific_heat * (stream.temperature - BASE_TEMPERATURE)
        state = stream.state(f"stream {name}", self._phases.get(name))
        if stream.quality is None and steam.TRIPLE_PRESSURE < state.pressure < steam.CRITICAL_PRESSURE:
            distance = abs(state.temperature - steam.saturation_temperature(state.pressure))
            if distance < _NEAR_SATURATION:
                phase = "steam" if state.quality else "water"
                self._sheet.warn(f"stream {name} is taken as {phase} but is nearly saturated; if it is, give a quality")
        return state.enthalpy

    def _duty(self) -> float:
        """The heat that the working fluid takes up (§5-3.1)."""
        carried = sum(
            _OUTWARD[stream.direction] * self.flows[name] * self.enthalpies[name]
            for name, stream in self._inputs.streams.items()
            if stream.direction != "internal"
        )
        return carried + sum(map(self._stored_heat, self._inputs.drums)) + self._inputs.other_duty

    def _water_flow(self, direction: str) -> float:
        streams = self._inputs.streams.items()
        return sum(self.flows[name] for name, stream in streams if stream.is_water and stream.direction == direction)

    def _imbalance(self) -> float:
        inflow = self._water_flow("in")
        imbalance = inflow - self._water_flow("out") - sum(self.flows[name] for name in self._inputs.drums)
        if abs(imbalance) > _MOST_IMBALANCE * abs(inflow):
            self._sheet.warn(
                f"the water imbalance is {self._sheet.show(imbalance, kinds.MASS_FLOW)}, over 0.1 % of the inflow; "
                "the duty is wrong by about the same share, so look for a missing stream or drum"
            )
        return imbalance
