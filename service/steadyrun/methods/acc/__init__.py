"""Air-cooled steam condensers, by ASME PTC 30.1-2007."""

from steadyrun.methods.acc.method import AirCooledCondenser

METHOD = AirCooledCondenser()
