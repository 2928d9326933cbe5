"""A count of the readings that are bad or doubtful, by cause."""

from dataclasses import dataclass, field

from steadyrun.recordings.account import Account, counted, listed, toml_key

_MOST_CAUSES = 30


@dataclass
class _Cause:
    first: str
    count: int = 0
    channels: dict[str, None] = field(default_factory=dict)

    def add(self, channel: str, count: int) -> None:
        self.count += count
        self.channels[channel] = None

    def __str__(self) -> str:
        return f"in {listed(self.channels)} (first at {self.first})"


class BadReadings:
    """Bad readings by what the file had in their place, and what may be bad but was kept."""

    def __init__(self) -> None:
        self._bad: dict[str, _Cause] = {}
        self._placeholders: dict[tuple[float, bool], _Cause] = {}
        self._doubts: dict[str, str] = {}

    def add(self, cause: str, place: str, channel: str, count: int) -> None:
        if cause not in self._bad and len(self._bad) >= _MOST_CAUSES:
            cause = "other text"
        self._bad.setdefault(cause, _Cause(place)).add(channel, count)

    def add_placeholder(self, number: float, place: str, channel: str, count: int, *, stands_apart: bool) -> None:
        self._placeholders.setdefault((number, stands_apart), _Cause(place)).add(channel, count)

    def add_doubt(self, subject: str, sentence: str) -> None:
        """The first sentence about a subject stands for all."""
        if len(self._doubts) < _MOST_CAUSES:
            self._doubts.setdefault(subject, sentence)

    def report(self, account: Account) -> None:
        for text, cause in self._bad.items():
            account.warn(f"{counted(cause.count, 'bad reading')}: {text}, {cause}.")
        for (number, stands_apart), cause in self._placeholders.items():
            tell = account.warn if stands_apart else account.note
            tell(
                f"{counted(cause.count, 'reading')} of exactly {number:.10g} {cause}; if that marks a failed sensor, "
                f"set channels.{toml_key(next(iter(cause.channels)))}.no_reading = [{number:.10g}]."
            )
        for sentence in self._doubts.values():
            account.warn(sentence)
