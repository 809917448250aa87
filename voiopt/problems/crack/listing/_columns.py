"""The values in the columns of a listing, checked and in our units."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from statistics import NormalDist

import numpy as np

from voiopt.core import Floats, InputError
from voiopt.core.text import value_text
from voiopt.files import Table, conversion
from voiopt.problems.crack.listing._cells import is_a_size, is_blank, states_a_size
from voiopt.problems.crack.listing._headers import Header, Headers
from voiopt.problems.crack.listing._steel import grade_strength, strength_unit

# A column with no unit that is this many times off the problem's value is in another unit.
_IMPLAUSIBLE_FACTOR = 5
# A depth may equal the wall, even after both are converted and rounded.
_WALL_TOLERANCE = 1e-9
# Vendors state a sizing tolerance at this certainty, unless they say otherwise.
_USUAL_CERTAINTY = 0.8
# The signs round a number in a cell such as "±10%".
_SIGNS = re.compile(r"^(?:±|\+/?-)\s*|\s*%$")
# A note names this many rows, and counts the rest.
_ROWS_NAMED = 8


@dataclass(frozen=True)
class _Part:
    """The `rows` that take a value from one column, and the `table` of just those."""

    header: Header
    rows: list[int]
    table: Table

    @property
    def unit(self) -> str:
        """The header's unit, or "%" if the cells carry that sign."""
        signed = [text.endswith("%") for text in self.header.texts(self.table)]
        unit = self.header.unit
        if all(signed) and (not unit or "%" in unit):
            return "%"
        if ("%" in unit and "mm" in unit) or (any(signed) and "%" not in unit):
            raise self.error(0, "The column mixes % with a length. Give each unit its own column.")
        return unit

    def numbers(self) -> Floats:
        """Return the cells as numbers above 0."""
        rows = [list(row) for row in self.table.rows]
        for row in rows:
            if isinstance(cell := row[self.header.position], str):
                row[self.header.position] = _SIGNS.sub("", cell)
        values = replace(self.table, rows=rows).numbers(self.header.text)
        self.refuse(values <= 0, "Give a value above 0.")
        return values

    def convert(self, source: str, target: str) -> Floats:
        """Return the numbers, which are in the unit `source`, in `target`."""
        what = f"{self.table.source}: {self.header.text}"
        return conversion(source, target, what, key="") * self.numbers()

    def shares(self) -> Floats:
        """Return percentages as shares of 1."""
        percentages = self.numbers()
        if percentages.max() <= 1:
            raise self.error(0, "No value is above 1%, so these may be fractions. Give 35 for 35%.")
        return percentages / 100

    def refuse(self, refused: np.ndarray, remedy: str) -> None:
        """Raise `InputError` for the first row that is `refused`."""
        if refused.any():
            raise self.error(int(refused.argmax()), remedy)

    def error(self, row: int, remedy: str) -> InputError:
        return self.table.error(row, self.header.text, remedy)


class Columns:
    """Reads the columns of a table of N sized defects by our names for them.

    Each row takes the first column of a name in which it has a value. Arrays have shape (N,).

    Attributes:
        notes: A sentence for each thing that has been assumed so far.
        used: The columns that have given a value so far, under our names.
    """

    def __init__(self, table: Table, headers: Headers) -> None:
        self._table = table
        self._headers = headers
        self.notes: list[str] = []
        self.used: dict[str, list[Header]] = {}

    def depths(self, walls: Floats) -> Floats:
        """Return the depths in mm, which may be listed as percentages of `walls`."""
        depths = self._unknown()
        for part in self._parts("depth", is_a_size):
            own_walls = walls[part.rows]
            in_mm = self._size(part, whole=own_walls, assumed="mm")
            part.refuse(
                in_mm > own_walls * (1 + _WALL_TOLERANCE),
                "That is deeper than the wall. If it is a percentage, put [%] in the header.",
            )
            depths[part.rows] = in_mm
        return depths

    def lengths(self) -> Floats:
        """Return the lengths in mm."""
        lengths = self._unknown()
        for part in self._parts("length", is_a_size):
            lengths[part.rows] = part.convert(self._unit(part, assumed="mm"), "mm")
        return lengths

    def pipe_property(self, key: str, unit: str, default: float) -> Floats:
        """Return an optional column that replaces the pipe's own value, `default`, row by row."""
        values = self._unknown()
        for part in self._parts(key):
            stated = part.convert(self._unit(part, assumed=unit), unit)
            factor = np.median(stated) / default
            is_far = not 1 / _IMPLAUSIBLE_FACTOR < factor < _IMPLAUSIBLE_FACTOR
            if is_far and key == "diameter":
                remedy = f"That is far from the pipe's {default:g} {unit}."
                raise part.error(0, f"{remedy} If it is not the pipe's, rename the column.")
            if is_far and not part.unit:
                remedy = f"That is far from the pipe's {default:g} {unit}."
                raise part.error(0, f"{remedy} Put its unit in the header.")
            values[part.rows] = stated
        return self._completed(key, values, default, unit)

    def strength(self, key: str, default: float) -> Floats:
        """Return a strength of the steel in MPa. The yield strength may follow from a grade."""
        values = self._unknown()
        for part in self._parts(key):
            texts = part.header.texts(part.table)
            if key == "yield_strength" and any(text[0].isalpha() for text in texts):
                values[part.rows] = _of_grades(part)
                continue
            likely_unit = strength_unit(float(np.median(part.numbers()))) or "MPa"
            stated = part.convert(self._unit(part, assumed=likely_unit), "MPa")
            part.refuse(
                np.array([strength_unit(value) != "MPa" for value in stated]),
                "No pipe steel has that strength. Check the unit in the header.",
            )
            values[part.rows] = stated

        if key == "yield_strength":
            for part in self._parts("grade", rows=np.flatnonzero(np.isnan(values)).tolist()):
                values[part.rows] = _of_grades(part)
        return self._completed(key, values, default, "MPa")

    def sizing_sd(self, size: str, whole: Floats, default: float) -> Floats:
        """Return the sd of a listed `size`, in mm, from a tolerance that may be in % of `whole`."""
        key = f"{size}_tolerance"
        size_unit = self.used[size][0].unit or "mm"

        values = self._unknown()
        for part in self._parts(key, states_a_size):
            stated = self._size(part, whole=whole[part.rows], assumed=size_unit)
            values[part.rows] = stated / self._sds_in_tolerance(part.header)
        return self._completed(key, values, default, "mm as an sd")

    def cost(self, key: str, default: float) -> Floats:
        """Return an optional column that replaces the problem's cost, `default`, row by row."""
        values = self._unknown()
        for part in self._parts(key):
            values[part.rows] = part.numbers()
        return self._completed(key, values, default, unit="")

    def note_rows(self, chosen: np.ndarray, text: str) -> None:
        """Add a note that ends with the numbers of the `chosen` rows, if there are any."""
        rows = [self._table.row_numbers[row] for row in np.flatnonzero(chosen).tolist()]
        if rows:
            self.notes.append(f"{text} Rows: {value_text(rows, most=_ROWS_NAMED)}.")

    def _unknown(self) -> Floats:
        return np.full(len(self._table), np.nan)

    def _parts(
        self,
        key: str,
        has_value: Callable[[str], bool] = lambda text: not is_blank(text),
        rows: list[int] | None = None,
    ) -> Iterator[_Part]:
        """Share out the `rows`, by default all, among the columns of a name."""
        left = list(range(len(self._table))) if rows is None else rows
        for header in self._headers[key]:
            texts = header.texts(self._table)
            filled = [row for row in left if has_value(texts[row])]
            left = [row for row in left if not has_value(texts[row])]
            if filled:
                self.used.setdefault(key, []).append(header)
                yield _Part(header, filled, header.alone_in(self._table).only(filled))

    def _unit(self, part: _Part, *, assumed: str) -> str:
        if not part.unit:
            source = self._table.source
            self.notes.append(
                f"{source}: {part.header.text} has no unit, and is taken as {assumed}."
            )
        return part.unit or assumed

    def _size(self, part: _Part, *, whole: Floats, assumed: str) -> Floats:
        unit = self._unit(part, assumed=assumed)
        return part.shares() * whole if "%" in unit else part.convert(unit, "mm")

    def _sds_in_tolerance(self, header: Header) -> float:
        if header.name.endswith(("sd", "noise")):
            return 1.0

        certainty = header.certainty or _USUAL_CERTAINTY
        sds = NormalDist().inv_cdf((1 + certainty) / 2)
        if header.certainty is None:
            self.notes.append(
                f"{header.text} is taken to hold with {certainty:.0%} certainty, so it is "
                f'{sds:.2f} sd. For another, put such words as "at 90%" in the header.'
            )
        return sds

    def _completed(self, key: str, values: Floats, default: float, unit: str) -> Floats:
        """Give the problem's value to each row that has none."""
        missing = np.isnan(values)
        if not missing.all():
            usual = f"{default:g} {unit}".rstrip()
            name = key.replace("_", " ")
            self.note_rows(missing, f"Where no {name} is listed, it is the problem's {usual}.")
        return np.where(missing, default, values)


def _of_grades(part: _Part) -> Floats:
    strengths = [grade_strength(text) for text in part.header.texts(part.table)]
    part.refuse(
        np.array([strength is None for strength in strengths]),
        "Give a grade such as X52 or L360, or add a column SMYS [MPa].",
    )
    return np.array(strengths)
