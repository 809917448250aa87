"""Made-up surveys whose true field is known, for the tests of `fit`."""

import warnings

import numpy as np
import pandas as pd
from scipy.spatial.distance import cdist

import voiopt

COSTS = {"failure_cost": 40, "repair_cost": 1, "sensor_cost": 0.02}


def plate(seed, shape=(12, 10), length=3.0, rough_share=0.2):
    """A grid of standard normal values, with exponential correlation and some roughness."""
    x, y = (grid.ravel() for grid in np.meshgrid(*(np.arange(float(size)) for size in shape)))
    points = np.column_stack([x, y])
    correlation = (1 - rough_share) * np.exp(-cdist(points, points) / length)
    np.fill_diagonal(correlation, 1)
    values = np.linalg.cholesky(correlation) @ np.random.default_rng(seed).normal(size=len(x))
    ids = [f"P{number}" for number in range(len(x))]
    return pd.DataFrame({"id": ids, "x": x, "y": y, "value": values})


def corroded(seed, **options):
    """A wall of 10 mm less a lognormal loss."""
    table = plate(seed, **options)
    return table.assign(value=10 - np.exp(0.8 * table.value))


def fit_below(table, limit, **options):
    return voiopt.fit(table, limit=limit, fails="below", **COSTS, **options)


def problem_of(fit):
    """The fitted problem. Its warnings stay in its notes."""
    with warnings.catch_warnings(action="ignore", category=voiopt.VoioptWarning):
        return fit.problem


def has_note(findings, text):
    return any(text in note for note in findings.notes)
