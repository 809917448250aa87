"""How far weights and dependent rows widen the chance of a sensor seeming to tell something."""

import numpy as np

from voiopt.core import Floats
from voiopt.problems.samples._simulations import Simulations
from voiopt.problems.samples._terms import term_values

# Directions under this share of the largest are terms that repeat others.
_LEAST_SINGULAR_VALUE = 1e-6


def design_effects(simulations: Simulations, scores: Floats, targets: Floats) -> Floats:
    """Return how many rows are worth one independent row, in the test of each sensor; shape (J,).

    This is Rao and Scott's correction. It depends on the sensor: one that is read afresh in each
    row of a group loses nothing, and one that is copied along with the loss loses the most.

    Args:
        simulations: The N rows.
        scores: The readings, shape (N, J).
        targets: The centred regrets, shape (N, A - 1).
    """
    if simulations.is_plain:
        return np.ones(scores.shape[1])

    # A sensor is tested alone and beside others, against what each of those fits leaves.
    roots = np.sqrt(simulations.weights)[:, None]
    trend = np.column_stack([np.ones(len(scores)), scores])
    slopes = np.linalg.lstsq(roots * trend, roots * targets, rcond=None)[0]
    residuals = np.hstack([targets, targets - trend @ slopes])

    effects = []
    for column in scores.T:
        terms = _uncorrelated_terms(simulations, column)
        effects.append(max(_effect(simulations, terms, residual) for residual in residuals.T))
    return np.array(effects)


def _uncorrelated_terms(simulations: Simulations, scores: Floats) -> Floats:
    terms = term_values(scores[:, None])
    terms -= simulations.mean(terms)
    roots = np.sqrt(simulations.weights)[:, None]
    _, sizes, directions = np.linalg.svd(roots * terms, full_matrices=False)
    return terms @ directions[sizes > _LEAST_SINGULAR_VALUE * max(sizes[0], 1.0)].T


def _effect(simulations: Simulations, terms: Floats, residuals: Floats) -> float:
    """Return the most that the variance of a term's moment exceeds that in independent rows."""
    moments = terms * residuals[:, None]
    moments -= simulations.mean(moments)
    if_independent = simulations.mean(moments**2) / len(simulations)
    varies = if_independent > 0
    ratios = simulations.variance_of_mean(moments)[varies] / if_independent[varies]
    return float(ratios.max(initial=1.0))
