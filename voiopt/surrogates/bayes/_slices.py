"""Slices through the model of the value, for the report to draw."""

from collections.abc import Sequence

import numpy as np

from voiopt.core import Design, Real, Variable, from_unit
from voiopt.search import Observation
from voiopt.surrogates.bayes._design_model import DesignModel, count_successes
from voiopt.surrogates.gp import exact_algebra

# Enough for a curve to look smooth.
_POINTS_PER_SLICE = 121


def model_slices(
    variables: Sequence[Variable], observations: Sequence[Observation], through: Design
) -> list[dict[str, object]]:
    """Return the model's band along each real variable, with the others held at `through`.

    Returns:
        For each real variable, data for JSON: its `name`, whether its scale is `log`, the values
        that the slice is `at`, and the `band`, which is three lists with the 2.5, 50 and 97.5%
        points there. There is no slice until two evaluations have succeeded.
    """
    reals = [variable for variable in variables if isinstance(variable, Real)]
    if not reals or count_successes(observations) < 2:
        return []

    with exact_algebra():
        model = DesignModel(variables, observations)
        return [_slice(model, variable, through) for variable in reals]


def _slice(model: DesignModel, variable: Real, through: Design) -> dict[str, object]:
    values = [from_unit(variable, unit) for unit in np.linspace(0, 1, _POINTS_PER_SLICE)]
    band = model.band([through | {variable.name: value} for value in values])
    return {
        "name": variable.name,
        "log": variable.log,
        "at": values,
        "band": [curve.tolist() for curve in band],
    }
