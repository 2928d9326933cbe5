"""`steadyrun recheck`: exit status 0 if the package is whole and its figures come out again, and 1 if not."""

import argparse
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from steadyrun.cli.terminal import add_json, print_json
from steadyrun.cli.verify import NOT_WHOLE
from steadyrun.core.figures import printable
from steadyrun.report.handover import recheck
from steadyrun.views.handover import RecheckDocument

_MOST_OF_A_FILE = 20


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("package", metavar="PACKAGE", type=Path, help="the zip file, or its unpacked folder")
    parser.add_argument("--digest", help="a digest of the journal that you noted down at the test")
    parser.add_argument("--seal", help="the package's seal, as its sender told it to you")
    add_json(parser)


def run(arguments: argparse.Namespace) -> int:
    outcome = recheck(arguments.package, arguments.digest, arguments.seal)
    if arguments.json:
        print_json(outcome)
    else:
        print(*map(printable, _lines(outcome)), sep="\n")
    return 0 if outcome.ok else NOT_WHOLE


def _lines(outcome: RecheckDocument) -> Iterator[str]:
    if outcome.ok:
        yield f"The package is whole, and all {outcome.figures:,} figures come out again from its raw scans."
    else:
        yield "The package is NOT confirmed:"
    yield from (f"  {problem}" for problem in outcome.problems)
    counts: Counter[str] = Counter()
    for one in outcome.differences:
        counts[one.file] += 1
        if counts[one.file] <= _MOST_OF_A_FILE:
            yield f"  {one.file}, {one.place}"
            yield f"      sent:         {one.sent}"
            yield f"      recalculated: {one.recalculated}"
    for file, count in counts.items():
        if count > _MOST_OF_A_FILE:
            yield f"  {file} differs in more places; --json lists up to 1,000"
    for label, versions in (("Made by:   ", outcome.made_by), ("Checked by:", outcome.checked_by)):
        yield f"{label} {', '.join(f'{name} {version}' for name, version in versions.items())}"
    yield f"Digest:     {outcome.digest}"
    yield f"Seal:       {outcome.seal}"
    yield from (f"{note}." for note in outcome.notes)
    if outcome.digest_confirmed:
        yield "The noted digest is confirmed: the records that it stood for are unchanged."
    elif outcome.digest_confirmed is None:
        yield "Only --digest, with one that you noted down at the test, shows that the journal was not rewritten since."
    if outcome.seal_confirmed:
        yield "The seal is confirmed: every file is as it was sent."
    elif outcome.seal_confirmed is None:
        yield "Only --seal shows that nobody has made the whole package anew on its way."
