"""Runs the reweighting of prior curves on all the outcomes, in threads."""

import math

import numpy as np

from voiopt.execution import run_in_threads
from voiopt.problems.hull.analysis._kernels import (
    CurvePool,
    Likelihood,
    PosteriorMeans,
    Schedule,
    fill_posterior_means,
)

# An outcome's first curves depend on its place in its job, so this must not follow the cores.
_JOB_COUNT = 16


def posterior_means(
    pool: CurvePool,
    schedule: Schedule,
    likelihood: Likelihood,
    *,
    effective_aim: int,
    compound: bool = False,
) -> PosteriorMeans:
    """Return the posterior means of the pool's quantities in every outcome.

    They are NaN at a date that is not wanted, or knows of no visit. The keywords are those of
    `fill_posterior_means`.
    """
    outcome_count = len(likelihood.polynomials)
    quantity_count, date_count, _ = pool.quantities.shape
    means = np.full((outcome_count, quantity_count, date_count), np.nan)
    effective_curves = np.full(outcome_count, np.nan)
    job_size = math.ceil(outcome_count / _JOB_COUNT)

    def fill_from(first: int) -> None:
        outcomes = slice(first, first + job_size)
        fill_posterior_means(
            PosteriorMeans(means[outcomes], effective_curves[outcomes]),
            pool,
            schedule,
            likelihood.of_outcomes(outcomes),
            effective_aim=effective_aim,
            compound=compound,
        )

    run_in_threads(fill_from, range(0, outcome_count, job_size))
    return PosteriorMeans(means, effective_curves)
