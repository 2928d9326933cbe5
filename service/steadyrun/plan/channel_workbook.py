"""A plan's channels as a workbook to fill in, which `channel_list` reads back."""

import io
import tomllib
from typing import get_args

from openpyxl import Workbook
from openpyxl.comments import Comment
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.datavalidation import DataValidation

from steadyrun.core.schema import fields_of, options_of
from steadyrun.plan.channel_ranges import expand_ranges
from steadyrun_drivers import driver_kind

_COLUMNS = {
    "name": "What the plan calls it. If you change it, change it in the plan too.",
    "description": "Shown on the page and in the report. The plant's tag may go here.",
    "unit": "Of the reading, after scale and offset.",
    "systematic": "The uncertainty at 95 %, with its unit. %rel is a share of the reading.",
    "device": "One of the plan's [devices]. For OPC UA add a column node, and for MQTT topic and field.",
    "table": "Modbus: holding, if left empty.",
    "address": "Modbus: counted from 0.",
    "type": "Modbus: how the number is stored.",
    "order": "Modbus: the order of its bytes; ABCD, if left empty.",
    "scale": "Multiplies the number that the device sends.",
    "offset": "Is added after the scale.",
    "column": "Its header in a recorded file, if that is not its name.",
    "serial": "The instrument's serial number, for the report.",
    "calibration_due": "A date, such as 2027-03-31.",
    "notes": "Your own. Any other key of a channel can be added as a column.",
}
"""Each header, with the hint that it shows."""
_MARGIN = 4  # characters
_SPARE_ROWS = 500


def channel_workbook(plan: str) -> bytes:
    """A row for each channel of a starting plan, whose device speaks Modbus."""
    channels = expand_ranges(tomllib.loads(plan)["channels"], [])
    workbook = Workbook()
    sheet = workbook.worksheets[0]
    sheet.title = "Instruments"
    sheet.freeze_panes = "B2"
    sheet.append(list(_COLUMNS))
    for name, keys in channels.items():
        row = {"name": name} | keys
        sheet.append([row.get(key) for key in _COLUMNS])
    last_row = len(channels) + _SPARE_ROWS
    for number, (key, hint) in enumerate(_COLUMNS.items(), 1):
        letter = get_column_letter(number)
        header = sheet.cell(1, number)
        header.font = Font(bold=True)
        header.comment = Comment(hint, "steadyrun")
        sheet.column_dimensions[letter].width = max(len(str(cell.value)) for cell in sheet[letter]) + _MARGIN
        if choices := _choices(key):
            menu = DataValidation(type="list", formula1=f'"{",".join(choices)}"', allow_blank=True)
            menu.add(f"{letter}2:{letter}{last_row}")
            sheet.add_data_validation(menu)
    content = io.BytesIO()
    workbook.save(content)
    return content.getvalue()


def _choices(key: str) -> list[str]:
    """The words that one of the driver's keys takes, if it takes only a few."""
    fields = fields_of(driver_kind("modbus").channel_settings)
    options = options_of(fields[key][0]) if key in fields else ()
    return [choice for option in options for choice in get_args(option) if isinstance(choice, str)]
