"""Warnings about a gauge model that may misstate the VoI."""

import numpy as np

from voiopt.problems.hull.model._gauges import GaugeModel
from voiopt.problems.hull.model._schema import HullSettings

# A polynomial may miss the user's model by this share of the readings' range.
_MISFIT_ACCEPTED = 1e-2
# The bound on lasting errors may leave this share of the precision, which doubles the error.
_PRECISION_ACCEPTED = 1 / 4


def gauge_notes(model: GaugeModel, settings: HullSettings) -> list[str]:
    """Return what the user should know before trusting a VoI of these gauges."""
    notes = [f"gauges.model: {message}" for message in model.model_warnings]
    if model.misfit > _MISFIT_ACCEPTED:
        notes.append(
            f"gauges.model is not smooth in the loss: a polynomial misses it by {model.misfit:.0%} "
            "of its range, and the VoI is that of the polynomial."
        )
    if not _keeps_its_precision(model, settings):
        notes.append(
            "Errors that last, from gauges.unknowns or the surrogate, outweigh the others. They "
            "enter as a cautious bound, so the VoI may be far too low, most of all with few visits."
        )
    return notes


def _keeps_its_precision(model: GaugeModel, settings: HullSettings) -> bool:
    """Compare one reading of every gauge with and without the bound on lasting errors."""
    slopes = model.slopes(settings.decision.threshold)
    noise = settings.gauges.noise.mean**2 * np.eye(len(model.names))
    load_scatter = model.scatter - model.lasting_scatter

    with_bound = slopes @ np.linalg.solve(model.scatter + noise, slopes)
    without_bound = slopes @ np.linalg.solve(load_scatter + noise, slopes)
    return bool(with_bound >= _PRECISION_ACCEPTED * without_bound)
