"""The loss that the section `[decision]` describes."""

import numpy as np

from voiopt.core import Floats, InputError, shown
from voiopt.files import Table
from voiopt.problems.field.inputs._location_table import per_location
from voiopt.problems.field.inputs._quotas import alike_names_notes
from voiopt.problems.field.model import Loss, Parts
from voiopt.problems.field.model.additive import AdditiveLoss
from voiopt.problems.field.model.parts import PartsLoss
from voiopt.problems.field.schema import ALL_ONE_PART, FieldSettings, Sampling

# The kernels' normal tail does not reach probabilities far below this.
_LEAST_COST_RATIO = 1e-12


def read_loss(settings: FieldSettings, table: Table, ids: list[str]) -> Loss:
    """Return the loss at the locations of these `ids`, which are the table's rows."""
    limit = per_location("limit", settings, table)
    fails_below = settings.decision.fails == "below"
    failure_cost = per_location("failure_cost", settings, table)
    repair_cost = per_location("repair_cost", settings, table)
    if settings.decision.parts is None:
        if settings.sampling is not None:
            raise InputError("sampling is for decision.parts. Without parts, the VoI is exact.")
        return AdditiveLoss(limit, fails_below, failure_cost, repair_cost)

    parts = _read_parts(settings.decision.parts, table, ids)
    _check_one_cost_each("failure_cost", failure_cost, parts, ids)
    _check_one_cost_each("repair_cost", repair_cost, parts, ids)
    if ((repair_cost > 0) & (repair_cost < _LEAST_COST_RATIO * failure_cost)).any():
        raise InputError(
            f"With decision.parts, a failure may cost at most {1 / _LEAST_COST_RATIO:g} repairs. "
            "Check the costs."
        )
    sampling = settings.sampling or Sampling()
    return PartsLoss(
        limit,
        fails_below,
        failure_cost,
        repair_cost,
        parts,
        draws=sampling.draws,
        seed=sampling.seed,
    )


def _read_parts(column: str, table: Table, ids: list[str]) -> Parts:
    """A location with no part is one of its own, under its id."""
    if column == ALL_ONE_PART and column not in table:
        return Parts([ALL_ONE_PART], np.zeros(len(ids), dtype=np.intp))
    try:
        labels = table.labels(column)
    except InputError as error:
        raise InputError(f'decision.parts: {error} Or give "{ALL_ONE_PART}".') from None

    keys = [(label or name, not label) for label, name in zip(labels, ids, strict=True)]
    number_of = {key: number for number, key in enumerate(sorted(set(keys)))}
    table.notes += alike_names_notes(labels, "parts")
    return Parts([name for name, _ in number_of], np.array([number_of[key] for key in keys]))


def _check_one_cost_each(key: str, costs: Floats, parts: Parts, ids: list[str]) -> None:
    _, firsts = np.unique(parts.numbers, return_index=True)
    first_of = firsts[parts.numbers]
    differs = costs != costs[first_of]
    if differs.any():
        row = int(differs.argmax())
        first = first_of[row]
        raise InputError(
            f"{key} is {costs[first]:g} at {shown(ids[first])} and {costs[row]:g} at "
            f"{shown(ids[row])}, both in the part {shown(parts.names[parts.numbers[row]])}. Give "
            "the cost of the whole part at each of its locations."
        )
