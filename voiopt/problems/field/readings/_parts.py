"""The state of each part: its risk, its action, and the locations that drive it."""

from typing import NamedTuple

import numpy as np

from voiopt.problems.field.model import FieldModel, rows_by_number

# The drivers are the likeliest locations, until they hold this share of the summed probabilities.
_DRIVING_SHARE = 0.8
_MOST_DRIVERS = 5


class PartState(NamedTuple):
    """One part. A location that stands alone is a part too.

    Attributes:
        part: Its name.
        action: "repair" or "leave".
        failure_probability: The probability that any of its locations fails.
        failure_probability_se: The standard error of that.
        expected_loss: The expected loss under its action.
        locations: How many locations it has.
        drivers: The ids of those that are the likeliest to fail.
        share_of_drivers: Their share of the locations' summed probabilities.
    """

    part: str
    action: str
    failure_probability: float
    failure_probability_se: float
    expected_loss: float
    locations: int
    drivers: list[str]
    share_of_drivers: float


def part_states(model: FieldModel) -> list[PartState]:
    """Return the state of each part, in the order of their names, or [] if there are no parts."""
    parts = model.loss.parts
    if parts is None:
        return []
    actions = model.valuation.actions()
    risks = model.valuation.part_risks()
    own = model.failure_probability
    margins = model.loss.reliability_index(model.belief)
    ids = np.array(model.locations.ids)

    states = []
    for number, rows in enumerate(rows_by_number(parts.numbers, len(parts.names))):
        rows = rows[np.lexsort((ids[rows], margins[rows]))]
        driver_count = 1 + np.searchsorted(np.cumsum(own[rows]), _DRIVING_SHARE * own[rows].sum())
        drivers = rows[: min(driver_count, _MOST_DRIVERS)]
        probability, error = own[rows[0]], 0.0
        if risks is not None and len(rows) > 1:
            probability, error = risks.probabilities[number], risks.errors[number]
        state = PartState(
            part=parts.names[number],
            action="repair" if actions.repairs[rows[0]] else "leave",
            failure_probability=float(probability),
            failure_probability_se=float(error),
            expected_loss=float(actions.expected_losses[rows].sum()),
            locations=len(rows),
            drivers=ids[drivers].tolist(),
            share_of_drivers=float(own[drivers].sum() / own[rows].sum()) if own[rows[0]] else 1.0,
        )
        states.append(state)
    return states
