"""Runs the Gaussian-sum filter on all the outcomes, in threads, and at every level of noise."""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import logsumexp, softmax

from voiopt.core import Floats
from voiopt.execution import run_in_threads
from voiopt.problems.hull.analysis._gaussian_sum import (
    BLOCK_SIZE,
    Answers,
    Thresholds,
    fill_answers,
)
from voiopt.problems.hull.analysis._kalman import (
    Components,
    Queries,
    Response,
    empty_gains,
    fill_gains,
)
from voiopt.problems.hull.analysis._noise import noise_levels
from voiopt.problems.hull.analysis._observation import Observation
from voiopt.problems.hull.analysis._outcomes import Evidence

_COMPONENTS_PER_JOB = 64


class Posterior(NamedTuple):
    """The posterior of the target in O outcomes, for Q queries.

    Attributes:
        exceedance: The probability that it is past each of T thresholds, shape (T, O, Q).
        mean, sd: In mm, shape (O, Q).
        effective_curves: The effective number of components that carry it, shape (O, Q).
        log_evidence: The log density of the readings, up to a constant, shape (O, Q).
    """

    exceedance: Floats
    mean: Floats
    sd: Floats
    effective_curves: Floats
    log_evidence: Floats


def run_filter(
    components: Components,
    observation: Observation,
    evidence: Evidence,
    queries: Queries,
    thresholds: Thresholds,
) -> Posterior:
    """Answer the queries in every outcome."""
    readings = observation.combined(evidence.readings)
    levels = noise_levels(observation.noise)
    by_level = []
    for noise, log_weight in zip(*levels, strict=True):
        answers = _at_level(components, observation.response(noise), readings, queries, thresholds)
        answers.log_evidence[:] += log_weight
        answers.log_evidence[:] += _repeats_log_density(observation, evidence, queries, noise)
        by_level.append(answers)

    log_evidence = [answers.log_evidence for answers in by_level]
    shares = softmax(log_evidence, axis=0)[:, :, None]
    exceedance = (shares * [answers.exceedance for answers in by_level]).sum(axis=0)
    moments = (shares * [answers.moments for answers in by_level]).sum(axis=0)
    effective = (shares[:, :, 0] * [answers.effective for answers in by_level]).sum(axis=0)
    mean, mean_square = moments.transpose(1, 2, 0)
    return Posterior(
        exceedance=np.minimum(exceedance.transpose(1, 2, 0), 1),
        mean=mean,
        sd=np.sqrt(np.maximum(mean_square - mean**2, 0)),
        effective_curves=effective.T,
        log_evidence=logsumexp(log_evidence, axis=0).T,
    )


def _repeats_log_density(
    observation: Observation, evidence: Evidence, queries: Queries, noise: float
) -> Floats | float:
    """Return the log density of the scatter within the visits that each query knows: (Q, O)."""
    if evidence.repeat_squares is None:
        return 0.0
    repeats = evidence.readings.shape[2] * (observation.readings - 1)
    by_visit = -repeats * np.log(noise) - evidence.repeat_squares / noise**2 / 2
    return by_visit.cumsum(axis=1).T[queries.known - 1]


def _at_level(
    components: Components,
    response: Response,
    readings: Floats,
    queries: Queries,
    thresholds: Thresholds,
) -> Answers:
    gains = empty_gains(components, response, queries)
    component_count = len(components.log_weights)

    def fill_components(start: int) -> None:
        stop = min(start + _COMPONENTS_PER_JOB, component_count)
        fill_gains(gains, components, response, queries, start, stop)

    run_in_threads(fill_components, range(0, component_count, _COMPONENTS_PER_JOB))

    # Outcomes that read alike share a block, which can then drop more components.
    order = np.argsort(readings.sum(axis=1) @ _signal_direction(response), kind="stable")
    block_count = math.ceil(len(order) / BLOCK_SIZE)
    padded = np.pad(order, (0, block_count * BLOCK_SIZE - len(order)), mode="edge")
    query_count = len(queries.dates)
    blocks = Answers(
        exceedance=np.zeros(
            (block_count, query_count, len(thresholds.mean), BLOCK_SIZE), dtype=np.float32
        ),
        moments=np.zeros((block_count, query_count, 2, BLOCK_SIZE)),
        log_evidence=np.zeros((block_count, query_count, BLOCK_SIZE)),
        effective=np.zeros((block_count, query_count, BLOCK_SIZE)),
    )

    def fill_block(number: int) -> None:
        outcomes = padded[number * BLOCK_SIZE : (number + 1) * BLOCK_SIZE]
        block = np.ascontiguousarray(np.moveaxis(readings[outcomes], 0, 2), dtype=np.float32)
        answers = Answers._make(part[number] for part in blocks)
        fill_answers(answers, block, components, gains, queries, thresholds)

    run_in_threads(fill_block, range(block_count))
    places = np.argsort(order)
    return Answers._make(np.concatenate(part, axis=-1)[..., places] for part in blocks)


def _signal_direction(response: Response) -> Floats:
    """Return a combination of the readings that follows the loss more than the errors."""
    typical = response.table.mean(axis=0)
    errors = response.table[0, len(typical) // 2, 1:]
    rise = typical[-1, 0] - typical[0, 0]
    return np.linalg.solve(response.noise + errors.T @ errors, rise)
