"""Which candidate sensor each reading belongs to."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from voiopt.core import Floats, InputError, Ints, nearest, shown
from voiopt.files import conversion
from voiopt.problems.field.model import JointGaussian, typed_id
from voiopt.problems.field.readings._positions import check_positions, ids_by_position
from voiopt.problems.field.readings._survey import Survey


@dataclass(frozen=True)
class Readings:
    """T readings by a problem's candidates.

    Attributes:
        sensors: The candidate that gave each reading, shape (T,).
        values: The readings, in the problem's unit; shape (T,).
        origins: Where each one stands in its file, for messages.
        notes: What was guessed or skipped on the way from the file.
        dates: When each was taken, shape (T,), if the field deteriorates.
    """

    sensors: Ints
    values: Floats
    origins: list[str]
    notes: list[str]
    dates: Floats | None = None

    @classmethod
    def none(cls) -> "Readings":
        return cls(np.zeros(0, dtype=np.intp), np.zeros(0), [], [], dates=np.zeros(0))

    def __len__(self) -> int:
        return len(self.values)

    def select(self, positions: Ints) -> "Readings":
        """Return the readings at these positions, with all the notes."""
        return Readings(
            sensors=self.sensors[positions],
            values=self.values[positions],
            origins=[self.origins[position] for position in positions],
            notes=self.notes,
            dates=None if self.dates is None else self.dates[positions],
        )

    def keys(self) -> list[tuple[float, ...]]:
        """Return for each reading all that it says."""
        columns = [self.sensors, self.values, *([] if self.dates is None else [self.dates])]
        return list(map(tuple, np.column_stack(columns).tolist()))


def match(survey: Survey, field: JointGaussian) -> Readings:
    """Find each reading's candidate, by its id or else by its coordinates.

    Raises:
        InputError: If the table holds several surveys, or a reading fits no candidate.
    """
    _check_one_survey(survey)
    sensors = _candidates(survey, field)

    unit = survey.value_unit
    field_unit = field.belief.unit
    factor = conversion(unit, field_unit, f"{survey.origins[0]}: the reading", "field.unit")

    notes = list(survey.notes)
    if unit and not field_unit:
        notes.append(
            f"The readings are in {unit}, which is taken to be the problem's unit too. Set "
            "field.unit to have them converted."
        )
    return Readings(sensors, factor * survey.values, survey.origins, notes)


def join(in_hand: Readings, new: Readings) -> Readings:
    """Return both sets of readings, with the notes of the new ones. One in both counts once."""
    unmatched = Counter(in_hand.keys())
    kept = []
    for position, reading in enumerate(new.keys()):
        if unmatched[reading]:
            unmatched[reading] -= 1
        else:
            kept.append(position)

    notes = list(new.notes)
    repeated = len(new) - len(kept)
    if repeated:
        notes.append(f"The problem already holds {repeated:,} of these readings, which count once.")

    added = new.select(np.array(kept, dtype=np.intp))
    dates = None
    if in_hand.dates is not None and added.dates is not None:
        dates = np.append(in_hand.dates, added.dates)
    return Readings(
        sensors=np.append(in_hand.sensors, added.sensors),
        values=np.append(in_hand.values, added.values),
        origins=in_hand.origins + added.origins,
        notes=notes,
        dates=dates,
    )


def _check_one_survey(survey: Survey) -> None:
    names = list(dict.fromkeys(survey.survey_names))
    if len(names) > 1:
        raise InputError(
            f"The readings hold {len(names)} surveys. Choose one, with --sheet or --where. "
            f"{nearest('', names)}"
        )


def _candidates(survey: Survey, field: JointGaussian) -> Ints:
    """Return the position of each reading's candidate, shape (T,)."""
    locations = field.belief.locations
    if _goes_by_position(survey, field):
        return _look_up(ids_by_position(survey, field.belief), survey, field)

    sensors = _look_up(survey.ids, survey, field)
    # The coordinates of a grid only count its lines, and need not be the problem's.
    if not survey.is_grid:
        check_positions(survey, locations, field.sensors.locations[sensors])
    return sensors


def _goes_by_position(survey: Survey, field: JointGaussian) -> bool:
    """Return whether the survey has no ids, or has coordinates and no id of the problem's."""
    if not survey.ids:
        return True
    if not survey.coordinates or not field.belief.locations.coordinates:
        return False
    known_ids = [*field.sensors.ids, *field.belief.locations.ids]
    return set(survey.ids).isdisjoint(known_ids)


def _look_up(ids: list[str], survey: Survey, field: JointGaussian) -> Ints:
    """Return the candidate for each id. The survey's types complete the ids of locations."""
    position_of = {name: position for position, name in enumerate(field.sensors.ids)}
    sensors = []
    for reading, name in enumerate(ids):
        if name not in position_of and survey.types:
            name = typed_id(name, survey.types[reading])
        if name not in position_of:
            hint = nearest(name, position_of)
            raise InputError(f"{survey.origins[reading]}: the id {shown(name)} is unknown. {hint}")
        sensors.append(position_of[name])
    return np.array(sensors)
