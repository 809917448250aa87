"""The numbers behind a field's share of the report on a search."""

from dataclasses import dataclass

import numpy as np

from voiopt.core import Floats, Ints, ResultData
from voiopt.problems.field.model import FieldModel
from voiopt.problems.field.readings import PartState, part_states


@dataclass(frozen=True, kw_only=True)
class Overview:
    """The state of a field before the new readings.

    Attributes:
        model: The field, given any readings in hand.
        failure_probability: Each location's probability of failure, shape (N,).
        best_single_voi: The VoI of the best candidate at each location on its own, shape (N,).
        repair_count: At how many locations repair is the better action.
        used_sensors: The candidates that some layout of the result holds.
        parts: The state of each part, if the problem has any.
    """

    model: FieldModel
    failure_probability: Floats
    best_single_voi: Floats
    repair_count: int
    used_sensors: Ints
    parts: list[PartState]


def overview_of(model: FieldModel, result: ResultData, single_voi: Floats) -> Overview:
    """Gather the numbers. `single_voi` is each candidate's VoI on its own, shape (M,)."""
    best_single_voi = np.zeros(len(model.locations))
    np.maximum.at(best_single_voi, model.sensors.locations, single_voi)

    used_ids = set()
    for evaluations in (result.front, *result.baselines.values()):
        for evaluation in evaluations:
            used_ids.update(evaluation.design["sensors"])
    is_used = [name in used_ids for name in model.sensors.ids]

    return Overview(
        model=model,
        failure_probability=model.failure_probability,
        best_single_voi=best_single_voi,
        repair_count=model.valuation.actions().repair_count,
        used_sensors=np.flatnonzero(is_used),
        parts=part_states(model),
    )
