"""Paths from a law of growth with a few uncertain inputs: Paris's law, or steady corrosion."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from voiopt.core import Floats
from voiopt.problems.inspection.damage._paths import REPLICATES, Paths
from voiopt.problems.inspection.schema import Damage
from voiopt.sampling import Distribution, as_distribution, replicated_scores

# Normal scores are drawn this much wider, and weighted back. A failure of probability 1e-5 then
# falls on about one path in 300.
_WIDENING = 1.6
# Some quantile functions are slow, so each is interpolated between these scores.
_SCORE_GRID = np.linspace(-13, 13, 2**13 + 1)

Growth = Callable[[Damage, dict[str, Floats], Floats], Floats]


@dataclass(frozen=True)
class GrowthLaw:
    """Draws the inputs of a law from scrambled Sobol points.

    Attributes:
        inputs: The keys of `damage` that may be uncertain. One that is left out is 0.
        sizes: Takes the damage, N draws of each input, and ages of shape (T + 1, 1).
    """

    damage: Damage
    inputs: tuple[str, ...]
    sizes: Growth

    def draw(self, life: int, count: int, rng: np.random.Generator) -> Paths:
        laws = {key: getattr(self.damage, key) or as_distribution(0.0) for key in self.inputs}
        uncertain = [key for key, law in laws.items() if law.sd]
        each = count // REPLICATES

        draws = {key: np.full(count, law.mean) for key, law in laws.items()}
        log_weights = np.zeros(count)
        if uncertain:
            scores = replicated_scores(len(uncertain), each, rng, replicates=REPLICATES)
            for key, narrow in zip(uncertain, scores.T, strict=True):
                wide = _WIDENING * narrow
                draws[key] = _quantiles(laws[key], wide)
                log_weights += (narrow**2 - wide**2) / 2

        weights = np.exp(log_weights)
        ages = np.arange(life + 1.0)[:, None]
        return Paths(
            sizes=self.sizes(self.damage, draws, ages),
            weights=weights / weights.sum(),
            replicate=np.repeat(np.arange(REPLICATES), each),
        )


def paris(damage: Damage) -> GrowthLaw:
    """Return fatigue by da/dN = C·(S·√(πa))^m."""
    return GrowthLaw(damage, ("initial", "log_c", "stress_range"), _crack_sizes)


def corrosion(damage: Damage) -> GrowthLaw:
    """Return a loss that grows at a steady rate once its onset has passed."""
    return GrowthLaw(damage, ("rate", "onset", "initial"), _corrosion_depths)


def _quantiles(law: Distribution, scores: Floats) -> Floats:
    # Far in a tail, some quantile functions give no finite number.
    with np.errstate(all="ignore"):
        quantiles = law.at_scores(_SCORE_GRID)
    known = np.isfinite(quantiles)
    return np.interp(scores, _SCORE_GRID[known], quantiles[known])


def _crack_sizes(damage: Damage, draws: dict[str, Floats], ages: Floats) -> Floats:
    """Integrate Paris's law in closed form. With m > 2 a crack becomes infinite in finite time."""
    assert damage.exponent is not None
    initial = np.maximum(draws["initial"], 0)
    stress = np.maximum(draws["stress_range"], 0)
    power = 1 - damage.exponent / 2

    with np.errstate(divide="ignore", over="ignore", invalid="ignore"):
        log_speed = draws["log_c"] + damage.exponent * np.log(stress * np.sqrt(np.pi))
        # This is (da/dt) / a at the start, a year.
        relative_rate = damage.cycles * np.exp(log_speed - power * np.log(initial))
        sizes = ages * relative_rate
        if power == 0:
            np.exp(sizes, out=sizes)
        else:
            sizes *= power
            sizes += 1
            np.maximum(sizes, 0, out=sizes)
            np.power(sizes, 1 / power, out=sizes)
        sizes *= initial

    sizes[0] = initial
    # Where there is no crack, none grows.
    sizes[:, initial == 0] = 0
    return sizes


def _corrosion_depths(_damage: Damage, draws: dict[str, Floats], ages: Floats) -> Floats:
    years_corroding = np.maximum(ages - np.maximum(draws["onset"], 0), 0)
    return np.maximum(draws["initial"], 0) + np.maximum(draws["rate"], 0) * years_corroding
