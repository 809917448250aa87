"""Simulated plants whose true walls are known.

They are not drawn from the model that `fit` assumes. Rates are lognormal, each circuit's service
is harsher in some years than in others, each crew has its own bias, and a few points are fast.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

FIRST_YEAR = 2005
# Readings and stops are this many years apart.
INTERVAL = 4
NOMINAL = 10.0
MILL_SD = 0.2

# The sds of the logarithms of a circuit's rate, of a point's, and of the harshness of an interval.
CIRCUIT_SPREAD = 0.4
POINT_SPREAD = 0.3
CIRCUIT_UNSTEADINESS = 0.2
POINT_UNSTEADINESS = 0.2
FAST_FACTOR = 5


@dataclass(frozen=True, kw_only=True)
class Conditions:
    """What a plant is like. Lengths are in mm.

    Attributes:
        rate: The median loss in a year.
        noise: The sd of the gauge's error. A crew's bias has half of it.
        fast_share: The share of the points that corrode five times as fast as they would.
        onset_share: The share that begin to do so in each interval.
    """

    circuits: int = 20
    points: int = 40
    surveys: int = 5
    rate: float = 0.08
    noise: float = 0.1
    fast_share: float = 0.03
    onset_share: float = 0.0


@dataclass(frozen=True)
class Plant:
    """The walls of N points at every survey, at the next stop and at the horizon.

    Attributes:
        walls: The true walls, shape (dates, N).
        readings: What a crew reads on each of those dates.
        is_fast: Which points are fast from the start, shape (N,).
    """

    ids: np.ndarray
    circuits: np.ndarray
    years: np.ndarray
    walls: np.ndarray
    readings: np.ndarray
    is_fast: np.ndarray

    @property
    def dates(self) -> dict[str, Any]:
        """The arguments of `fit` for the next stop and the horizon."""
        return {"now": float(self.years[-2]), "horizon": float(self.years[-1])}

    def survey(self, number: int) -> pd.DataFrame:
        """Return one date's readings."""
        columns = {
            "circuit": self.circuits,
            "id": self.ids,
            "date": self.years[number],
            "thickness": self.readings[number],
        }
        return pd.DataFrame(columns)

    def history(self) -> pd.DataFrame:
        """Return all the readings before the next stop."""
        return pd.concat(map(self.survey, range(len(self.years) - 2)), ignore_index=True)


def simulate(conditions: Conditions, rng: np.random.Generator) -> Plant:
    """Draw a plant."""
    circuit_of = np.repeat(np.arange(conditions.circuits), conditions.points)
    count = len(circuit_of)
    intervals = conditions.surveys + 1

    def lognormal(sd: float, *shape: int) -> np.ndarray:
        return np.exp(sd * rng.standard_normal(shape))

    rates = conditions.rate * lognormal(CIRCUIT_SPREAD, conditions.circuits)[circuit_of]
    rates *= lognormal(POINT_SPREAD, count)
    harshness = lognormal(CIRCUIT_UNSTEADINESS, intervals, conditions.circuits)[:, circuit_of]
    harshness *= lognormal(POINT_UNSTEADINESS, intervals, count)

    is_fast = rng.random(count) < conditions.fast_share
    has_begun = np.cumsum(rng.random((intervals, count)) < conditions.onset_share, axis=0) > 0
    losses = INTERVAL * rates * harshness * np.where(is_fast | has_begun, FAST_FACTOR, 1)

    first_walls = NOMINAL + MILL_SD * rng.standard_normal(count)
    walls = first_walls - np.vstack([np.zeros(count), np.cumsum(losses, axis=0)])
    biases = rng.standard_normal((len(walls), conditions.circuits))[:, circuit_of] / 2
    readings = walls + conditions.noise * (biases + rng.standard_normal(walls.shape))
    return Plant(
        ids=np.array([f"P{point}" for point in range(count)]),
        circuits=np.array([f"C{circuit}" for circuit in circuit_of]),
        years=FIRST_YEAR + INTERVAL * np.arange(len(walls)),
        walls=walls,
        readings=readings.round(2),
        is_fast=is_fast,
    )
