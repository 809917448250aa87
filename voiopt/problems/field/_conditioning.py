"""A field given readings."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import cholesky, solve_triangular
from scipy.spatial import KDTree
from scipy.special import ndtri

from voiopt.core import Floats, InputError, Ints, nearest, shown
from voiopt.files import conversion
from voiopt.problems.field._model import FieldModel, Taken
from voiopt.problems.field._sensors import SEPARATOR
from voiopt.problems.field._survey import Survey
from voiopt.problems.field._value import Stakes, reliability_index

MAX_READINGS, _MAX_CELLS = 5_000, 100_000_000
_JITTER = 1e-10
# The chance that a sound survey gets any flag.
_FALSE_ALARM = 0.01


@dataclass(frozen=True)
class Matched:
    """T readings on the problem's candidates, in its units, and where each came from."""

    sensors: Ints
    values: Floats
    origins: list[str]


def match(survey: Survey, model: FieldModel) -> Matched:
    """Find each reading's candidate, by id or else by its coordinates."""
    if len(groups := list(dict.fromkeys(survey.groups))) > 1:
        raise InputError(
            f"The readings hold {len(groups)} surveys. Choose one, with --sheet or --where. "
            f"{nearest('', groups)}"
        )
    known = {name: at for at, name in enumerate(model.candidates.ids)}
    by_place = not survey.ids or (survey.coordinates and not {*survey.ids} & {*known, *model.ids})
    names = _ids_at(survey, model) if by_place else survey.ids
    if survey.types:
        typed = (f"{name}{SEPARATOR}{kind}" for name, kind in zip(names, survey.types, strict=True))
        names = [name if name in known else full for name, full in zip(names, typed, strict=True)]
    for name, origin in zip(names, survey.origins, strict=True):
        if name not in known:
            raise InputError(f"{origin}: the id {shown(name)} is unknown. {nearest(name, known)}")
    what = f"{survey.origins[0]}: the reading"
    factor = conversion(survey.units.get("value", ""), model.units["value"], what, "field.unit")
    return Matched(
        np.array([known[name] for name in names]), factor * survey.values, survey.origins
    )


def _ids_at(survey: Survey, model: FieldModel) -> list[str]:
    if survey.coordinates.keys() != model.coordinates.keys():
        raise InputError(
            f"{survey.origins[0]}: the readings have the coordinates {list(survey.coordinates)}, "
            f"and the problem {list(model.coordinates)}. Give the same, or a column id."
        )
    read = np.column_stack(
        [
            conversion(
                survey.units.get(axis, ""),
                model.units["x"],
                f"{survey.origins[0]}: {axis}",
                "field.coordinate_unit",
            )
            * values
            for axis, values in survey.coordinates.items()
        ]
    )
    points = np.column_stack(list(model.coordinates.values()))
    distances, rows = KDTree(points).query(read)
    if (off := distances > 1e-4 * (np.ptp(points, axis=0).max() or 1.0)).any():
        at = int(off.argmax())
        raise InputError(
            f"{survey.origins[at]}: no location is at {read[at].tolist()}. The nearest is "
            f"{shown(model.ids[rows[at]])}; move the reading, or add its location to the problem."
        )
    return [model.ids[row] for row in rows]


def condition(prior: FieldModel, readings: Matched, fails_below: bool) -> tuple[FieldModel, Floats]:
    """Return the posterior, and how many standard deviations off each reading is, shape (T,).

    That is the larger of its distance from the prior, and from what the other readings predict.
    """
    sensors = readings.sensors
    if len(sensors) > min(MAX_READINGS, _MAX_CELLS // len(prior.ids)):
        raise InputError(
            f"There are {len(sensors):,} readings, and the limit for this field is "
            f"{min(MAX_READINGS, _MAX_CELLS // len(prior.ids)):,}. Average those at one location."
        )
    candidates = prior.candidates
    expected = (candidates.gains * prior.mean[candidates.places] + candidates.offsets)[sensors]
    surprises = (readings.values - expected) / np.maximum(prior.spread[sensors], 1e-12)
    cross, among = prior.covariances(sensors)
    factor = cholesky(among + _JITTER * np.eye(len(among)), lower=True)
    whitener = solve_triangular(factor, np.eye(len(factor)), lower=True)
    loadings, scores = whitener @ cross, whitener @ surprises
    left = np.sqrt(np.maximum(1 - (loadings**2).sum(axis=0), 0))
    mean, sd = prior.mean + prior.sd * (scores @ loadings), prior.sd * left
    index = reliability_index(mean, sd, prior.limit, fails_below)
    posterior = replace(
        prior,
        mean=mean,
        sd=sd,
        stakes=Stakes(index, prior.stakes.failure_cost, prior.stakes.repair_cost),
        taken=Taken(sensors, whitener, loadings, np.where(left > 1e-4, left, np.inf)),
    )
    left_out = whitener.T @ scores / np.sqrt((whitener**2).sum(axis=0))
    return posterior, np.where(np.abs(left_out) > np.abs(surprises), left_out, surprises)


def implausible(surprises: Floats) -> list[int]:
    """Return the readings that the prior cannot account for, the worst first."""
    limit = -ndtri(_FALSE_ALARM / 4 / len(surprises))
    return [at for at in np.argsort(-np.abs(surprises)).tolist() if abs(surprises[at]) > limit]


def surprise_note(readings: Matched, surprises: Floats) -> list[str]:
    """Return a warning about implausible readings, if there are any."""
    if not (flagged := implausible(surprises)):
        return []
    worst = flagged[0]
    return [
        f"{len(flagged)} of {len(surprises)} readings are implausible under the prior, and are "
        f"used all the same. The worst is {readings.values[worst]:g}, at "
        f"{readings.origins[worst]}: {abs(surprises[worst]):.1f} standard deviations off. Check "
        "them, and the prior."
    ]
