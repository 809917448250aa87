"""The smooth model: a path is one of the curves, with its time stretched by exp(h·z).

That is kernel smoothing of the logarithm of life, with the bandwidth h. The kernel is Student's t
with 3 degrees of freedom: a lighter tail makes most small tables optimistic about early failure.
"""

import math
from dataclasses import dataclass

import numpy as np

from voiopt.core import Floats
from voiopt.problems.inspection.curves._cleaning import FEWEST_CURVES, Curve
from voiopt.problems.inspection.damage import REPLICATES, Paths

MANY_CURVES = 1_000
"""From about this many, curves need next to no smoothing, and get no warning."""

# The bandwidth for a distribution function falls with the cube root of the count.
_BANDWIDTH_FACTOR = 1.1
_NORMAL_IQR = 1.349
# The quartiles of a few lives may lie close by chance, so the sd is cut only when far above them.
_MOST_SD_OVER_ROBUST = 1.5
# Lives that happen to agree do not prove that there is no scatter.
_LEAST_SPREAD = 0.02

# Strata of z end at probabilities (j / strata) ** this, which is finest where failure is earliest.
_STRATA_POWER = 3
_KERNEL_GRID = np.sinh(np.linspace(-9, 9, 4001))
# Beyond this the exponential would overflow, and a path fails at once or never.
_LARGEST_LOG_STRETCH = 50
# Every draw has the same curves in each replicate.
_SUBSET_SEED = 0


@dataclass(frozen=True)
class SmoothModel:
    """Complete curves, and how far their time is stretched.

    Attributes:
        curves: The curves, in order of life.
        limit: The size at failure.
        bandwidth: The scale h of the logarithm of the stretch.
    """

    curves: list[Curve]
    limit: float
    bandwidth: float

    def draw(self, life: int, count: int, rng: np.random.Generator) -> Paths:
        """Return about `count` paths, and at least one for each curve. A failed size is infinite.

        Each replicate has curves of its own, so their scatter includes that of having few curves.
        """
        curve_count = len(self.curves)
        strata = max(1, round(count / curve_count))
        edges = np.linspace(0, 1, strata + 1) ** _STRATA_POWER
        masses = np.diff(edges)
        probabilities = edges[:-1] + masses * rng.random((curve_count, strata))
        log_stretch = self.bandwidth * _kernel_quantiles(probabilities)
        speeds = np.exp(-log_stretch.clip(-_LARGEST_LOG_STRETCH, _LARGEST_LOG_STRETCH))

        ages = np.arange(life + 1.0)[:, None]
        order = np.random.default_rng(_SUBSET_SEED).permutation(curve_count)
        sizes = np.empty((life + 1, curve_count, strata))
        for place, position in enumerate(order):
            curve = self.curves[position]
            beyond = math.inf if curve.sizes[-1] >= self.limit else curve.sizes[-1]
            sizes[:, place] = np.interp(ages * speeds[place], curve.ages, curve.sizes, right=beyond)

        replicate = np.arange(curve_count) * min(REPLICATES, curve_count) // curve_count
        return Paths(
            sizes=sizes.reshape(life + 1, -1),
            weights=np.tile(masses / curve_count, curve_count),
            replicate=np.repeat(replicate, strata),
        )


def bandwidth(lives: Floats, horizon: float) -> float:
    """Return h, from the lives of all curves in rising order, the infinite ones too.

    Lives beyond `horizon` are left out of the spread. They may be centuries, and would blur the
    curves that do fail.
    """
    count = len(lives)
    used = lives[: max(np.count_nonzero(lives <= horizon), FEWEST_CURVES)]
    logs = np.log(used[np.isfinite(used)])

    spread = _LEAST_SPREAD
    if len(logs) > 1:
        lower, upper = np.quantile(logs, [0.25, 0.75])
        robust = (upper - lower) / _NORMAL_IQR
        spread = max(spread, min(logs.std(ddof=1), _MOST_SD_OVER_ROBUST * robust))
    fading = 1 / (1 + count / MANY_CURVES)
    return float(_BANDWIDTH_FACTOR * spread * count ** (-1 / 3) * fading)


def _kernel_quantiles(probabilities: Floats) -> Floats:
    """Invert the distribution function of Student's t with 3 degrees of freedom."""
    angles = np.arctan(_KERNEL_GRID / math.sqrt(3))
    below = 0.5 + (angles + np.sin(angles) * np.cos(angles)) / math.pi
    return np.interp(probabilities, below, _KERNEL_GRID)
