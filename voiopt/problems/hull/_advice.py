"""What an owner's real readings say: the estimated loss, and whether to repair."""

from typing import Any

import numpy as np

from voiopt.core import Floats, InputError
from voiopt.problems.hull.analysis import Evidence, Inference, log_loss, look_ahead
from voiopt.problems.hull.model import HullModel, Plan

_SURVEY_COLUMN = "loss"


def advise(model: HullModel, inference: Inference, plan: Plan, readings: Any) -> dict[str, Any]:
    """Return the table of `HullProblem.advise`."""
    values = _checked(readings, plan, model.gauges.names)
    outlook = look_ahead(model, plan, inference, Evidence(values[None]))
    hazards = outlook.hazard[0].tolist()
    return {
        "year": model.settings.decision.dates[plan.visits[: len(values)]].tolist(),
        "loss": outlook.loss[0].tolist(),
        "loss_sd": outlook.loss_sd[0].tolist(),
        "probability": hazards,
        "repair": [hazard > plan.repair_probability for hazard in hazards],
    }


def _checked(readings: Any, plan: Plan, names: list[str]) -> Floats:
    """Return the readings as the inference takes them, shape (visits so far, g)."""
    columns = [names[gauge] for gauge in plan.gauges] or [_SURVEY_COLUMN]
    try:
        values = np.column_stack([np.asarray(readings[name], dtype=float) for name in columns])
    except (KeyError, IndexError, TypeError, ValueError):
        raise InputError(
            f"The readings cannot be read. Give a dict or a data frame with the columns {columns}, "
            "each with one number for every visit so far."
        ) from None

    if values.shape[1] != len(columns) or not 0 < len(values) <= len(plan.visits):
        raise InputError(
            f"The readings have shape {values.shape}. Give the mean reading of each of "
            f"{columns} at each visit so far; the design makes {len(plan.visits)}."
        )
    if not np.isfinite(values).all():
        raise InputError("A reading is missing or not finite. Give every visit from the first.")
    if plan.strategy.uses_gauges:
        return values

    if (values <= 0).any():
        raise InputError("The survey's loss is not above 0. Give its geometric mean in mm.")
    return log_loss(values)
