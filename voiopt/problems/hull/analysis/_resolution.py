"""How finely the inference splits the prior."""

from dataclasses import dataclass, replace

import numpy as np

from voiopt.problems.hull.analysis._local_draws import local_scores, scores_about
from voiopt.problems.hull.model import HullModel, loss_curves

# The spread of C components in d dimensions is this times C to the power -1 / (d + 4).
_SPREAD_FACTOR = 0.55
_WIDEST_SPREAD = 0.9
# Single curves must be this many times as many as the components.
_CURVES_PER_COMPONENT = 16
# A curve is rough if, within a component, a plane in its parameters misses this share of it.
_ROUGH_SHARE = 0.04
_PROBED_COMPONENTS = 128


@dataclass(frozen=True)
class Resolution:
    """`count` components, whose sds are `spread` times the prior's.

    With `single_curves`, each component is one curve, and only the unknowns keep their spread.
    """

    count: int
    spread: float
    single_curves: bool = False

    def coarser(self) -> "Resolution":
        """Return a resolution with a quarter of the components, each of twice the variance."""
        spread = min(self.spread * 2**0.5, _WIDEST_SPREAD)
        return replace(self, count=self.count // 4, spread=spread)


def resolution_of(model: HullModel, count: int) -> Resolution:
    """Return the spread at which `count` components still overlap enough."""
    settings = model.settings
    laws = [*settings.corrosion.priors.values(), *settings.gauges.unknowns.values()]
    dimensions = sum(law.sd > 0 for law in laws)
    return Resolution(count, _SPREAD_FACTOR * count ** (-1 / (dimensions + 4)))


def resolutions_to_try(model: HullModel) -> list[Resolution]:
    """Return the usual resolution and, if the curve jumps or bends sharply, one of single curves.

    Such a curve is far from Gaussian within a component, however small that is.
    """
    usual = resolution_of(model, model.settings.sampling.components)
    if roughness(model) < _ROUGH_SHARE:
        return [usual]
    count = min(_CURVES_PER_COMPONENT * usual.count, model.most_components)
    return [usual, replace(usual, count=count, single_curves=True)]


def roughness(model: HullModel) -> float:
    """Return the mean share of a component's variance that is not linear in the parameters."""
    centres = model.prior_scores[:_PROBED_COMPONENTS]
    local = local_scores(centres.shape[1])
    # The same spread for every `sampling.components`, so that raising it takes nothing away.
    scores = scores_about(centres, local, resolution_of(model, _PROBED_COMPONENTS).spread)
    losses = loss_curves(model.settings, scores.reshape(-1, centres.shape[1]))
    losses = losses.reshape(-1, *scores.shape[:2])

    variances = losses.var(axis=2).sum(axis=0)
    linear = ((losses @ local / len(local)) ** 2).sum(axis=(0, 2))
    varies = variances > np.finfo(float).eps * (losses**2).mean(axis=2).sum(axis=0)
    return float((1 - linear[varies] / variances[varies]).sum() / len(centres))
