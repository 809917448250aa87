"""What an owner's real readings say: the estimated loss, and whether to repair."""

import warnings
from typing import Any

import numpy as np

from voiopt.core import Bools, Floats, InputError, VoioptWarning
from voiopt.problems.hull.analysis import Evidence, OnceAnalysis, log_loss, look_ahead
from voiopt.problems.hull.model import HullModel, Plan

_SURVEY_COLUMN = "loss"
# The real readings are filtered beside this many simulated ones, which fills one block.
_SIMULATED = 255
# They may be less likely than the least likely of those by at least this, in log density.
_LEAST_MARGIN = 10


def advise(
    model: HullModel, analysis: OnceAnalysis, plan: Plan, readings: Any
) -> dict[str, list[Any]]:
    """Return the table of `HullProblem.advise`."""
    values = _checked(readings, plan, model.gauges.names)
    simulated = analysis.evidence(plan).readings[:_SIMULATED, : len(values)]
    evidence = Evidence(np.concatenate([values[None], simulated]))
    outlook = look_ahead(model, plan, analysis.inference_for(plan), evidence)

    years = model.settings.decision.dates[plan.visits[: len(values)]]
    is_plausible = _is_plausible(outlook.log_evidence[0], outlook.log_evidence[1:])
    if not is_plausible.all():
        warnings.warn(
            f"From year {years[is_plausible.argmin()]:g} the readings fit no future of this "
            "problem, so do not trust the advice. Check their columns, unit, sign and zero. If "
            "those are right, the model or the priors are wrong: inspect the plate.",
            VoioptWarning,
            stacklevel=3,
        )

    return {
        "year": years.tolist(),
        "loss": outlook.loss[0].tolist(),
        "loss_sd": outlook.loss_sd[0].tolist(),
        "probability": outlook.hazard[0].tolist(),
        "repair": (outlook.hazard[0] > plan.repair_probability).tolist(),
        "plausible": is_plausible.tolist(),
    }


def _is_plausible(log_evidence: Floats, simulated: Floats) -> Bools:
    """Compare the readings' log density so far, (visits,), with simulated ones', (n, visits)."""
    least = simulated.min(axis=0)
    tail = np.median(simulated, axis=0) - least
    return np.logical_and.accumulate(log_evidence > least - np.maximum(tail, _LEAST_MARGIN))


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
