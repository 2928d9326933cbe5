"""A plant's shape: the few features in which one starting plan differs from another."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from steadyrun.core.errors import SteadyrunError

Shape = Mapping[str, bool | int | str]
"""A choice for each feature, by its name."""


@dataclass(frozen=True)
class Feature:
    """One way in which a method's plants differ. It is a flag of `init`, and a variable of the method's template.

    Without `choices`, a plant either has it or not.
    """

    name: str
    meaning: str
    choices: Sequence[int] | Sequence[str] = ()
    default: bool | int | str = False

    @property
    def flag(self) -> str:
        return "--" + self.name.replace("_", "-")

    @property
    def allowed(self) -> str:
        """Its choices in words."""
        *others, last = self.choices
        if isinstance(self.choices, range):
            return f"{others[0]} to {last}"
        return f"{', '.join(map(str, others))} or {last}"

    def choice(self, written: bool | int | str) -> bool | int | str:
        if not self.choices:
            return bool(written)
        for choice in self.choices:
            if str(choice) == str(written).lower():
                return choice
        raise SteadyrunError(f'{self.flag} takes {self.allowed}, not "{written}"')


def whole_shape(features: Sequence[Feature], written: Shape) -> Shape:
    """The choices that were made, checked, with the default for each of the others."""
    names = [feature.name for feature in features]
    for name in written:
        if name not in names:
            flags = ", ".join(feature.flag for feature in features) or "none"
            raise SteadyrunError(f"this method has no {Feature(name, '').flag}; its flags for the shape are: {flags}")
    return {feature.name: feature.choice(written.get(feature.name, feature.default)) for feature in features}
