"""Where two columns could give one thing: which was taken, and whether the other is less safe."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from shlex import quote

from voiopt.core import InputError
from voiopt.core.text import value_text
from voiopt.files import Table
from voiopt.problems.crack.listing._cells import states_a_size
from voiopt.problems.crack.listing._columns import Columns
from voiopt.problems.crack.listing._features import Feature
from voiopt.problems.crack.listing._headers import Header, Headers
from voiopt.problems.crack.listing._roles import ROLES, Role

# An option of the same name chooses each of these columns.
_WITH_OPTION = ("depth", "length", "wall", "pressure", "id")
# A note names this many rows, and counts the rest.
_ROWS_NAMED = 8


@dataclass(frozen=True)
class Rivals:
    """A `table` of sized defects, the `features` that it gave, and the function that `read` it."""

    table: Table
    headers: Headers
    features: Sequence[Feature]
    read: Callable[[Columns], list[Feature]]

    def notes(self) -> list[str]:
        """Return a note on each column that gave way to another, the less safe ones first."""
        alarming: list[str] = []
        plain: list[str] = []
        for role in ROLES:
            if getattr(self.features[0], role.field) is None:
                continue
            for (taken, other), rows in self._contested(role).items():
                warning = self._warning(role, other, rows)
                notes = alarming if warning else plain
                notes.append(_note(role.keys[0], taken, other, warning))

        for key in ("id", "distance"):
            columns = self.headers[key]
            plain += [_note(key, columns[0], other, warning="") for other in columns[1:]]
        return alarming + plain

    def _contested(self, role: Role) -> dict[tuple[Header, Header], list[int]]:
        """Return the rows in which the first of two columns was taken over the second."""
        texts = {header: header.texts(self.table) for header in role.columns(self.headers)}
        contested: dict[tuple[Header, Header], list[int]] = {}
        if len(texts) < 2:
            return contested

        for row in range(len(self.table)):
            taken = next((each for each in texts if role.has_value(texts[each][row])), None)
            for other, cells in texts.items():
                # A bound such as ">80" is never taken, and may be the worse.
                is_stated = role.has_value(cells[row]) or states_a_size(cells[row])
                if taken and other is not taken and is_stated:
                    contested.setdefault((taken, other), []).append(row)
        return contested

    def _warning(self, role: Role, other: Header, rows: list[int]) -> str:
        """Say in which of the `rows` the `other` column is less safe, or return ""."""
        texts = other.texts(self.table)
        key = role.keys[0]
        preferring_other = {**self.headers, key: [other, *self.headers[key]]}
        try:
            instead = self.read(Columns(self.table.only(rows), preferring_other))
        except InputError:
            return ", which cannot be read in its place, and may be less safe"

        worse = []
        bounds = []
        for row, feature in zip(rows, instead, strict=True):
            taken = getattr(self.features[row], role.field)
            if not role.has_value(texts[row]):
                bounds.append(row)
            elif role.is_safer(taken, than=getattr(feature, role.field)):
                worse.append(row)

        findings = []
        if worse:
            findings.append(f"is less safe in {self._rows_text(worse)}")
        if bounds:
            findings.append(f"may be less safe in {self._rows_text(bounds)}")
        return f", which {' and '.join(findings)}" if findings else ""

    def _rows_text(self, rows: list[int]) -> str:
        numbers = [self.table.row_numbers[row] for row in rows]
        noun = "row" if len(rows) == 1 else "rows"
        return f"{noun} {value_text(numbers, most=_ROWS_NAMED)}"


def _note(key: str, taken: Header, other: Header, warning: str) -> str:
    taken_text = " ".join(taken.text.split())
    other_text = " ".join(other.text.split())
    if key in _WITH_OPTION and taken_text != other_text:
        remedy = f"give --{key} {quote(other_text)}"
    else:
        remedy = f"rename or remove {taken_text!r}"
    return (
        f"The {key.replace('_', ' ')} is taken from {taken_text!r}, and not from "
        f"{other_text!r}{warning}. To take that one, {remedy}."
    )
