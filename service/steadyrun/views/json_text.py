"""A document as the text that a command prints."""

import json
from dataclasses import asdict
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from _typeshed import DataclassInstance


def json_text(document: "DataclassInstance") -> str:
    return json.dumps(asdict(document), indent=2, allow_nan=False)
