"""Whether a surrogate's error is large enough to matter, and the problem without it."""

from dataclasses import replace

import numpy as np

from voiopt.problems.hull.model import HullModel, Plan

# An error below this share of a visit's noise changes no VoI to speak of.
_NEGLIGIBLE = 0.3


def surrogate_matters(model: HullModel, plan: Plan) -> bool:
    """Return whether the surrogate's error at any of the plan's gauges shows above the noise."""
    gauges = model.gauges
    lasting = gauges.lasting_error[:, gauges.nodes.deciding][..., plan.gauges]
    variances = (lasting**2).sum(axis=0).mean(axis=0) + gauges.fresh_error[plan.gauges] ** 2
    noise = gauges.settings.noise.mean / np.sqrt(plan.readings)
    return bool((variances > (_NEGLIGIBLE * noise) ** 2).any())


def with_exact_surrogate(model: HullModel) -> HullModel:
    """Return the model that takes the surrogate's mean as the truth."""
    gauges = model.gauges
    exact = replace(
        gauges, lasting_error=gauges.lasting_error[:0], fresh_error=0 * gauges.fresh_error
    )
    return replace(model, gauges=exact)
