"""`steadyrun monitor`."""

import argparse
from collections.abc import Callable, Iterator
from typing import Any

from steadyrun.cli.actions import TIME_HELP, act, add_action
from steadyrun.cli.records import add_later_plan, open_record
from steadyrun.cli.terminal import add_data, add_json, print_json, print_table, progress_bar
from steadyrun.conduct.monitoring.baselines import ChangeInstrument, ChooseBaseline
from steadyrun.conduct.monitoring.comparison import Monitoring, monitor_journal
from steadyrun.conduct.record import Record
from steadyrun.core import figures
from steadyrun.core.errors import SteadyrunError
from steadyrun.core.events import Event, SlotSearched
from steadyrun.journal import Journal, JournalBusy, JournalReader
from steadyrun.views.monitoring import MonitoringDocument, monitoring_document, periods_document
from steadyrun.views.published_changes import unpublished_changes


def configure(parser: argparse.ArgumentParser) -> None:
    commands = parser.add_subparsers(metavar="ACTION", required=True)
    _add_baseline(commands)
    add_action(commands, ChangeInstrument, "signal")
    for name, purpose, carry_out in (
        ("show", "Show each result's change from its baseline.", _show),
        ("periods", "List the steady periods, with their results.", _periods),
        ("update", "Store the steady periods and the changes in a journal that no service holds.", _update),
    ):
        command = commands.add_parser(name, help=purpose, description=purpose)
        add_data(command)
        add_json(command)
        command.set_defaults(carry_out=carry_out)
        if carry_out is not _update:
            add_later_plan(command)


def _add_baseline(commands: Any) -> None:
    parser = commands.add_parser("baseline", help=ChooseBaseline.__doc__, description=ChooseBaseline.__doc__)
    parser.add_argument("runs", metavar="RUN", nargs="*", help="runs that count, all of one case")
    parser.add_argument("--start", help=TIME_HELP)
    parser.add_argument("--end", help=TIME_HELP)
    parser.add_argument("--case", help="default: the newest run's test; for a period, the chosen case")
    parser.add_argument("--author", metavar="NAME", help="who does this; default your login name")
    add_data(parser)
    parser.set_defaults(carry_out=lambda arguments: print(act(arguments.data, ChooseBaseline, vars(arguments))))


def run(arguments: argparse.Namespace) -> None:
    arguments.carry_out(arguments)


def _monitored(record: Record, store: Callable[[Event], None] = lambda _: None) -> Monitoring:
    """With the periods that the journal has yet to be searched for."""
    if not any(record.plans.of(stored).method_inputs for stored in record.plans.stored()):
        raise SteadyrunError("the journal's plan has no method, so there are no results to follow")
    first, last = record.reader.span() or (0, 0)
    with progress_bar("Searching") as show:

        def on_search(event: SlotSearched) -> None:
            store(event)
            show(max(event.end - first, 0) / max(last - first, 1))

        return monitor_journal(record, on_search=on_search)


def _show(arguments: argparse.Namespace) -> None:
    monitoring = _monitored(open_record(arguments))
    _print(monitoring_document(monitoring, monitoring.plan.system), arguments)


def _update(arguments: argparse.Namespace) -> None:
    reader = JournalReader(arguments.data)
    try:
        journal = Journal(arguments.data)
    except JournalBusy:
        raise SteadyrunError("the journal is in use; a running service stores the periods by itself") from None
    with journal:
        monitoring = _monitored(Record.of(reader), lambda event: journal.write(events=[event]))
        document = monitoring_document(monitoring, monitoring.plan.system)
        journal.write(events=unpublished_changes(reader, document, journal.last_scan_time or 0))
    _print(document, arguments)


def _print(document: MonitoringDocument, arguments: argparse.Namespace) -> None:
    if arguments.json:
        print_json(document)
    else:
        print(*map(figures.printable, _lines(document)), sep="\n")


def _lines(document: MonitoringDocument) -> Iterator[str]:
    newest = f", the newest until {document.newest_period}" if document.newest_period else ""
    yield f"Steady periods: {document.periods}{newest}"
    if not document.baselines:
        yield "There is no baseline; `steadyrun monitor baseline` chooses one."
    for baseline in document.baselines:
        yield f"Baseline{f' of {baseline.case}' if baseline.case else ''}: {baseline.description}"
        for course in baseline.results.values():
            since = f" since {course.since}" if course.verdict == "lasting_loss" else ""
            value = figures.quantity(course.baseline, course.unit, 5)
            yield f"  {course.title} (baseline {value}): {course.verdict_words.lower()}{since}"
            yield f"    {course.message}"
        yield from (f"  {remark}" for remark in baseline.remarks)
    yield from document.remarks


def _periods(arguments: argparse.Namespace) -> None:
    monitoring = _monitored(open_record(arguments))
    document = periods_document(monitoring, monitoring.plan.system)
    if arguments.json:
        print_json(document)
        return
    units = document.units
    rows = (
        (one.start, one.end, one.case or "", *(figures.number(one.results.get(name)) for name in units))
        for one in document.periods
    )
    header = ("Start", "End", "Case", *(f"{name}, {unit}" for name, unit in units.items()))
    print_table(header, rows, right=range(3, len(header)))
    for remark in monitoring.remarks:
        print(remark)
