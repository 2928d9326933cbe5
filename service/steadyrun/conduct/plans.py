"""The plans in force: those that the journal holds, with the amendments that have been made to them since."""

import tomllib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import tomli_w

from steadyrun.core.errors import InputError, SteadyrunError
from steadyrun.core.events import PlanAmended
from steadyrun.journal import JournalReader, StoredPlan
from steadyrun.plan.amendments import amended, not_carried
from steadyrun.plan.cases import PLAIN, Terms
from steadyrun.plan.documents import Difference, path_of, value_of, with_value_at
from steadyrun.plan.loader import stored_plan
from steadyrun.plan.model import Plan
from steadyrun.plan.renames import other_names


@dataclass(frozen=True)
class _Version:
    """A stored plan's text after the amendments, and what is to be said about how they were applied to it."""

    text: str
    remarks: tuple[str, ...] = ()


class Plans:
    """A journal's plans. It notices one that the service stores later. Any thread may use it."""

    def __init__(self, reader: JournalReader, amendments: Sequence[PlanAmended] = ()) -> None:
        self._reader = reader
        self.amendments = tuple(amendments)
        self._known: tuple[tuple[StoredPlan, ...], dict[int, _Version]] = ((), {})

    def stored(self) -> tuple[StoredPlan, ...]:
        """In the order of time."""
        return self._versions()[0]

    def stored_at(self, time: int | None) -> StoredPlan:
        """The one in force at a time, or the newest."""
        if not (stored := self.stored()):
            raise SteadyrunError(f"the journal in {self._reader.folder} is empty")
        return next((plan for plan in reversed(stored) if time is None or plan.time <= time), stored[0])

    def at(self, time: int | None = None, terms: Terms = PLAIN) -> Plan:
        """Raises `InputError` if the terms do not fit that plan."""
        return self.of(self.stored_at(time), terms)

    def of(self, stored: StoredPlan, terms: Terms = PLAIN) -> Plan:
        """Raises `InputError` if the terms do not fit that plan."""
        return stored_plan(self._with_case(self.text_of(stored), terms.case), stored.interval, terms)

    def fitting(self, stored: StoredPlan, terms: Terms) -> Plan:
        """Under the terms if they fit, and else as it stands."""
        try:
            return self.of(stored, terms)
        except InputError:
            return self.of(stored)

    def text_of(self, stored: StoredPlan) -> str:
        return self._version(stored).text

    def cases_of(self, stored: StoredPlan) -> list[str]:
        return list(_cases(self.text_of(stored)))

    def remarks_on(self, stored: StoredPlan) -> tuple[str, ...]:
        """Where amendments met values of this plan's own, and where earlier ones did not reach it."""
        remarks = list(self._version(stored).remarks)
        for amendment in self.amendments:
            if amendment.time < stored.time:
                base = next((one for one in self.stored() if one.id == amendment.base), stored)
                document = tomllib.loads(self.text_of(stored))
                remarks += not_carried(document, tomllib.loads(self.text_of(base)), changes_of(amendment))
        return tuple(dict.fromkeys(remarks))

    def other_names(self) -> dict[str, frozenset[str]]:
        """For each name of a channel that was renamed, all of its names."""
        return _other_names(self.stored())

    def _version(self, stored: StoredPlan) -> _Version:
        return self._versions()[1][stored.id] if self.amendments else _Version(stored.text)

    def _versions(self) -> tuple[tuple[StoredPlan, ...], dict[int, _Version]]:
        stored = tuple(self._reader.plans())
        if len(stored) != len(self._known[0]):
            versions = {plan.id: _Version(plan.text) for plan in stored}
            for amendment in self.amendments:
                versions = _after(amendment, stored, versions)
            self._known = stored, versions
        return self._known

    def _with_case(self, text: str, case: str | None) -> str:
        """A plan from before a case was defined takes it from the newest plan that has it."""
        if case is None or case in _cases(text):
            return text
        for other in reversed(self.stored()):
            if (tables := _cases(self.text_of(other)).get(case)) is not None:
                return tomli_w.dumps(with_value_at(tomllib.loads(text), ("cases", case), tables))
        return text


@lru_cache(maxsize=32)
def _cases(text: str) -> dict[str, object]:
    cases: dict[str, object] = tomllib.loads(text).get("cases", {})
    return cases


@lru_cache(maxsize=4)
def _other_names(stored: tuple[StoredPlan, ...]) -> dict[str, frozenset[str]]:
    if len({plan.channels for plan in stored}) < 2:
        return {}
    return other_names([stored_plan(plan.text, plan.interval) for plan in stored])


def changes_of(amendment: PlanAmended) -> list[Difference]:
    return [
        Difference(path_of(key), *(None if text is None else value_of(text) for text in sides))
        for key, sides in amendment.changes.items()
    ]


def _after(amendment: PlanAmended, stored: tuple[StoredPlan, ...], before: dict[int, _Version]) -> dict[int, _Version]:
    """It reaches the plans stored until then, and each later start of the service on the same, unedited plan."""
    reached = [plan for plan in stored if plan.time <= amendment.time] or [stored[0]]
    base = tomllib.loads(before.get(amendment.base, before[reached[-1].id]).text)
    for plan in stored[len(reached) :]:
        if plan.text != reached[-1].text:
            break
        reached.append(plan)
    changes = changes_of(amendment)
    names = _other_names(stored)
    found: dict[_Version, _Version] = {}
    for plan in reached:
        if (version := before[plan.id]) not in found:
            found[version] = _amended(version, plan, base, changes, names)
    return before | {plan.id: found[before[plan.id]] for plan in reached}


def _amended(
    version: _Version,
    stored: StoredPlan,
    base: dict[str, object],
    changes: Sequence[Difference],
    names: dict[str, frozenset[str]],
) -> _Version:
    def own_name(name: str) -> str:
        return next((other for other in names.get(name, ()) if other in stored.channels), name)

    result = amended(tomllib.loads(version.text), base, changes, own_name)
    text = tomli_w.dumps(result.document)
    try:
        for terms in (PLAIN, *map(Terms, _cases(text))):
            stored_plan(text, stored.interval, terms)
    except InputError as error:
        remark = f"nothing is changed, because the changes do not fit: {error.faults[0]}"
        return _Version(version.text, (*version.remarks, remark))
    return _Version(text, version.remarks + result.remarks)


def is_same(plan: Plan, other: Plan) -> bool:
    """Each start of the service stores its plan anew, whether or not it has changed."""
    return (plan.text, plan.interval, plan.terms) == (other.text, other.interval, other.terms)
