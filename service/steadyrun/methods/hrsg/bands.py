"""Uncertainty bands that the parties widen by agreement, where runs or balances differ (PTC 4.4 §3-6.2, §3-6.3)."""

import dataclasses
import math

from steadyrun.methods.hrsg.inputs import Inputs
from steadyrun.methods.outcome import Outcome, Share

_SOURCE = "agreed band"


def widen(inputs: Inputs, outcome: Outcome) -> None:
    """The added part counts as systematic. The result's value and its effective uncertainty stay as they are."""
    for name, share in inputs.agreed_bands.items():
        estimate = outcome.estimates.get(name)
        if estimate is None or estimate.uncertainty is None:
            continue
        found = estimate.uncertainty
        band = share * abs(estimate.value)
        if band <= found.total:
            continue
        added = math.sqrt(band**2 - found.total**2)
        widened = dataclasses.replace(
            found,
            total=band,
            above=band,
            below=band,
            systematic=math.hypot(found.systematic, added),
            budget=tuple(sorted([*found.budget, Share(_SOURCE, added, 0.0)], key=lambda one: -one.uncertainty)),
        )
        outcome.estimates[name] = dataclasses.replace(estimate, uncertainty=widened)
        outcome.warnings.append(
            f"the uncertainty of {name} is widened by agreement from {100 * found.total / abs(estimate.value):.2f} % "
            f"to {100 * share:g} % (PTC 4.4 §3-6.2, §3-6.3)"
        )
