"""How a method's demonstration plant is described. Each module in `plants/` has a `plant()` that gives one."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import timedelta
from typing import Literal


@dataclass(frozen=True)
class Orifice:
    """Makes a mass flow reach the service as a differential. Sizes are in metres; the names are instruments'."""

    pipe_diameter: float
    bore: float
    pressure: str
    temperature: str


@dataclass(frozen=True, kw_only=True)
class Instrument:
    """One quantity and what reads it. Numbers are in `unit`; `true` is the steady value, at which the plant closes.

    The simulator gives it a fixed bias within `systematic` (written as in a plan), and noise with the standard
    deviation `noise`. It starts `settling` away from the truth and moves by `upset` at the height of the upset.
    With `columns` and `rows` it is a grid, whose points lie up to `stratification` either side of the truth.
    A `sampled` grid has one analyser behind a valve. Other grids are served over Modbus, and the rest over OPC UA.
    """

    name: str
    description: str
    unit: str
    true: float
    noise: float
    systematic: str
    settling: float = 0.0
    upset: float = 0.0
    columns: int = 1
    rows: int = 1
    stratification: float = 0.0
    sampled: bool = False
    orifice: Orifice | None = None


@dataclass(frozen=True, kw_only=True)
class Plant:
    """`tables` is the plan's TOML from [inputs] on, naming instruments as "@name".

    `truth` has SI values of results, headlines among them, that follow from how the plant was built. The first
    grid is the one that loses a thermocouple. `cases` gives, for each of the plan's, the true values that differ in
    it. `with_cases` is the same plant with its cases, which the demo runs if there is one.
    """

    method: str
    title: str
    units: Literal["si", "us"]
    scan_interval: timedelta
    window: timedelta
    instruments: tuple[Instrument, ...]
    tables: str
    truth: Mapping[str, float]
    cases: Mapping[str, Mapping[str, float]] = field(default_factory=dict)
    with_cases: "Plant | None" = None
