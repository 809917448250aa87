"""A pipe tally may state the wall and the steel only where a joint starts, or where they change."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from voiopt.core import InputError
from voiopt.core.text import value_text
from voiopt.files import Table
from voiopt.problems.crack.listing._cells import is_blank, states_a_size
from voiopt.problems.crack.listing._columns import Columns
from voiopt.problems.crack.listing._defects import is_girth_weld, is_local
from voiopt.problems.crack.listing._headers import Header, Headers
from voiopt.problems.crack.listing._labels import descriptions, first_texts, runs_along_line
from voiopt.problems.crack.listing._roles import PIPE_ROLES, Role
from voiopt.problems.crack.schema import Pipe

_UNITS = {"wall": "mm", "diameter": "mm", "pressure": "MPa"}
# A note names this many rows or types, and counts the rest.
_NAMED = 8


class _Stated(NamedTuple):
    """The row at `position`, of this `type`, has a property of the pipe in these `columns`."""

    position: int
    type: str
    columns: list[Header]


class _Gap(NamedTuple):
    """A row lacks a property, and takes that of `source`, if any, over a nearer row's, if any."""

    source: _Stated | None
    passed_over: _Stated | None


@dataclass(frozen=True)
class Joints:
    """A listing with the pipe's properties carried down.

    Attributes:
        table: The filled table or, if it is not `in_order` of distance, the table as it was.
        gaps: What each row lacked, under its number in the source.
    """

    table: Table
    in_order: bool
    gaps: dict[int, list[_Gap]] = field(default_factory=dict)

    def notes(self, defect_rows: Sequence[int], used: Sequence[Header]) -> list[str]:
        """Say what the defects in these rows took from above, in the columns that were `used`."""
        gaps = [gap for row in defect_rows for gap in self.gaps.get(row, [])]
        sources = [gap.source for gap in gaps if gap.source]
        passed = [gap.passed_over for gap in gaps if gap.passed_over]
        if not self.in_order:
            return _disorder_notes([*sources, *passed])

        notes = []
        sources = [source for source in sources if any(each in used for each in source.columns)]
        if sources:
            types = list(dict.fromkeys(source.type or "no type" for source in sources))
            notes.append(
                f"Where a defect has no {_either(sources)}, it has that of a row above it: "
                f"{value_text(types, most=_NAMED)}."
            )
        if passed:
            rows = sorted({self.table.row_numbers[each.position] for each in passed})
            notes.append(
                f"The {_either(passed)} of a nearer row is not carried down where it is no usable "
                "value, or is a defect's or a fitting's and safer than the pipe's. If it holds for "
                f"the defects below, put it in their rows. Rows: {value_text(rows, most=_NAMED)}."
            )
        return notes


def fill_from_joints(table: Table, headers: Headers, pipe: Pipe) -> Joints:
    """Give each row that lacks a property of the pipe that of the nearest row above with one."""
    in_order = runs_along_line(table, headers)
    rows = [list(row) for row in table.rows]
    gaps: dict[int, list[_Gap]] = {}

    for role in PIPE_ROLES:
        default = getattr(pipe, role.field)
        # A burst model that does without a property does not read its columns.
        if default is None or not role.columns(headers):
            continue
        for position, gap in _gaps(table, headers, role, default):
            gaps.setdefault(table.row_numbers[position], []).append(gap)
            if gap.source and in_order:
                for header in gap.source.columns:
                    rows[position][header.position] = rows[gap.source.position][header.position]
    return Joints(replace(table, rows=rows), in_order, gaps)


def _gaps(table: Table, headers: Headers, role: Role, default: float) -> Iterator[tuple[int, _Gap]]:
    """Yield the position of each row that has no column of `role`, and what stands above it."""
    texts = {header: header.texts(table) for header in role.columns(headers)}
    filled = [
        [header for header, cells in texts.items() if not is_blank(cells[position])]
        for position in range(len(table))
    ]
    stating = [position for position, columns in enumerate(filled) if columns]
    if len(stating) in (0, len(table)):
        return

    values = dict(zip(stating, _values(table.only(stating), headers, role, default), strict=True))
    types = descriptions(table, headers)
    depths = first_texts(table, headers["depth"], preferred=states_a_size)

    of_joint = default
    above = _Gap(source=None, passed_over=None)
    for position, columns in enumerate(filled):
        if not columns:
            yield position, above
            continue

        stated = _Stated(position, types[position], columns)
        value = values[position]
        is_usable = not math.isnan(value)
        is_own = is_local(stated.type, has_depth=states_a_size(depths[position]))
        # A weld's slip is carried down too, so that it is refused where it matters.
        if is_girth_weld(stated.type) or (is_usable and not is_own):
            of_joint = value
            above = _Gap(stated, passed_over=None)
        elif is_usable and not role.is_safer(value, than=of_joint):
            above = _Gap(stated, passed_over=None)
        else:
            # A valve's thick wall says nothing of the pipe after it.
            above = _Gap(above.source, passed_over=stated)


def _values(table: Table, headers: Headers, role: Role, default: float) -> list[float]:
    """Return each row's value in our units, or NaN where it has no usable one."""
    columns = Columns(table, headers)
    try:
        if role.field in _UNITS:
            return list(columns.pipe_property(role.field, _UNITS[role.field], default))
        return list(columns.strength(role.field, default))
    except InputError:
        if len(table) == 1:
            return [math.nan]

    # One bad cell spoils a column, so each distinct row is read alone.
    cells = list(zip(*(header.texts(table) for header in role.columns(headers)), strict=True))
    example_of = {each: position for position, each in enumerate(cells)}
    value_of = {
        each: _values(table.only([position]), headers, role, default)[0]
        for each, position in example_of.items()
    }
    return [value_of[each] for each in cells]


def _disorder_notes(above: list[_Stated]) -> list[str]:
    if not above:
        return []
    return [
        f"The distances fall, so a defect with no {_either(above)} has the problem's, and not that "
        "of a row above it, which may be less safe. Sort the rows by distance."
    ]


def _either(rows: list[_Stated]) -> str:
    return " or ".join(dict.fromkeys(header.text for row in rows for header in row.columns))
