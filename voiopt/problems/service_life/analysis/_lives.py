"""Turns normal scores into lives of the structure: a capacity, and the damage year by year."""

from typing import NamedTuple

import numpy as np

from voiopt.core import Floats
from voiopt.problems.service_life.analysis._compiled import Singles
from voiopt.problems.service_life.schema import ServiceLifeSettings
from voiopt.sampling import Distribution

# The column of scores for each input. The first Sobol coordinates are the most even, so they go to
# what matters most.
_RATE = 0
_MAIN_MODES = slice(1, 3)
_RESISTANCE = 3
_RESISTANCE_FACTOR = 4
_LOAD_FACTOR = 5
_READING_ERROR = 6
_OTHER_MODES = slice(7, None)
# The inputs above that are not modes of the yearly scatter.
_SINGLE_INPUTS = 5
# The scores that can put a life at risk for all of its years.
MAIN_SCORES = slice(_READING_ERROR)

# Quantiles are tabulated at these scores, since SciPy is too slow for every year of every path.
_TABLE_SCORES = np.linspace(-8.5, 8.5, 8193)
# Scores are clipped to this, so that each has a node of the table on either side.
_FARTHEST_SCORE = 8.4
# The capacity divides by the load factor.
_LEAST_LOAD_FACTOR = 1e-12


class Lives(NamedTuple):
    """N simulated lives. Their loads are integrated later, and never drawn.

    Attributes:
        capacity: The greatest load that the undamaged structure bears, shape (N,).
        damage: The damage if nothing is repaired, shape (N, T + 1).
        reading_errors: The standard normal error in the sum of the readings, shape (N,).
    """

    capacity: Floats
    damage: Singles
    reading_errors: Floats


class LifeSampler:
    """Draws lives from the prior.

    Attributes:
        dimensions: How many normal scores one life takes.
    """

    def __init__(self, settings: ServiceLifeSettings) -> None:
        structure = settings.structure
        self.dimensions = structure.life + _SINGLE_INPUTS
        self._design_parameter = structure.design_parameter
        self._resistance = _QuantileTable(structure.resistance)
        self._resistance_factor = _QuantileTable(structure.resistance_factor)
        self._load_factor = _QuantileTable(structure.load_factor)
        self._rate = _QuantileTable(settings.damage.rate)
        self._scatter = _QuantileTable(settings.damage.scatter)
        self._modes = _random_walk_modes(structure.life)
        self._is_scatter_normal = is_normal(settings.damage.scatter)

    def harmful_directions(self) -> Floats:
        """Return a unit step of each main score towards failure, shape (5, dimensions)."""
        steps = np.eye(self.dimensions)
        more_damage = steps[[_RATE, _MAIN_MODES.start]]
        less_strength = -steps[[_RESISTANCE, _RESISTANCE_FACTOR]]
        return np.vstack([more_damage, less_strength, steps[_LOAD_FACTOR]])

    def bad_year_directions(self) -> Floats:
        """Return a unit step that raises one year's scatter alone, shape (years, dimensions).

        Normal scatter does its harm over many years, and gets none.
        """
        if self._is_scatter_normal:
            return np.empty((0, self.dimensions))
        return self._yearly_scores(np.eye(self.dimensions)).T

    def draw(self, scores: Floats) -> Lives:
        """Return the lives at `scores`, which has shape (N, dimensions)."""
        return Lives(
            capacity=self._capacity(scores),
            damage=self._damage(scores),
            reading_errors=scores[:, _READING_ERROR],
        )

    def _capacity(self, scores: Floats) -> Floats:
        resistance = self._resistance.at_scores(scores[:, _RESISTANCE])
        resistance_factor = self._resistance_factor.at_scores(scores[:, _RESISTANCE_FACTOR])
        load_factor = self._load_factor.at_scores(scores[:, _LOAD_FACTOR])

        strength = np.maximum(resistance, 0) * np.maximum(resistance_factor, 0)
        load_scale = self._design_parameter * np.maximum(load_factor, _LEAST_LOAD_FACTOR)
        return strength / load_scale

    def _yearly_scores(self, scores: Floats) -> Floats:
        mode_scores = np.concatenate([scores[:, _MAIN_MODES], scores[:, _OTHER_MODES]], axis=1)
        return mode_scores @ self._modes

    def _damage(self, scores: Floats) -> Singles:
        scatter = self._scatter.at_scores(self._yearly_scores(scores))
        rate = self._rate.at_scores(scores[:, _RATE])

        path_count, life = scatter.shape
        damage = np.zeros((path_count, life + 1), dtype=np.float32)
        damage[:, 1:] = np.cumsum(scatter + rate[:, None], axis=1)
        return damage


class _QuantileTable:
    """A distribution's quantiles, interpolated between evenly spaced normal scores."""

    def __init__(self, law: Distribution) -> None:
        self._quantiles = law.at_scores(_TABLE_SCORES)
        self._rises = np.diff(self._quantiles)

    def at_scores(self, scores: Floats) -> Floats:
        lowest = _TABLE_SCORES[0]
        step = _TABLE_SCORES[1] - lowest
        positions = (np.clip(scores, -_FARTHEST_SCORE, _FARTHEST_SCORE) - lowest) / step
        nodes = positions.astype(np.intp)
        return self._quantiles[nodes] + (positions - nodes) * self._rises[nodes]


def is_normal(law: Distribution) -> bool:
    """Return whether a quantity is normal, or a constant."""
    return law.law is None or law.law.dist.name == "norm"


def _random_walk_modes(life: int) -> Floats:
    """Return the yearly steps of a random walk's principal modes, the strongest first: (T, T).

    The matrix is orthogonal, so independent scores of the modes give independent yearly scores.
    """
    odd_numbers = 2 * np.arange(life) + 1
    angles = np.outer(odd_numbers, odd_numbers) * np.pi / (4 * life + 2)
    return np.cos(angles) * 2 / np.sqrt(2 * life + 1)
