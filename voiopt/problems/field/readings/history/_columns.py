"""Gives each column of a sheet its role, or asks which column has it."""

from dataclasses import dataclass, field
from string import digits
from typing import NamedTuple

from voiopt.core import InputError, nearest, shown
from voiopt.files import Table, column_key, dates_by_order, is_unit
from voiopt.problems.field.readings.history._cells import Column
from voiopt.problems.field.readings.history._names import (
    is_of_another_occasion,
    length_unit,
    meaning_of,
    role_of,
)
from voiopt.problems.field.readings.history._top import is_date
from voiopt.problems.field.schema import AXES, ReadingsTable

_ROLES = ("id", "group", *AXES, "date", "value", "limit", "nominal", "unit", "sensor")
_ROLES_WITH_A_FLAG = ("id", "group", *AXES, "date", "value", "limit")
# These tell points apart, if the id and the group do not.
_DETAIL_ROLES = ("group", "id", "detail", "x")
_PLAIN_NAMES = (*_ROLES, "thickness", "reading")
# A column that only counts the repeats.
_COUNTER = "number"
CLOCK_HOURS = frozenset({"3", "6", "9", "12"})


class Readings(NamedTuple):
    """A column of readings, with the date or the point that its header gives them."""

    position: int
    time: str = ""
    point: str = ""


@dataclass
class Columns:
    """What is known of the columns of a table, by their positions.

    Attributes:
        table: The table.
        roles: The column that has each role.
        named: The columns that the user named, for any purpose.
        readings: The columns that hold readings.
    """

    table: Table
    roles: dict[str, int]
    named: set[int]
    readings: list[Readings] = field(default_factory=list)

    def spare(self, *roles: str) -> list[int]:
        """Return the columns not yet in use: all, or those whose names suggest these roles."""
        used = {*self.roles.values(), *(column.position for column in self.readings)}
        return [
            position
            for position, header in enumerate(self.table.headers)
            if position not in used and (not roles or role_of(header) in roles)
        ]

    def at(self, position: int) -> Column:
        """Return the column at a position."""
        return Column(self.table, position)

    def details(self) -> list[int]:
        """Return the columns that may tell apart several points under one id."""
        return self.spare(*_DETAIL_ROLES)

    def has_places(self) -> bool:
        """Return whether an id or a coordinate is known."""
        return any(role in self.roles for role in ("id", *AXES))

    def question(self, role: str, positions: list[int]) -> InputError:
        """Return the error that asks which of these columns has a role."""
        names = [self.at(position).name for position in positions]
        remedy = f"Name it with --{role}." if role in _ROLES_WITH_A_FLAG else "Remove the others."
        return InputError(
            f"{self.table.source}: which column holds the {role}? {remedy} {nearest('', names)}"
        )


def named_columns(table: Table, options: ReadingsTable, limit_column: str | None) -> Columns:
    """Return the roles that the user stated, and those that the usual names show."""
    stated = {role: getattr(options, role, None) for role in _ROLES} | {"limit": limit_column}
    roles = {role: table.column_named(name) for role, name in stated.items() if name}
    chosen_by = map(table.column_named, [*options.where, *options.survey])
    columns = Columns(table, roles, named={*roles.values(), *chosen_by})

    for role in _ROLES:
        if role not in roles:
            _take_by_name(columns, role)
    return columns


def check_one_date_column(columns: Columns) -> None:
    """Refuse pairs such as "Date 1, Thickness 1, Date 2, Thickness 2", unless one is chosen."""
    headers = columns.table.headers
    numbered = [
        header
        for position, header in enumerate(headers)
        if role_of(header.rstrip(digits)) == "date" and header[-1] in digits
        if any(map(is_date, columns.at(position).sample()))
    ]
    if len(numbered) > 1 and "value" not in columns.roles:
        raise InputError(
            f"{columns.table.source} has a column of dates for each visit, as {shown(numbered[0])} "
            f"and {shown(numbered[1])}. Give each reading its own row, or put the dates in the "
            "headers."
        )


def find_dates(columns: Columns) -> None:
    """Take the one column that is full of dates, if no name showed it."""
    headers = columns.table.headers
    spare = [place for place in columns.spare() if not is_of_another_occasion(headers[place])]
    dated = [position for position in spare if _holds_dates(columns.at(position))]
    if len(dated) > 1:
        raise columns.question("date", dated)
    if dated:
        columns.roles["date"] = dated[0]


def find_places(columns: Columns) -> None:
    """Take the labels at the side as ids, if no name showed any, or raise `InputError`."""
    if columns.has_places():
        return
    headers = columns.table.headers
    filled = [position for position in columns.spare() if columns.at(position).sample()]
    labels = [place for place in filled if not headers[place] or not columns.at(place).is_numeric()]
    positions = [position for position in labels if role_of(headers[position]) == "x"]
    # Beside dates across the top, the first column holds labels even if they are numbers.
    at_the_side = [0] if 0 in filled and columns.readings[0].time else []
    candidates = positions or labels or at_the_side
    if len(candidates) == 1:
        columns.roles["id"] = candidates[0]
        if not headers[candidates[0]] and columns.at(candidates[0]).is_numeric():
            columns.roles["x"] = candidates[0]
    elif not all(column.point for column in columns.readings):
        raise InputError(
            f"{columns.table.source} has no column id or x. Name one with --x or --id. "
            f"{nearest('', filter(None, headers))}"
        )


def choice_notes(columns: Columns) -> list[str]:
    """Say which column was taken for what, unless that is plain, and which were left."""
    headers = columns.table.headers
    taken = [
        f"{shown(columns.at(position).name)} as the {role}"
        for role, position in columns.roles.items()
        if position not in columns.named and column_key(headers[position]) not in _PLAIN_NAMES
    ]
    points = [shown(headers[column.position]) for column in columns.readings if column.point]
    times = [column.time for column in columns.readings if column.time]
    unused = [
        shown(columns.at(position).name)
        for position in columns.spare()
        if position not in columns.named and column_key(headers[position]) != _COUNTER
        if position not in columns.details()
        if headers[position] or columns.at(position).sample()
    ]

    sentences = []
    if taken:
        sentences.append(f"Took {', '.join(taken)}.")
    if points:
        sentences.append(f"Took each of {', '.join(points)} as the readings of its own point.")
    if times:
        sentences.append(f"Took the headers from {times[0]} to {times[-1]} as the dates.")
    if unused:
        sentences.append(f"Did not use {', '.join(unused)}.")
    return [f"{columns.table.source}: {' '.join(sentences)}"] if sentences else []


def _take_by_name(columns: Columns, role: str) -> None:
    ranks = {}
    for position in columns.spare():
        meaning = meaning_of(columns.table.headers[position])
        if meaning and _can_be(columns, position, role, usual_role=meaning.role):
            ranks[position] = meaning.rank

    best = [position for position, rank in ranks.items() if rank == min(ranks.values())]
    if len(best) > 1:
        raise columns.question(role, best)
    if best:
        columns.roles[role] = best[0]


def _can_be(columns: Columns, position: int, role: str, *, usual_role: str) -> bool:
    """Return whether the cells of a column bear out its name."""
    column = columns.at(position)
    if usual_role == "id" and length_unit(column.name):
        usual_role = "x"
    if usual_role != role:
        return False

    if role in AXES:
        may_be_clock = "id" in columns.roles and role != column.name and not column.unit()
        sample = column.sample()
        if may_be_clock and set(sample) == CLOCK_HOURS:
            return False
        # Cells such as "3 m" are meant as a coordinate, and reading them says what is wrong.
        return column.is_numeric() or (bool(sample) and all(map(length_unit, sample)))
    if role == "unit":
        # A plant has units too.
        return any(map(is_unit, column.sample()))
    return role == "value" or bool(column.sample())


def _holds_dates(column: Column) -> bool:
    sample = column.sample()
    return bool(sample) and all(map(dates_by_order, sample))
