"""Field types for quantities in a plan. Each is an SI float once read; percentages are fractions."""

from typing import Annotated

from steadyrun.core.schema import Measured
from steadyrun.core.units import kinds

Number = Annotated[float, Measured(kinds.NUMBER)]
Percent = Annotated[float, Measured(kinds.PERCENT, 0, 1)]
Fraction = Annotated[float, Measured(kinds.FRACTION, 0, 1)]
MassRatio = Annotated[float, Measured(kinds.MASS_RATIO, 0)]
Temperature = Annotated[float, Measured(kinds.TEMPERATURE, 0)]
TemperatureDifference = Annotated[float, Measured(kinds.TEMPERATURE_DIFFERENCE)]
Pressure = Annotated[float, Measured(kinds.PRESSURE, 0)]
PressureDifference = Annotated[float, Measured(kinds.PRESSURE_DIFFERENCE)]
MassFlow = Annotated[float, Measured(kinds.MASS_FLOW, 0)]
GasFlow = Annotated[float, Measured(kinds.GAS_FLOW, 0)]
Power = Annotated[float, Measured(kinds.POWER, 0)]
HeatFlow = Annotated[float, Measured(kinds.HEAT_FLOW)]
SpecificEnergy = Annotated[float, Measured(kinds.SPECIFIC_ENERGY, 0)]
SpecificHeat = Annotated[float, Measured(kinds.SPECIFIC_HEAT, 0)]
Density = Annotated[float, Measured(kinds.DENSITY, 0)]
GasDensity = Annotated[float, Measured(kinds.GAS_DENSITY, 0)]
GasHeatingValue = Annotated[float, Measured(kinds.GAS_HEATING_VALUE, 0)]
Length = Annotated[float, Measured(kinds.LENGTH, 0)]
Area = Annotated[float, Measured(kinds.AREA, 0)]
Speed = Annotated[float, Measured(kinds.SPEED, 0)]

Points = tuple[float, ...]
"""The time means of a grid's points; one number reads as one point. A failed point is NaN."""

TemperaturePoints = Annotated[Points, Measured(kinds.TEMPERATURE, 0)]
PercentPoints = Annotated[Points, Measured(kinds.PERCENT, 0, 1)]
