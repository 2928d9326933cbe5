"""Titles in words for what a plan knows by name. The page and the report show them, with the names beside them."""

import re
from collections import Counter
from functools import cached_property, lru_cache

from steadyrun.conduct.rules import RUN_RULES, SETUP_RULES, TEST_RULES
from steadyrun.methods.catalogue import declared_results
from steadyrun.methods.input_titles import capitalised, input_title, measurement_title, spoken
from steadyrun.plan.model import Plan
from steadyrun.plan.wording import rule_in_words

_PART_OF_SIGNAL = re.compile(r"(?P<signal>.+) \((?P<part>[^()]+)\)")
"""An error source such as "TE1 (calibration)"."""
_CRITERIA = "criteria."
_INPUTS = "inputs."


class Titles:
    """The titles under one plan. What has no title gets its own name back, so there is always something to show."""

    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self._method_inputs = plan.method_inputs

    def input(self, key: str) -> str:
        """Of an input or a computed property, by its dotted key under [inputs]."""
        if self._method_inputs is None:
            return key
        slot = self._method_inputs.slots.get(key)
        return input_title(self._method_inputs.inputs, slot.path if slot else tuple(key.split(".")))

    def signal(self, name: str) -> str:
        return self.signals.get(name, name)

    def criterion(self, name: str) -> str:
        return self.criteria.get(name, name)

    def result(self, name: str) -> str:
        """Also of one that is withheld."""
        return self.results.get(name, name)

    def rule(self, name: str) -> str:
        """What a rule asks, by the name that a blocker, a broken rule or a waiver gives."""
        if name.startswith(_CRITERIA):
            return self.criterion(name.removeprefix(_CRITERIA))
        return self.rules.get(name, name)

    def error_source(self, name: str) -> str:
        """Of a row in an uncertainty budget: a signal, a part of its error, a constant, or a table under [errors]."""
        if name in self._plan.index:
            return self.signal(name)
        if shared := self._shared_errors.get(name):
            return shared
        if self._method_inputs and (name in self._method_inputs.slots or name in self._method_inputs.computed):
            return self.input(name)
        if found := _PART_OF_SIGNAL.fullmatch(name):
            return f"{self.error_source(found['signal'])} ({found['part']})"
        return name

    @cached_property
    def signals(self) -> dict[str, str]:
        """Those that have one: their description, or else the input that they fill, or else their place in a grid."""
        signals = self._plan.signals
        described = {name: one.description for name, one in (signals.channels | signals.grids).items()}
        described |= {name: one.description for name, one in signals.derived.items()}
        titles = self._of_formed() | self._of_bound() | {name: words for name, words in described.items() if words}
        for name, grid in signals.grids.items():
            if name not in titles:
                continue
            for number, point in enumerate(grid.points, start=1):
                titles.setdefault(point, f"{titles[name]}, point {number}")
        return titles

    @cached_property
    def criteria(self) -> dict[str, str]:
        """A criterion takes its signal's title, with its rule where that alone tells it from another."""
        plan = self._plan
        sharing = Counter(self.signal(criterion.signal) for criterion in plan.criteria)
        titles = {name: capitalised(spoken(name)) for name in (*plan.unbound, *plan.disabled)}
        for criterion in plan.criteria:
            title = self.signal(criterion.signal)
            titles[criterion.name] = title if sharing[title] == 1 else f"{title}, {rule_in_words(criterion)}"
        return titles

    @cached_property
    def results(self) -> dict[str, str]:
        if self._method_inputs is None:
            return {}
        headlines = {headline.name: headline.title for headline in self._plan.agreement.headlines}
        return headlines | {name: declared.title for name, declared in declared_results(self._method_inputs).items()}

    @cached_property
    def rules(self) -> dict[str, str]:
        general = {rule.name: rule.requirement for rules in (TEST_RULES, SETUP_RULES, RUN_RULES) for rule in rules}
        own = self._method_inputs.method.rules if self._method_inputs else ()
        return general | {rule.name: rule.requirement for rule in own}

    @cached_property
    def _shared_errors(self) -> dict[str, str]:
        return {name: str(table.get("description", "")) for name, table in self._plan.settings.errors.items()}

    def _of_bound(self) -> dict[str, str]:
        """A signal that fills several inputs is called after the first."""
        if self._method_inputs is None:
            return {}
        titles: dict[str, str] = {}
        for slot in self._method_inputs.slots.values():
            if slot.signal is not None and slot.measured.take != "span":
                titles.setdefault(slot.signal, measurement_title(self._method_inputs.inputs, slot.path))
        return titles

    def _of_formed(self) -> dict[str, str]:
        """The method names these itself, after an input or in words behind its own name."""
        if self._method_inputs is None:
            return {}
        prefix = f"{self._method_inputs.method.name}_"
        titles = {}
        for name in (formed.signal.name for formed in self._plan.formed):
            if name.startswith(_INPUTS):
                titles[name] = self.input(name.removeprefix(_INPUTS))
            else:
                titles[name] = capitalised(spoken(name.removeprefix(prefix).removesuffix("_formed")))
        return titles


@lru_cache(maxsize=8)
def titles_of(plan: Plan) -> Titles:
    return Titles(plan)
