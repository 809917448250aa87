"""Three outside tools that place sensors, each given a field in the form that it takes.

They come with `pip install ".[peers]"`. Each yields a layout of 1, 2, … sensors, as the positions
of its locations in the field.
"""

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

# A sensor that explains less than this share of a location's variance is left out of the MILP.
LEAST_EXPLAINED = 0.02

# PySensors learns the field from this many draws.
FIELD_DRAWS = 2000


class FieldPrior(NamedTuple):
    """A field before any reading.

    Attributes:
        correlation: In shape (locations, locations).
        sd: The standard deviation at each location.
        failure_probability: At each location.
    """

    correlation: np.ndarray
    sd: np.ndarray
    failure_probability: np.ndarray


def chama_milp(field: FieldPrior, max_sensors: int) -> Iterator[Iterable[int]]:
    """A location is a scenario, weighted by its failure probability; the impact is 1 - ρ²."""
    from chama.optimize import ImpactFormulation

    explained = field.correlation**2
    names = [f"L{location}" for location in range(len(explained))]

    locations, sensors = np.nonzero(explained > LEAST_EXPLAINED)
    impacts = pd.DataFrame(
        {
            "Scenario": [names[location] for location in locations],
            "Sensor": sensors.astype(str),
            "Impact": 1 - explained[locations, sensors],
        }
    )
    impacts = impacts.astype({"Scenario": object, "Sensor": object})

    scenarios = pd.DataFrame({"Scenario": names}, dtype=object)
    scenarios["Undetected Impact"] = 1.0
    scenarios["Probability"] = field.failure_probability / field.failure_probability.sum()

    for size in range(1, max_sensors + 1):
        solution = ImpactFormulation().solve(
            impact=impacts,
            scenario=scenarios,
            sensor_budget=size,
            use_scenario_probability=True,
            mip_solver_name="appsi_highs",
        )
        yield map(int, solution["Sensors"])


def pysensors_qr(field: FieldPrior, max_sensors: int) -> Iterator[Iterable[int]]:
    """Take the QR pivots of the leading modes of draws of the field."""
    from pysensors import SSPOR
    from pysensors.basis import SVD

    mean = np.zeros_like(field.sd)
    covariance = field.correlation * np.outer(field.sd, field.sd)
    rng = np.random.default_rng(0)
    draws = rng.multivariate_normal(mean, covariance, size=FIELD_DRAWS)

    for size in range(1, max_sensors + 1):
        basis = SVD(n_basis_modes=size, random_state=0)
        model = SSPOR(basis, n_sensors=size).fit(draws, quiet=True, seed=0)
        yield model.get_selected_sensors()


def apricot_cover(field: FieldPrior, max_sensors: int) -> Iterator[Iterable[int]]:
    """Solve facility location greedily on ρ², weighted by the failure probability."""
    from apricot import FacilityLocationSelection

    similarity = field.correlation**2 * field.failure_probability
    selection = FacilityLocationSelection(max_sensors, metric="precomputed")
    ranking = selection.fit(similarity).ranking

    for size in range(1, max_sensors + 1):
        yield ranking[:size]


class Peer(NamedTuple):
    """An outside tool, the modules that it needs, and the function that runs it."""

    name: str
    modules: tuple[str, ...]
    layouts: Callable[[FieldPrior, int], Iterator[Iterable[int]]]


PEERS = (
    Peer("chama", modules=("chama", "highspy"), layouts=chama_milp),
    Peer("PySensors", modules=("pysensors",), layouts=pysensors_qr),
    Peer("apricot", modules=("apricot",), layouts=apricot_cover),
)
