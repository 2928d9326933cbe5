"""The account of a file's columns: which were used, and for each of the others the setting that would use it."""

from steadyrun.recordings.account import Account, counted, listed, quoted, remedy
from steadyrun.recordings.channel_reader import ChannelReader
from steadyrun.recordings.headers import FRACTION, TIME, ZONE, is_named
from steadyrun.recordings.layout import Layout, splitting_columns
from steadyrun.recordings.numbers import is_reading
from steadyrun.recordings.recorded_file import RecordedFile
from steadyrun.recordings.settings import RecordingSettings
from steadyrun.recordings.statuses import MOST_CODES, has_status_hint, looks_like_statuses

_MOST_NAMED = 100


def report_columns(reader: ChannelReader, settings: RecordingSettings, account: Account) -> None:
    file = reader.file
    layout = file.layout
    places = reader.places.values()
    read = {place.column for place in places}
    statuses = sorted({status for column in read for status in layout.statuses.get(column, ())})
    units = sorted({layout.units[column] for column in read if column in layout.units})
    held = {place.held_column for place in places}
    used = {*read, *statuses, *units, *held, *layout.times.used, *(layout.long.tags if layout.long else ())}
    unused = [at for at, header in enumerate(layout.headers) if at not in used and (header or layout.heading.cells(at))]
    if layout.long:
        labels = {place.label for place in places}
        account.note(f"{file.name}: long form; used {len(labels)} of {counted(len(file.tags), 'tag')}.")
        account.applied.add("value_column")
        if others := [quoted(tag) for tag, number in file.tags.items() if number not in labels]:
            account.note(f"{file.name}: no channel has as its `column` the tags {listed(others, most=_MOST_NAMED)}.")
    else:
        account.note(f"{file.name}: used {len(read)} of {counted(len(read) + len(unused), 'column')}.")
    for role, columns in (("statuses", statuses), ("units", units)):
        if columns:
            account.note(f"{file.name}: took {role} from {listed(map(layout.title, columns), most=_MOST_NAMED)}.")
    if unused:
        setting = "replay.value_column" if layout.long else "a channel's `column`"
        account.note(
            f"{file.name}: not read: {listed(map(layout.title, unused), most=_MOST_NAMED)}; {setting} reads one."
        )
    for stated, place in file.preamble.units.items():
        account.note(
            f"{file.name}: {place} states the unit {quoted(stated.text)} for no column in particular; it was compared "
            "with the channels of its kind whose columns state none."
        )
    doubtful = [at for at in unused if at not in layout.ignored]
    for warning in _doubts(file, doubtful, is_time_given=settings.time_column is not None):
        account.warn(f"{file.name}: {warning}")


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
    tags = layout.long.tags if layout.long else ()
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
