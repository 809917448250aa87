"""How much more the readings would tell if the inference knew the true shape of their scatter."""

import numpy as np
from scipy.ndimage import gaussian_filter1d

from voiopt.core import Floats
from voiopt.problems.hull.model import HullModel, Plan
from voiopt.sampling import sobol_scores

_DRAWS = 2**12
# The density of so few draws is smoothed over at least this share of their sd.
_LEAST_BANDWIDTH = 0.2
_BINS_PER_BANDWIDTH = 4
# The grid reaches this many bandwidths beyond the draws.
_MARGIN = 6
# Noise that is this many times the loads' scatter hides their shape.
_HIDING_NOISE = 3
# Draws of a true Gaussian reach up to this ratio.
_GAUSSIAN_RATIO = 1.05


class LoadShape:
    """The scatter that the loads give the gauges at the threshold."""

    def __init__(self, model: HullModel) -> None:
        gauges = model.gauges
        self._noise = gauges.settings.noise.mean
        load_count = len(gauges.settings.loads)
        scores = sobol_scores(load_count + 1, _DRAWS, np.random.default_rng(0))
        self._readings = gauges.read(
            np.array(model.settings.decision.threshold),
            loads=scores[:, :load_count],
            unknowns=np.zeros(len(gauges.settings.unknowns)),
        )

    def sharpening(self, plan: Plan, telling_direction: Floats) -> float:
        """Return the Fisher information of a visit's error, over a Gaussian's of its variance."""
        if not plan.strategy.uses_gauges:
            return 1.0
        errors = self._readings[:, plan.gauges] @ telling_direction
        noise = self._noise * float(np.linalg.norm(telling_direction)) / np.sqrt(plan.readings)
        if _HIDING_NOISE * errors.std() <= noise:
            return 1.0

        bandwidth = max(noise, _LEAST_BANDWIDTH * errors.std())
        scores = (errors - errors.mean()) / bandwidth
        step = 1 / _BINS_PER_BANDWIDTH
        edges = np.arange(scores.min() - _MARGIN, scores.max() + _MARGIN, step)
        shares = np.histogram(scores, edges)[0] / len(scores)
        density = gaussian_filter1d(shares, _BINS_PER_BANDWIDTH)
        slope = gaussian_filter1d(shares, _BINS_PER_BANDWIDTH, order=1) / step

        information = (slope[density > 0] ** 2 / density[density > 0]).sum()
        ratio = float(information * (scores.var() + 1))
        return ratio if ratio > _GAUSSIAN_RATIO else 1.0
