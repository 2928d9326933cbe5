"""What the subcommands share: common arguments, and printing for people or for programs."""

import argparse
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import IO, TYPE_CHECKING

from tqdm import tqdm

from steadyrun.core import figures
from steadyrun.core.errors import SteadyrunError
from steadyrun.core.records import ResultReading
from steadyrun.views.json_text import json_text

if TYPE_CHECKING:
    from _typeshed import DataclassInstance

_SLOWEST = 0.1
_FASTEST = 10_000


def add_plan(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("plan", metavar="PLAN", type=Path, help="the plan, a TOML file")


def add_data(parser: argparse.ArgumentParser, *, required: bool = True) -> None:
    parser.add_argument("--data", metavar="DIR", type=Path, required=required, help="the folder of the journal")


def add_port(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--port", metavar="N", type=int, default=8000, help="default 8000; 0 takes any free port")


def add_speed(parser: argparse._ActionsContainer) -> None:
    purpose = "how many times as fast time runs; by default a few minutes tell the story"
    parser.add_argument("--speed", metavar="X", type=float, help=purpose)


def checked_speed(speed: float | None) -> float | None:
    if speed is not None and not _SLOWEST <= speed <= _FASTEST:
        raise SteadyrunError(f"--speed must lie between {_SLOWEST} and {_FASTEST}")
    return speed


def add_json(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print only JSON")


def print_json(document: "DataclassInstance") -> None:
    print(json_text(document))


def print_table(header: Sequence[str], rows: Iterable[Sequence[str]], *, right: Iterable[int] = ()) -> None:
    """Aligned columns; those numbered in `right` are set flush right. Control characters are not passed on."""
    lines = [["".join(c if c.isprintable() else " " for c in cell) for cell in row] for row in (header, *rows)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    flush_right = set(right)
    for line in lines:
        cells = (
            cell.rjust(width) if column in flush_right else cell.ljust(width)
            for column, (cell, width) in enumerate(zip(line, widths, strict=True))
        )
        print("  ".join(cells).rstrip())


def print_results(results: Mapping[str, ResultReading], warnings: Iterable[str]) -> None:
    if results:
        rows = (
            (
                name,
                *figures.with_uncertainty(result.value, result.uncertainty),
                figures.with_uncertainty(result.value, result.effective_uncertainty)[1],
                result.unit,
            )
            for name, result in results.items()
        )
        print_table(("Result", "Value", "± (95 %)", "± effective", "Unit"), rows, right=(1, 2, 3))
    for warning in warnings:
        print(f"Warning: {warning}")


@contextmanager
def replacing(output: Path) -> Iterator[IO[bytes]]:
    """An earlier file stays until the new one is whole."""
    if not output.parent.is_dir():
        raise SteadyrunError(f"there is no folder {output.parent}")
    partial = output.with_name(output.name + ".partial")
    try:
        with partial.open("wb") as file:
            yield file
        partial.replace(output)
    finally:
        partial.unlink(missing_ok=True)


@contextmanager
def progress_bar(doing: str) -> Iterator[Callable[[float], None]]:
    """Gives a function that takes the share done. The bar shows only on a terminal."""
    with tqdm(total=100, disable=None, leave=False, bar_format=doing + " {l_bar}{bar}| {remaining} left") as bar:

        def show(share: float) -> None:
            bar.update(int(100 * share) - bar.n)

        yield show
