"""What each candidate is worth on its own."""

import numpy as np

from voiopt.core import FastScoring, Floats
from voiopt.problems.field.model import FieldModel


def single_sensor_voi(model: FieldModel, scoring: FastScoring | None, batch_size: int) -> Floats:
    """Return the VoI of each candidate as the only sensor, shape (M,).

    Args:
        model: The field, given any readings in hand.
        scoring: The offer of a scorer. If there is one, its scores serve as the VoI.
        batch_size: How many candidates to evaluate at once if there is none.
    """
    count = len(model.sensors)
    if scoring is not None:
        scorer = scoring.make_scorer()
        no_sensors = ()
        every_candidate = np.ones((1, count), dtype=bool)
        return scorer.additions([no_sensors], every_candidate)[0]

    layouts = [[candidate] for candidate in range(count)]
    voi = np.empty(count)
    for start in range(0, count, batch_size):
        batch = slice(start, start + batch_size)
        voi[batch] = model.valuation.voi(layouts[batch])
    return voi
