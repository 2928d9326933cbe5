"""How many readings each watched signal needs in a run, where that is not one at every scan."""

import dataclasses
from collections.abc import Iterator, Mapping, Sequence

from steadyrun.methods.inputs import MethodInputs
from steadyrun.methods.requirements import Measurement, Sampling
from steadyrun.plan.binding import FormedSignal
from steadyrun.plan.conduct import Agreement
from steadyrun.plan.settings import ConductSettings
from steadyrun.plan.signals import SignalPlan

_OF_ITS_OWN = Sampling(1, None, "steadyrun's rule: a run rests on its own readings")
_OF_A_TRAVERSE = Sampling(2, None, "PTC 4.3 §3-3.2, which steadyrun takes for any traverse")


def of_spot_readings(agreement: Agreement) -> Sampling:
    """For what is read by hand or traversed: the number and the interval that are stated, but no share of the scans."""
    rules = agreement.rules
    return Sampling(rules.fewest_readings, rules.reading_interval, "")


def _strictest(needs: Sequence[Sampling]) -> Sampling:
    most = max(needs, key=lambda need: need.fewest)
    every = min((need.every for need in needs if need.every), default=None)
    return dataclasses.replace(most, every=every, at_ends=any(need.at_ends for need in needs))


def _as_agreed(need: Sampling, agreed: ConductSettings) -> Sampling:
    """Where the parties ask less of all signals than the code asks of this one, they ask no more of this one."""
    fewest = min(need.fewest, agreed.fewest_readings or need.fewest)
    every = need.every and max(need.every, agreed.reading_interval or need.every)
    return dataclasses.replace(need, fewest=fewest, every=every, at_ends=need.at_ends and fewest > 1)


def asked_by_signal(
    method_inputs: MethodInputs | None, measurements: Mapping[str, Measurement], agreed: ConductSettings
) -> dict[str, list[Sampling | None]]:
    """What the code asks for each input that a signal feeds. None stands for the general rules."""
    asked: dict[str, list[Sampling | None]] = {}
    for key, measurement in measurements.items():
        need = method_inputs.method.sampling(key, measurement) if method_inputs else None
        asked.setdefault(measurement.signal, []).append(need and _as_agreed(need, agreed))
    return asked


def closer_by_signal(
    method_inputs: MethodInputs, measurements: Mapping[str, Measurement], agreed: ConductSettings
) -> dict[str, Sampling]:
    """The signals for which the code sets a shorter interval than for all."""
    needs = (
        (measurement.signal, method_inputs.method.closer_sampling(method_inputs.inputs, key, measurement))
        for key, measurement in measurements.items()
    )
    return {signal: _as_agreed(need, agreed) for signal, need in needs if need is not None}


def sampling_of(
    watched: Sequence[str],
    asked: Mapping[str, Sequence[Sampling | None]],
    signals: SignalPlan,
    formed: Sequence[FormedSignal],
    agreement: Agreement,
) -> dict[str, Sampling]:
    """A signal that is formed from one of these can be had no more often, so it needs one value to be judged by."""
    general = of_spot_readings(agreement)
    sampling = {}
    for name in watched:
        needs = asked.get(name, [None])
        if name in signals.spot or None not in needs:
            sampling[name] = _strictest([need or general for need in needs])
    for one in formed:
        if any(name in sampling for name in _fed_by(one, signals)):
            sampling[one.signal.name] = _OF_ITS_OWN
    return sampling


def _fed_by(formed: FormedSignal, signals: SignalPlan) -> Iterator[str]:
    """Without a barometer that only makes a gauge pressure absolute."""
    return (signals.signals[feed.column].name for feed in formed.feeds if feed.column is not None)


def spot_channels_behind(names: Sequence[str], signals: SignalPlan, agreed: ConductSettings) -> dict[str, Sampling]:
    """The spot readings that logged signals are derived with, such as a barometer's behind a meter."""
    mixed = [name for name in names if name in signals.derived and name not in signals.spot]
    parts = (part for name in mixed for part in signals.parts(name))
    spot = (part for part in parts if part in signals.spot and part not in signals.derived)
    return {part: _as_agreed(_OF_A_TRAVERSE, agreed) if part in signals.grids else _OF_ITS_OWN for part in spot}
