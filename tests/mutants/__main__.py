"""Prints each planted fault that no test noticed, and exits with 1 if over a tenth survive. It needs fork.

The tests are collected once. Each mutant is a forked copy of that process with one function's code replaced, and
meets only the tests that reach its line. mutmut would spend most of its time here on the wording of messages.
"""

import argparse
import gc
import os
import pickle
import random
import signal
import sys
import time
from collections import Counter, defaultdict
from pathlib import Path
from types import FunctionType

import pytest
from _pytest.runner import runtestprotocol

import steadyrun
from tests.mutants.faults import mutants_of

SOURCE = Path(steadyrun.__file__).parent
PARTS = {
    "conduct": (
        [
            "conduct/rules/*.py",
            *(f"conduct/{name}.py" for name in ("assessment", "cases", "days", "outlook", "stabilisation")),
            *(f"conduct/{name}.py" for name in ("stretch", "tests", "verdict")),
            "plan/amendments.py",
        ],
        [
            *(f"tests/conduct/test_{name}.py" for name in ("rules", "verdicts", "tests", "amendments", "following")),
            *(f"tests/conduct/test_{name}.py" for name in ("second_thoughts", "own_readings", "stabilisation")),
            "tests/plan/test_amendments.py",
        ],
    ),
    "uncertainty": (
        [
            *(f"methods/{name}.py" for name in ("uncertainty", "effects", "suspects", "hrsg/weighting", "acc/runs")),
            "engine/scatter.py",
            "engine/statistics/correlation.py",
            "physics/scatter.py",
            "plan/error_sources.py",
        ],
        [
            *(f"tests/methods/test_{name}.py" for name in ("uncertainty", "effects", "suspects", "guarantees")),
            *(f"tests/methods/{name}.py" for name in ("hrsg/test_errors", "hrsg/test_weighting", "boiler/test_errors")),
            "tests/methods/air_heater/test_checks.py",
            "tests/engine/test_scatter.py",
            "tests/plan/test_error_sources.py",
        ],
    ),
}
SLOWEST_SECONDS = 2.0
"""Of processor time, while its calls are traced. Slower tests are left out, which can only let more mutants live."""
LEAST_KILLED = 0.9


def in_a_fork(work):
    """What `work` returns, or None if it crashed or hung."""
    reading, writing = os.pipe()
    if (child := os.fork()) == 0:
        try:
            with open(writing, "wb") as pipe:
                pickle.dump(work(), pipe)
        finally:
            os._exit(0)
    os.close(writing)
    with open(reading, "rb") as pipe:
        answer = pipe.read()
    os.waitpid(child, 0)
    return pickle.loads(answer) if answer else None


def passes(item, following):
    return not any(report.failed for report in runtestprotocol(item, log=False, nextitem=following))


def tracer(files, reached):
    """For `sys.settrace`: adds each line of these files that runs to `reached`."""

    def trace(frame, *_):
        if frame.f_code.co_filename not in files:
            return None
        reached.add((frame.f_code.co_filename, frame.f_lineno))
        return trace

    return trace


def survey(items, files):
    """By line, the tests that reach it."""
    found = defaultdict(set)
    for number, item in enumerate(items):
        reached, began = set(), time.process_time()
        sys.settrace(tracer(files, reached))
        has_passed = passes(item, items[number + 1] if number + 1 < len(items) else None)
        sys.settrace(None)
        is_quick = time.process_time() - began < SLOWEST_SECONDS
        for line in reached if has_passed and is_quick else ():
            found[line].add(number)
    return found


def killer(mutant, functions, items, order):
    """The first test that fails, or -1."""
    signal.setitimer(signal.ITIMER_PROF, 4 * SLOWEST_SECONDS)  # an endless loop ends the fork
    for function in functions:
        function.__code__ = mutant.code()
    for number, following in zip(order, [*order[1:], None], strict=False):
        signal.setitimer(signal.ITIMER_PROF, 4 * SLOWEST_SECONDS)
        if not passes(items[number], following and items[following]):
            return number
    return -1


class Campaign:
    """A pytest plugin that takes the place of the usual loop over the tests."""

    def __init__(self, mutants):
        self.mutants = mutants
        self.survivors = []

    def pytest_runtestloop(self, session):
        items = [item for item in session.items if not hasattr(item.function, "hypothesis")]
        by_line = in_a_fork(lambda: survey(items, {str(mutant.path) for mutant in self.mutants}))
        # A test that reaches a line which few others do is likely to be about the lines around it.
        rarity = defaultdict(Counter)
        for (path, _), tests in by_line.items():
            rarity[path].update(dict.fromkeys(tests, 1 / len(tests)))
        functions = defaultdict(list)
        for one in gc.get_objects():
            if type(one) is FunctionType:
                functions[one.__code__.co_filename, one.__code__.co_firstlineno].append(one)
        gc.freeze()
        print(f"{len(self.mutants)} mutants", flush=True)
        kills = defaultdict(Counter)
        for mutant in self.mutants:
            here, near = kills[mutant.function], kills[mutant.path]
            path = str(mutant.path)
            ranks = {test: (-here[test], -near[test], -rarity[path][test]) for test in by_line[path, mutant.line]}
            order = sorted(ranks, key=ranks.get)
            found = in_a_fork(lambda one=mutant, order=order: killer(one, functions[one.function], items, order))
            here[found] += 1
            near[found] += 1
            if found == -1:
                self.survivors.append(mutant)
                print(f"Survived: {mutant}", flush=True)
        return True

    @pytest.hookimpl(tryfirst=True)
    def pytest_runtest_makereport(self, item, call):
        """Without a traceback, which would take longer than the test."""
        has_failed = call.excinfo is not None and not call.excinfo.errisinstance(pytest.skip.Exception)
        outcome = "failed" if has_failed else "passed" if call.excinfo is None else "skipped"
        return pytest.TestReport(item.nodeid, item.location, {}, outcome, None, call.when)


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.mutants", description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {', '.join(PARTS)}; default all")
    parser.add_argument("--only", metavar="TEXT", nargs="+", help="the mutants whose line has one of these texts")
    parser.add_argument("--sample", metavar="N", type=int, help="so many of each part, chosen at random")
    arguments = parser.parse_args()
    os.environ["STEADYRUN_QUICK_TESTS"] = "1"  # tests that need a server are skipped
    is_enough = True
    for part in arguments.parts or PARTS:
        patterns, tests = PARTS[part]
        paths = sorted(path for pattern in patterns for path in SOURCE.glob(pattern))
        mutants = [mutant for path in paths for mutant in mutants_of(path)]
        if arguments.only:
            mutants = [mutant for mutant in mutants if any(text in str(mutant) for text in arguments.only)]
        if arguments.sample:
            mutants = random.Random(1).sample(mutants, min(arguments.sample, len(mutants)))
        campaign = Campaign(mutants)
        options = ["-q", "-s", "--no-summary", "--timeout=0", "-p", "no:cacheprovider"]
        if pytest.main([*tests, *options], plugins=[campaign]) != 0:
            return 2
        killed = len(mutants) - len(campaign.survivors)
        print(f"{part}: {killed} of {len(mutants)} mutants died")
        is_enough &= killed >= LEAST_KILLED * len(mutants)
    return 0 if is_enough else 1


sys.exit(main())
