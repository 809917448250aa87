"""Finds the readings of a sheet: in one column, under dates, or under the names of points."""

from voiopt.core import InputError, shown
from voiopt.files import is_number
from voiopt.problems.field.readings.history._columns import CLOCK_HOURS, Columns, Readings
from voiopt.problems.field.readings.history._names import (
    is_of_another_occasion,
    role_of,
    without_unit,
)
from voiopt.problems.field.readings.history._top import are_rising, is_date, time_in

_LEAST_ROLES = ("least", "least reading")


def find_readings(columns: Columns) -> None:
    """Set the columns of readings, or raise `InputError` if they cannot be told."""
    value = columns.roles.get("value")
    side_by_side = [] if value in columns.named else _under_dates(columns) or _under_points(columns)
    if side_by_side:
        columns.roles.pop("value", None)
        columns.readings = side_by_side
    else:
        value = _sole_value(columns) if value is None else value
        columns.roles["value"] = value
        has_dates = "date" in columns.roles
        time = "" if has_dates else time_in(columns.table.headers[value])
        columns.readings = [Readings(value, time=time if is_date(time) else "")]
    _settle_least(columns)


def _under_dates(columns: Columns) -> list[Readings]:
    headers = columns.table.headers
    timed = [Readings(position, time=time_in(headers[position])) for position in columns.spare()]
    timed = [column for column in timed if column.time]
    times = [column.time for column in timed]
    if len(times) < 2:
        return []

    if all(map(is_date, times)):
        if columns.roles.get("date") in columns.named:
            return []
        columns.roles.pop("date", None)
        return timed
    if "date" in columns.roles or "value" in columns.roles:
        return []
    if set(times) == CLOCK_HOURS:
        return []
    if any(map(is_date, times)) and not all(map(is_number, times)):
        stray = next(time for time in times if not is_date(time))
        raise InputError(
            f"{columns.table.source}: the header {shown(stray)} stands among dates. Give its date."
        )
    return timed if are_rising(times) else []


def _under_points(columns: Columns) -> list[Readings]:
    headers = columns.table.headers
    spare = [place for place in columns.spare() if headers[place] and place not in columns.named]
    if "value" in columns.roles:
        return []

    if "date" in columns.roles and _has_dates_at_the_side(columns):
        points = [place for place in spare if role_of(headers[place]) in ("", "point")]
        points = [place for place in points if columns.at(place).is_numeric()]
    else:
        points = [place for place in spare if _is_a_point(headers[place])]
    if len(points) < 2:
        return []
    return [Readings(position, point=without_unit(headers[position])) for position in points]


def _has_dates_at_the_side(columns: Columns) -> bool:
    """Return whether no column names places, and each row has a date of its own."""
    if columns.has_places():
        return False
    keys = [columns.roles[role] for role in ("group", "date") if role in columns.roles]
    labels = list(zip(*(columns.at(position).texts() for position in keys), strict=True))
    return 2 * len(set(labels)) > len(labels)


def _is_a_point(header: str) -> bool:
    name = without_unit(header).rstrip("°")
    return role_of(header) == "point" or (name.isdecimal() and not is_date(name))


def _sole_value(columns: Columns) -> int:
    headers = columns.table.headers
    numeric = [
        position
        for position in columns.spare("", "point", *_LEAST_ROLES)
        if headers[position] and position not in columns.named
        if not is_of_another_occasion(headers[position]) and columns.at(position).is_numeric()
    ]
    least = [position for position in numeric if role_of(headers[position]) in _LEAST_ROLES]
    measured = [position for position in least if role_of(headers[position]) == "least reading"]
    is_settled = "limit" in columns.roles
    candidates = measured or (least if is_settled else []) or numeric
    if len(candidates) != 1:
        raise columns.question("value", candidates or columns.spare())
    return candidates[0]


def _settle_least(columns: Columns) -> None:
    """Take a column such as "Min thickness" as the limit, if it plainly is no reading."""
    value = columns.roles.get("value")
    for position in columns.spare(*_LEAST_ROLES):
        column = columns.at(position)
        if not column.is_numeric() or _repeats_a_reading(columns, position):
            continue
        may_be_limit = "limit" not in columns.roles and role_of(column.name) == "least"
        if may_be_limit and (value is None or _is_fixed(columns, position)):
            columns.roles["limit"] = position
        elif value is not None and value not in columns.named:
            raise InputError(
                f"{columns.table.source}: {shown(column.name)} may be the least reading or the "
                "limit. Name the readings with --value, and any column of limits with --limit."
            )


def _repeats_a_reading(columns: Columns, position: int) -> bool:
    rows = columns.table.rows
    places = [column.position for column in columns.readings]
    repeats = sum(any(row[position] == row[place] for place in places) for row in rows)
    return 2 * repeats > len(rows)


def _is_fixed(columns: Columns, position: int) -> bool:
    """Return whether a column keeps its value at each place, and many rows share a value."""
    keys = [columns.roles[role] for role in ("group", "id", "x") if role in columns.roles]
    rows = [row for row in columns.table.rows if row[position] != ""]
    places = [tuple(row[key] for key in keys) for row in rows]
    cells = [row[position] for row in rows]
    is_constant = len(set(zip(places, cells, strict=True))) == len(set(places))
    return is_constant and 2 * len(set(cells)) <= len(cells)
