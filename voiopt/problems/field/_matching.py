"""Which candidate sensor each reading belongs to."""

from collections import Counter
from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from voiopt.core import Floats, InputError, Ints, nearest, shown
from voiopt.files import conversion
from voiopt.problems.field._model import FieldModel
from voiopt.problems.field._sensors import SEPARATOR
from voiopt.problems.field._survey import Survey

# A reading may lie this share of the spacing off its location, as rounding puts it.
_SNAP = 2e-3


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
    sensors = np.array([known[name] for name in names])
    if not (by_place or survey.is_grid):
        _check_places(survey, model, model.candidates.places[sensors])
    unit, what = survey.units.get("value", ""), f"{survey.origins[0]}: the reading"
    factor = conversion(unit, model.units["value"], what, "field.unit")
    if unit and not model.units["value"]:
        survey.notes.append(
            f"The readings are in {unit}, which is taken to be the problem's unit too. Set "
            "field.unit to have them converted."
        )
    return Matched(sensors, factor * survey.values, survey.origins)


def _on_shared_axes(survey: Survey, model: FieldModel) -> tuple[Floats, Floats]:
    """Return the readings' coordinates and the locations', in the problem's unit."""
    axes, origin = (
        [axis for axis in model.coordinates if axis in survey.coordinates],
        survey.origins[0],
    )
    factors = [
        conversion(
            survey.units.get(axis, ""),
            model.units["x"],
            f"{origin}: {axis}",
            "field.coordinate_unit",
        )
        for axis in axes
    ]
    read, points = (
        np.column_stack([each.coordinates[a] for a in axes]) for each in (survey, model)
    )
    return read * factors, points


def _check_places(survey: Survey, model: FieldModel, places: Ints) -> None:
    """A running number in a column id must not pass for the problem's own ids."""
    if not survey.coordinates.keys() & model.coordinates.keys():
        return
    read, points = _on_shared_axes(survey, model)
    nearest_distances, rows = KDTree(points).query(read)
    own = np.linalg.norm(read - points[places], axis=1)
    if (elsewhere := own > 2 * nearest_distances + 1e-9 * np.ptp(points, axis=0).max()).any():
        at = int(elsewhere.argmax())
        raise InputError(
            f"{survey.origins[at]}: the id is {shown(survey.ids[at])}, but {read[at].tolist()} is "
            f"at the location {shown(model.ids[rows[at]])}. Rename the column that does not apply."
        )


def _ids_at(survey: Survey, model: FieldModel) -> list[str]:
    if survey.coordinates.keys() != model.coordinates.keys():
        raise InputError(
            f"{survey.origins[0]}: the readings have the coordinates {list(survey.coordinates)}, "
            f"and the problem {list(model.coordinates)}. Give the same, or a column id."
        )
    read, points = _on_shared_axes(survey, model)
    distances, rows = KDTree(points).query(read)
    spacings = KDTree(np.unique(points, axis=0)).query(points[rows], [2])[0][:, 0]
    if (off := distances > _SNAP * np.where(np.isfinite(spacings), spacings, 1.0)).any():
        at = int(off.argmax())
        raise InputError(
            f"{survey.origins[at]}: no location is at {read[at].tolist()}. The nearest is "
            f"{shown(model.ids[rows[at]])}; move the reading, or add its location to the problem."
        )
    return [model.ids[row] for row in rows]


def joined(earlier: Matched, later: Matched) -> tuple[Matched, int]:
    """Return both sets of readings, and how many of `later` were left out as in `earlier` too."""
    held, new = Counter(zip(earlier.sensors, earlier.values, strict=True)), []
    for at, reading in enumerate(zip(later.sensors, later.values, strict=True)):
        held[reading] -= 1
        if held[reading] < 0:
            new.append(at)
    both = Matched(
        np.append(earlier.sensors, later.sensors[new]),
        np.append(earlier.values, later.values[new]),
        earlier.origins + [later.origins[at] for at in new],
    )
    return both, len(later.origins) - len(new)
