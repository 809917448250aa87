"""What each candidate is worth on its own, and to a layout."""

from collections.abc import Iterable

import numpy as np
from scipy.linalg import LinAlgError, cholesky, solve_triangular

from voiopt.core import FastScoring, Floats, Indices, ScoredGroup, SubsetScorer, without
from voiopt.problems.field.model import BlockedJoint, FieldModel, Valuation
from voiopt.problems.field.model.additive import AdditiveValuation

# The layouts that are evaluated at once hold about this many values by location.
_BATCH_VALUES = 4_000_000
# A sampled layout of more sensors than this is left to its groups' scorers, on their own draws.
_MOST_EVALUATED = 250
# If the other readings leave less than this share of one's variance, a downdate loses its digits.
_LEAST_OWN_SHARE = 1e-9
# A location whose explained share falls by less than this is unchanged, but for rounding.
_LEAST_FALL = 1e-14


def single_sensor_voi(model: FieldModel, scoring: FastScoring | None, batch_size: int) -> Floats:
    """Return the VoI of each candidate as the only sensor, shape (M,).

    Args:
        model: The field, given any readings in hand.
        scoring: The offer of a scorer. If there is one, its scores serve as the VoI.
        batch_size: How many candidates to evaluate at once if there is none.
    """
    count = len(model.sensors)
    voi = np.empty(count)
    if scoring is not None and scoring.groups is not None:
        for group in scoring.groups():
            voi[group.items] = _scores_alone(group.scorer)
        return voi
    if scoring is not None:
        return _scores_alone(scoring.make_scorer())

    layouts = [[candidate] for candidate in range(count)]
    for start in range(0, count, batch_size):
        batch = slice(start, start + batch_size)
        voi[batch] = model.valuation.voi(layouts[batch])
    return voi


def losses_if_left_out(model: FieldModel, scoring: FastScoring | None, layout: Indices) -> Floats:
    """Return the VoI that a layout of k sensors loses without each of them, shape (k,)."""
    if not layout:
        return np.zeros(0)

    losses = None
    valuation = model.valuation
    if scoring is not None and scoring.groups is not None:
        if not scoring.is_sampled or len(layout) > _MOST_EVALUATED:
            losses = _losses_by_group(scoring.groups(), layout, len(model.sensors))
    elif isinstance(valuation, AdditiveValuation) and not isinstance(model.joint, BlockedJoint):
        losses = _losses_by_downdate(valuation, layout)

    if losses is None:
        losses = _losses_by_evaluation(valuation, layout, len(model.locations))
    return np.maximum(losses, 0)


def _losses_by_downdate(valuation: AdditiveValuation, layout: Indices) -> Floats | None:
    """Take each sensor out of one factorisation, or return None if some reading is redundant.

    That costs as much as a few evaluations, where evaluating each rest would cost k.
    """
    with_field, among = valuation.joint.covariances(np.array(layout, dtype=np.intp))
    try:
        factor = cholesky(among, lower=True)
    except LinAlgError:
        return None
    whitener = solve_triangular(factor, np.eye(len(layout)), lower=True)
    precisions = (whitener**2).sum(axis=0)
    if precisions.max() * _LEAST_OWN_SHARE > 1:
        return None

    loadings = whitener @ with_field
    shares = np.minimum(np.einsum("ki,ki->i", loadings, loadings), 1.0)
    voi = valuation.decisions.voi(shares)
    # What a sensor alone tells is one direction among the innovations.
    directions = (whitener / np.sqrt(precisions)).T
    sole_loadings = np.matmul(directions, loadings, out=with_field)

    losses = np.empty(len(layout))
    for slot, sole in enumerate(sole_loadings):
        falls = sole**2
        near = np.flatnonzero(falls > _LEAST_FALL)
        remaining = np.maximum(shares[near] - falls[near], 0)
        losses[slot] = (voi[near] - valuation.decisions.select(near).voi(remaining)).sum()
    return losses


def _losses_by_evaluation(valuation: Valuation, layout: Indices, location_count: int) -> Floats:
    layouts = [layout, *(without(layout, slot) for slot in range(len(layout)))]
    batch_size = max(_BATCH_VALUES // location_count, 1)
    starts = range(0, len(layouts), batch_size)
    voi = np.concatenate([valuation.voi(layouts[start : start + batch_size]) for start in starts])
    return np.asarray(voi[0] - voi[1:])


def _losses_by_group(groups: Iterable[ScoredGroup], layout: Indices, count: int) -> Floats:
    losses = np.zeros(count)
    for items, scorer in groups:
        members = np.flatnonzero(np.isin(items, layout))
        if len(members):
            subset = tuple(members.tolist())
            losses[items[members]] = scorer.values([subset])[0] - scorer.removals(subset)
    return losses[list(layout)]


def _scores_alone(scorer: SubsetScorer) -> Floats:
    no_sensors = ()
    every_candidate = np.ones((1, len(scorer.costs)), dtype=bool)
    return scorer.additions([no_sensors], every_candidate)[0]
