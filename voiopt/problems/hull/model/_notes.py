"""Warnings about a model that may misstate the VoI."""

import numpy as np

from voiopt.problems.hull.model._gauges import GaugeModel
from voiopt.problems.hull.model._schema import Decision, HullSettings

# The table of a gauge may miss the user's model by this share of the readings' range.
_MISFIT_ACCEPTED = 3e-3
_KEYS_OF_THE_PAPER = ("inflation", "profile", "false_alarm_cost", "break_even_probability")
_KEYS_OF_THE_OWNER = ("interest",)


def model_notes(settings: HullSettings, gauges: GaugeModel) -> list[str]:
    """Return what the user should know before trusting a VoI."""
    notes = [f"gauges.model: {message}" for message in gauges.model_warnings]
    widest_range = np.ptp(gauges.mean[gauges.nodes.deciding], axis=0).max()
    if widest_range > 0 and gauges.misfit.max() > _MISFIT_ACCEPTED * widest_range:
        notes.append(
            "gauges.model is not smooth in the loss. The inference counts what a smooth curve "
            "misses as noise, so the VoI may be too low. Smooth the model."
        )

    decision = settings.decision
    for key in _KEYS_OF_THE_PAPER if decision.pays_once else _KEYS_OF_THE_OWNER:
        if getattr(decision, key) != Decision.model_fields[key].default:
            notes.append(f'decision.{key} is not used with loss = "{decision.loss}".')
    return notes
