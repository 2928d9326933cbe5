"""The one engine behind the live service, replay and restart: raw scans in, a snapshot and events out."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from steadyrun.core.events import AlertRaised, Event, GridOffsets, OutliersFlagged, StateChanged
from steadyrun.core.records import CriterionReading, Finding, PlantState, Scans, Trend
from steadyrun.engine.conversion.columns import rearranged, under_plan
from steadyrun.engine.conversion.converter import Converter
from steadyrun.engine.criteria.stability import Stability, StabilityState
from steadyrun.engine.criteria.states import CriteriaStates
from steadyrun.engine.criteria.stretches import WindowCriteria
from steadyrun.engine.health.alerts import AlertBook
from steadyrun.engine.health.freezes import Freeze
from steadyrun.engine.health.outliers import OutlierDetector
from steadyrun.engine.health.sensors import SensorHealth
from steadyrun.engine.health.watchers import CriterionWatcher, SensorWatcher
from steadyrun.engine.statistics.buckets import Buckets
from steadyrun.engine.statistics.window import Window, WindowView
from steadyrun.plan.model import Plan

STABLE = Finding("stability", "plant", "The plant is stable: every criterion is met")


@dataclass(frozen=True)
class Snapshot:
    """The plant as of one scan. It never changes, so any thread may read it.

    `raw` and `signals` end with that scan. `lead_in` reaches back over the wait before a run, and has only the
    columns that the criteria need.
    """

    plan: Plan
    time: int
    raw: Scans
    signals: Scans
    window: WindowView
    lead_in: WindowView
    verdicts: CriteriaStates
    stability: StabilityState
    observed_since: int
    freezes: Sequence[Freeze]

    @property
    def state(self) -> PlantState:
        return self.stability.state()

    @property
    def since(self) -> int:
        return int(self.stability.since[-1])

    @cached_property
    def criteria(self) -> dict[str, CriterionReading]:
        return self.verdicts.readings()


@dataclass(frozen=True)
class Advance:
    """The outcome of giving the engine some scans. `signals` are those scans, converted."""

    snapshot: Snapshot
    signals: Scans
    events: list[Event]
    trends: list[Trend]


class Engine:
    """The chain from raw scans to signals, criteria, the plant's state and alerts.

    It takes scans one at a time or in blocks, with the same verdicts and alerts.

    Where a case or an amendment sets `plan` apart from the one that is `stored`, raw scans come in the columns of
    the stored one, and trends go out in them.
    """

    def __init__(
        self,
        plan: Plan,
        converter: Converter,
        alerts: AlertBook,
        buckets: Buckets | None = None,
        stored: Plan | None = None,
    ) -> None:
        self.converter = converter
        self.alerts = alerts
        self.buckets = buckets or Buckets(plan.longest_gap)
        self.plan = plan
        self._stored = stored or plan
        self._window = Window(plan.window)
        self._lead_in = Window(plan.lead_in)
        self._criteria = WindowCriteria(plan)
        self._stability = Stability(plan)
        self._outliers = OutlierDetector(plan.signals)
        self._health = SensorHealth(plan.signals, plan.interval, plan.window, converter.pipeline.log)
        self._health.inherit(alerts.active)
        self._criterion_alerts = CriterionWatcher(plan, alerts)
        self._stability_is_news = True
        self._sensor_alerts = SensorWatcher(plan, alerts)
        self._carried = converter.pipeline.carried()

    def recall(self, signals: Scans) -> None:
        """Fills the window from signals that were judged before, and so raises nothing.

        The converter has just been given the same scans.
        """
        self._remember(signals)
        verdicts = self._criteria.push(signals)
        self._stability.push(signals.times, verdicts)
        self._health.update(self._own(signals), self.converter.pipeline.raw_at(signals.times))
        self._carried = self.converter.pipeline.carried()

    def take_over(self, previous: StabilityState) -> list[Event]:
        """From an engine that had another plan, or knew less of what people have entered, once the past is recalled."""
        changes = self._stability.take_over(previous)
        return changes + self._stability_notices(changes)

    def advance(self, raw: Scans) -> Advance:
        now = int(raw.times[-1])
        if self._stored is not self.plan:
            raw = rearranged(raw, list(self._stored.signals.channels), list(self.plan.signals.channels))
        signals = self.converter.convert(raw)
        self._remember(signals)
        verdicts = self._criteria.push(signals)
        stability, changes = self._stability.push(signals.times, verdicts)
        criterion_alerts = self._criterion_alerts.push(signals.times, verdicts)
        events = [
            *changes,
            *criterion_alerts,
            *self._sensor_alerts.push(signals),
            *self._stability_notices(sorted([*criterion_alerts, *changes], key=lambda event: event.time)),
            *self._outlier_events(self._own(signals)),
            *self._health_alerts(self._own(signals), raw),
            *self._offset_events(now),
            *self.converter.pipeline.totals.events(),
        ]
        events.sort(key=lambda event: event.time)
        window, lead_in = self._window.view(), self._lead_in.view()
        since = self._criteria.observed_since
        snapshot = Snapshot(
            self.plan, now, raw, signals, window, lead_in, verdicts, stability, since, self._health.frozen
        )
        return Advance(snapshot, signals, events, self.index(signals))

    def index(self, signals: Scans) -> list[Trend]:
        """The buckets of the trend index that these scans complete."""
        if self._stored is not self.plan:
            signals = under_plan(signals, self.plan, self._stored, {})
        return self.buckets.push(signals)

    def _remember(self, signals: Scans) -> None:
        self._window.push(signals)
        self._lead_in.push(signals.select(self._criteria.columns))

    def _own(self, signals: Scans) -> Scans:
        """The plan's own signals, without those that the method forms from them."""
        return signals.leading(len(self.plan.signals.signals))

    def _stability_notices(self, events: list[Event]) -> list[Event]:
        """A notice when the plant becomes stable, unless it has only hovered since the last, and raised no alert."""
        notices: list[Event] = []
        for event in events:
            match event:
                case AlertRaised() | StateChanged(state="unknown"):
                    self._stability_is_news = True
                case StateChanged(state="stable") if event.previous != "stable" and self._stability_is_news:
                    notices.append(self.alerts.announce(event.time, "stability", STABLE, "info"))
                    self._stability_is_news = False
        return notices

    def _outlier_events(self, signals: Scans) -> list[Event]:
        """One event for each scan that has outliers."""
        flagged: dict[int, dict[str, float]] = {}
        for outlier in self._outliers.update(signals):
            flagged.setdefault(outlier.time, {})[outlier.signal] = outlier.value
        return [OutliersFlagged(time, readings=readings) for time, readings in flagged.items()]

    def _health_alerts(self, signals: Scans, raw: Scans) -> list[Event]:
        pipeline = self.converter.pipeline
        pipeline.complete_log(signals)
        self._health.update(signals, raw)
        changes = pipeline.log.since(int(signals.times[0]))
        return self.alerts.follow(signals.times, "instruments", changes, self.plan.longest_gap)

    def _offset_events(self, now: int) -> list[Event]:
        """Grids' offsets are recorded whenever they change, so that stored scans can be converted alike later."""
        carried = self.converter.pipeline.carried()
        if carried == self._carried:
            return []
        self._carried = carried
        units = {name: self.plan.unit(name).name for name in carried}
        return [GridOffsets(now, offsets=carried, units=units)]
