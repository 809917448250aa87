"""Readings as a table gives them, before they are matched to any problem."""

from dataclasses import dataclass

from voiopt.core import Floats


@dataclass(frozen=True, kw_only=True)
class Survey:
    """T readings. `ids`, `types` and `coordinates` are empty where the table has none.

    Attributes:
        values: The readings, shape (T,).
        origins: Where each one stands in its file, for messages.
        survey_names: The survey that each belongs to, since one table may hold several.
        ids: The id of each one's location or candidate.
        types: The type of sensor that gave each.
        coordinates: Their coordinates along each axis, shape (T,).
        value_unit: The unit of the values, or "" if none was stated.
        axis_units: The unit of each axis, or "".
        is_grid: Whether the ids and coordinates were both made from the labels of a grid.
        notes: What was guessed or skipped.
    """

    values: Floats
    origins: list[str]
    survey_names: list[str]
    ids: list[str]
    types: list[str]
    coordinates: dict[str, Floats]
    value_unit: str
    axis_units: dict[str, str]
    is_grid: bool
    notes: list[str]
