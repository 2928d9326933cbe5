"""What a run rests on is alive. A frozen sensor meets every criterion, so none of them can tell."""

from collections.abc import Iterator

from steadyrun.conduct.rules.rule import Objection
from steadyrun.conduct.stretch import Stretch


def frozen(stretch: Stretch) -> Iterator[Objection]:
    for freeze in stretch.freezes:
        yield Objection(f"a sensor froze: {freeze}", signal=freeze.signal.name)
