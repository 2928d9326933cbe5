"""`steadyrun handover`: exit status 1 if the journal is not whole. The package is written all the same."""

import argparse
from pathlib import Path

from steadyrun.cli.terminal import add_data, add_json, print_json
from steadyrun.cli.verify import NOT_WHOLE
from steadyrun.report.handover import hand_over
from steadyrun.runtime.tokens import kept_tokens


def configure(parser: argparse.ArgumentParser) -> None:
    add_data(parser)
    parser.add_argument("-o", "--output", metavar="FILE", type=Path, required=True, help="the package, a .zip file")
    parser.add_argument("--plan", type=Path, help="the plan that was used, to attach the files that it names")
    parser.add_argument(
        "--attach", metavar="FILE", type=Path, nargs="+", action="extend", default=[], help="certificates and the like"
    )
    add_json(parser)


def run(arguments: argparse.Namespace) -> int:
    data = arguments.data
    package = hand_over(data, arguments.output, arguments.plan, arguments.attach, kept_tokens(data))
    if arguments.json:
        print_json(package)
    else:
        print(f"{arguments.output} holds:", *package.files, sep="\n  ")
        for problem in package.problems:
            print(f"The journal is NOT whole: {problem}.")
        for note in package.notes:
            print(f"{note.rstrip('.')}.")
        print(f"Digest: {package.digest}")
        print(f"Seal:   {package.seal}")
        print("Tell the other party the seal by another way than the package. They check it with `steadyrun recheck`.")
    return NOT_WHOLE if package.problems else 0
