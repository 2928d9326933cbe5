"""`steadyrun verify`: exit status 0 if the journal is whole, and 1 if it is not."""

import argparse

from steadyrun.cli.terminal import add_data, add_json, print_json
from steadyrun.core.records import iso
from steadyrun.journal import Verification, verify
from steadyrun.views.verify import verify_document

NOT_WHOLE = 1


def configure(parser: argparse.ArgumentParser) -> None:
    add_data(parser)
    parser.add_argument("--digest", help="a digest noted down earlier, to confirm that what it stood for is unchanged")
    add_json(parser)


def run(arguments: argparse.Namespace) -> int:
    outcome = verify(arguments.data, arguments.digest)
    if arguments.json:
        print_json(verify_document(outcome))
    else:
        print_verification(outcome, "journal")
        if outcome.ok and arguments.digest:
            print("The earlier digest is confirmed.")
    return 0 if outcome.ok else NOT_WHOLE


def print_verification(outcome: Verification, what: str) -> None:
    print(f"The {what} is whole and unaltered." if outcome.ok else f"The {what} is NOT whole:")
    for problem in outcome.problems:
        print(f"  {problem}")
    if outcome.start is not None and outcome.end is not None:
        print(f"Scans:  {outcome.scans}, from {iso(outcome.start)} to {iso(outcome.end)}")
    if outcome.digest is not None:
        print(f"Events: {outcome.events}")
        print(f"Digest: {outcome.digest}")
    for note in outcome.notes:
        print(f"{note}.")
