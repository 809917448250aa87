"""What each candidate is worth on its own, and to a layout."""

import numpy as np

from voiopt.core import FastScoring, Floats, Indices, SubsetScorer, without
from voiopt.problems.field.model import FieldModel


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
    if scoring is None or scoring.groups is None:
        others = [without(layout, slot) for slot in range(len(layout))]
        voi = model.valuation.voi([layout, *others])
        return np.maximum(voi[0] - voi[1:], 0)

    losses = np.zeros(len(model.sensors))
    for items, scorer in scoring.groups():
        members = np.flatnonzero(np.isin(items, layout))
        if len(members):
            subset = tuple(members.tolist())
            losses[items[members]] = scorer.values([subset])[0] - scorer.removals(subset)
    return np.maximum(losses[list(layout)], 0)


def _scores_alone(scorer: SubsetScorer) -> Floats:
    no_sensors = ()
    every_candidate = np.ones((1, len(scorer.costs)), dtype=bool)
    return scorer.additions([no_sensors], every_candidate)[0]
