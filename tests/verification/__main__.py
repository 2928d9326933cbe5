"""Prints docs/verification.md: each printed figure of the codes' examples beside ours."""

import tomllib
from pathlib import Path

from steadyrun.api import calculate_file
from steadyrun.core import figures
from steadyrun.methods.method import METHODS

FOLDER = Path(__file__).parent

print("""# Verification

`make verification` writes this page from the calculation files in `tests/verification/`, and `steadyrun calc FILE`
repeats any one of them. Comments in those files explain each tolerance, each assumed input, and each misprint that was
put right. Printed figures that are not whole calculations are unit tests under `tests/`.""")
for method in METHODS:
    for path in sorted((FOLDER / method).glob("*.toml")):
        calculation, source = calculate_file(path), tomllib.loads(path.read_text(encoding="utf-8"))["source"]
        print(f"\n## `{method}`: {calculation.title}\n\n{source}. File: `tests/verification/{method}/{path.name}`.\n")
        print("| Result | Printed | Ours | Tolerance | Unit | |\n|---|--:|--:|--:|---|---|")
        for one in calculation.comparisons:
            numbers = (figures.number(one.expected, 10), figures.number(one.found), figures.number(one.tolerance, 2))
            print(f"| `{one.name}` | {' | '.join(numbers)} | {one.unit} | {'holds' if one.holds else '**differs**'} |")
