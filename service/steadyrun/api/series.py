"""Named arrays over one array of times."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from importlib import import_module
from typing import Any

import numpy as np
from numpy.typing import NDArray

from steadyrun.core.errors import SteadyrunError, suggest
from steadyrun.core.records import Floats


@dataclass(frozen=True, eq=False)
class Series:
    """Signals or results in time. `times` are in UTC, and a value that is not known is NaN.

    Only results have `uncertainties`, which are the code's figures at 95 %.
    """

    times: NDArray[np.datetime64]
    values: Mapping[str, Floats]
    units: Mapping[str, str]
    uncertainties: Mapping[str, Floats] = field(default_factory=dict)

    def __getitem__(self, name: str) -> Floats:
        if name not in self.values:
            raise KeyError(f"{name}; {suggest(name, self.values)}")
        return self.values[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self.values)

    def to_pandas(self) -> Any:
        """A DataFrame of the values, by their times, with the units in `attrs["units"]`."""
        try:
            pandas = import_module("pandas")
        except ImportError:
            raise SteadyrunError("a DataFrame needs pandas: pip install pandas") from None
        frame = pandas.DataFrame(dict(self.values), index=pandas.DatetimeIndex(self.times, tz="UTC", name="time"))
        frame.attrs["units"] = dict(self.units)
        return frame
