"""Fills in the template of a starting plan. Each method's extends `plan.toml.jinja`, which stands beside this file."""

import re
from importlib.resources import files

from jinja2 import Environment, PackageLoader, StrictUndefined

from steadyrun.methods.shapes import Shape
from steadyrun.recordings.account import toml_key, toml_value

_TEMPLATE = "plan.toml.jinja"
_REGISTERS = 2  # of a float32
_RANGE = re.compile(r"\D+(\d+)\.\.\D+(\d+)")


class _Scanner:
    """The example device, on which each channel takes the next free address."""

    def __init__(self) -> None:
        self._address = 0

    def channel(self, name: str, unit: str, systematic: str, description: str) -> str:
        """The plan's line for a channel, or for a range such as TE101..TE112."""
        source = f'device = "daq", address = {self._address}, type = "float32"'
        ends = _RANGE.fullmatch(name)
        count = int(ends[2]) - int(ends[1]) + 1 if ends else 1
        self._address += _REGISTERS * count
        instrument = f'unit = "{unit}", systematic = "{systematic}", description = "{description}"'
        return f"{toml_key(name)} = {{ {source}, {instrument} }}"


def filled_template(package: str, shape: Shape, channel_list: str | None) -> str:
    """With a `channel_list`, the plan names that file in place of its channels."""
    environment = Environment(
        loader=PackageLoader("steadyrun.methods", "."),
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    template = environment.from_string((files(package) / _TEMPLATE).read_text(encoding="utf-8"))
    return template.render(shape, channel=_Scanner().channel, channel_list=channel_list and toml_value(channel_list))
