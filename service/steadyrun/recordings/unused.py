"""The account of columns and settings: which were used, and for each of the others what would put it to use."""

from collections.abc import Sequence
from itertools import chain

from steadyrun.recordings.account import MOST_ACCOUNTED, Account, counted, listed, quoted, remedy
from steadyrun.recordings.headers import FRACTION, TIME, ZONE, Names, is_named
from steadyrun.recordings.layout.long_form import splitting_columns
from steadyrun.recordings.layout.recorded_file import RecordedFile
from steadyrun.recordings.layout.roles import Layout
from steadyrun.recordings.layout.statuses import MOST_CODES, has_status_hint, looks_like_statuses
from steadyrun.recordings.numbers import is_reading
from steadyrun.recordings.settings import RecordingSettings
from steadyrun.recordings.values.channel_reader import ChannelReader

# The settings that may find nothing to act on, and what the files then lack. The others act or fail.
_NEEDS = {
    "sheet": "no file has sheets",
    "delimiter": "no file is text",
    "encoding": "no file is text",
    "date_order": "no date could have either the day or the month first",
    "timezone": "the files' times bring their own zone",
    "origin": "the files' times have dates",
    "repeated_times": "no time is repeated",
    "value_column": "no file has a column of tags, which replay.tag_column would name",
    "good_status": "no channel has a column of statuses, which replay.status_column would name",
}


def report_columns(reader: ChannelReader, settings: RecordingSettings, account: Account) -> None:
    file = reader.file
    layout = file.layout
    read = reader.columns
    companions = [place.companions for place in reader.places.values()]
    beside = {
        "statuses": sorted({status.column for own in companions for status in own.statuses}),
        "units": sorted({own.unit for own in companions if own.unit is not None}),
    }
    used = {*read, *chain(*beside.values()), *layout.times.used, *layout.tag_columns}
    unused = [at for at, header in enumerate(layout.headers) if at not in used and (header or layout.heading.cells(at))]

    def titles(columns: list[int]) -> str:
        return listed(map(layout.title, columns), most=MOST_ACCOUNTED)

    if layout.long:
        _report_tags(reader, account)
        setting = "replay.value_column"
    else:
        account.note(f"{file.name}: used {len(read)} of {counted(len(read) + len(unused), 'column')}.")
        setting = "a channel's `column`"
    for role, columns in beside.items():
        if columns:
            account.note(f"{file.name}: took {role} from {titles(columns)}.")
    if unused:
        account.note(f"{file.name}: not read: {titles(unused)}; {setting} reads one.")
    for stated, place in file.statements.loose_units.items():
        account.note(
            f"{file.name}: {place} states the unit {quoted(stated.text)} for no column in particular; it was compared "
            "with the channels of its kind whose columns state none."
        )
    doubtful = [at for at in unused if at not in layout.ignored]
    for warning in _doubts(file, doubtful, is_time_given=settings.time_column is not None):
        account.warn(f"{file.name}: {warning}")


def _report_tags(reader: ChannelReader, account: Account) -> None:
    file = reader.file
    read = {place.label for place in reader.places.values()}
    account.note(f"{file.name}: long form; used {len(read)} of {counted(len(file.tags), 'tag')}.")
    account.applied.add("value_column")
    if others := [quoted(label.text) for label in file.labels if label not in read]:
        account.note(f"{file.name}: no channel has as its `column` the tags {listed(others, most=MOST_ACCOUNTED)}.")


def _looks_like_a_time(layout: Layout, column: int) -> bool:
    header = layout.headers[column]
    is_headed_so = is_named(TIME, header) or is_named(FRACTION, header) or ZONE.search(header)
    return column in layout.times.unused or bool(is_headed_so)


def _possible_statuses(file: RecordedFile, unused: list[int]) -> list[int]:
    """From a reading to the end, since a column of faults may be blank for hours."""
    headers = file.layout.headers
    seen: dict[int, set[str]] = {
        at: set()
        for at in unused
        if has_status_hint(headers[at]) or not any(map(is_reading, file.layout.heading.cells(at)))
    }
    for _, text in file.whole_rows():
        if not seen:
            break
        cells = text.split(file.table.delimiter)
        for column, own in list(seen.items()):
            own.add(cells[column])
            if len(own) > MOST_CODES:
                del seen[column]
    return [at for at, own in seen.items() if looks_like_statuses(headers[at], set(map(file.table.cell, own)))]


def _doubts(file: RecordedFile, unused: list[int], *, is_time_given: bool) -> list[str]:
    """The unused columns that could change a result."""
    layout = file.layout
    headers = layout.headers
    tags = layout.tag_columns
    times = [at for at in unused if _looks_like_a_time(layout, at) and not is_time_given]
    candidates = sorted(set(unused).intersection(layout.values).difference(times))
    names = splitting_columns(headers, layout.heading.data, sorted(layout.times.used), tags, candidates)
    statuses = [at for at in unused if at in layout.stray_statuses] + _possible_statuses(file, candidates)
    doubts = []

    def add(columns: list[int], look: str, setting: str | None) -> None:
        ignoring = remedy("ignore_columns", [headers[at] for at in columns])
        advice = f"{setting}; or else {ignoring}" if setting else f"{ignoring} if that is right"
        doubts.append(f"not used, but with the look of {look}: {listed(map(layout.title, columns))}. Set {advice}.")

    if times:
        group = next(filter(None, (layout.times.unused.get(at) for at in times)), None)
        add(times, "a time", remedy("time_column", [headers[at] for at in group]) if group else None)
    if statuses:
        add(statuses, "a status", f"{remedy('status_column', headers[statuses[0]])}, which judges the whole row")
    if names:
        setting = remedy("tag_column", [headers[at] for at in (*tags, *names)])
        add(names, "tags, whose readings were pooled", f"{setting}, and give each channel its tag as `column`")
    return doubts


def report_idle_settings(files: Sequence[RecordedFile], settings: RecordingSettings, account: Account) -> None:
    """After a reading to the end."""
    applied = account.applied | ({"timezone"} if settings.start or settings.end else set())
    for key, lack in _NEEDS.items():
        if getattr(settings, key) != getattr(RecordingSettings, key) and key not in applied:
            account.warn(f"replay.{key} has no effect: {lack}.")
    for name in settings.ignore_columns:
        if not any(Names(file.layout.headers).find(name) for file in files):
            account.warn(f"replay.ignore_columns has no effect on {quoted(name)}: no file has that column.")
