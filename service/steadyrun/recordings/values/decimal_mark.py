"""The decimal mark of a recording for which neither the plan nor the file names one."""

from collections.abc import Collection

from steadyrun.recordings.account import Account
from steadyrun.recordings.layout.recorded_file import RecordedFile
from steadyrun.recordings.numbers import DecimalEvidence, split_reading
from steadyrun.recordings.settings import DecimalMark

_ROWS_OF_OTHER_COLUMNS = 200
_MOST_DOUBTS = 10_000  # a later number that contradicts the decision is refused when it is read


def decimal_mark(file: RecordedFile, columns: Collection[int], account: Account) -> DecimalMark:
    """The columns that are read decide; the others are asked only where these leave a doubt."""
    own = DecimalEvidence()
    rest = DecimalEvidence()
    others = [column for column in file.layout.readable_values if column not in columns]
    for count, (line, text) in enumerate(file.whole_rows()):
        cells = file.table.cells(text)
        if not any(map(str.isdigit, "".join(file.time_text(cells, group) for group in file.layout.times.groups))):
            continue  # a row of totals or averages
        own.add(line, ((column, split_reading(cells[column])[0]) for column in columns))
        if count < _ROWS_OF_OTHER_COLUMNS and not rest.proven:
            rest.add(line, ((column, cells[column]) for column in others))
        if own.proven or own.doubtful_cells > _MOST_DOUBTS or (rest.proven and count > _ROWS_OF_OTHER_COLUMNS):
            break
    own.proven = own.proven or rest.proven
    mark, warning = own.decide(file.name, file.table.delimiter, "replay.decimal")
    if warning:
        account.warn(warning)
    return mark
