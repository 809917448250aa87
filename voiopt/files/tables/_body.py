"""Makes a table of a header and the rows under it, which may include units and a total."""

from itertools import zip_longest
from typing import Any

from voiopt.core import InputError, shown
from voiopt.files.tables._cells import Row, Sheet
from voiopt.files.tables._headers import as_text, column_key
from voiopt.files.tables._table import Table
from voiopt.files.tables._units import is_unit

# A last row that starts with one of these sums up the others.
_TOTAL_KEYS = ("total", "totals", "grand_total", "sum", "average")


def table_under_header(sheet: Sheet, rows: list[Row], decimal: str | None) -> Table:
    """Return the table that starts at the first of `rows`.

    Args:
        sheet: Where the rows come from.
        rows: The header, and the rows below it that are not empty.
        decimal: The decimal mark, if the user stated one.

    Raises:
        InputError: If there is no data, or a row is wider than the header.
    """
    header_row, *body = rows
    headers = [as_text(cell) for cell in header_row.cells]
    notes = list(sheet.notes)

    if body and _is_units_row(body[0]):
        units_row = body.pop(0)
        headers = _headers_with_units(headers, units_row)
    if body and _is_total_row(body[-1]):
        total_row = body.pop()
        notes.append(f"{sheet.source}: skipped row {total_row.number}, which is a total.")
    if not body:
        raise InputError(f"{sheet.source} has a header and no rows. Add the data below it.")

    width = len(headers)
    return Table(
        source=sheet.source,
        headers=headers,
        rows=[_padded_cells(row, width, sheet) for row in body],
        row_numbers=[row.number for row in body],
        decimal=decimal,
        delimiter=sheet.delimiter,
        notes=notes,
    )


def _bare_unit(cell: Any) -> str:
    """Return a unit without its brackets. A dash, which says that there is no unit, gives ""."""
    return as_text(cell).strip("[]() ").strip("-")


def _is_units_row(row: Row) -> bool:
    """Return whether a row has no digits, and has a unit or else nothing but dashes."""
    texts = [as_text(cell) for cell in row.cells]
    if any(character.isdigit() for character in "".join(texts)):
        return False

    stated = [text for text in texts if _bare_unit(text)]
    if not stated:
        return "-" in texts
    return any(_looks_like_unit(text) for text in stated)


def _looks_like_unit(text: str) -> bool:
    return text.startswith(("[", "(")) or is_unit(_bare_unit(text))


def _headers_with_units(headers: list[str], units_row: Row) -> list[str]:
    units = [_bare_unit(cell) for cell in units_row.cells[: len(headers)]]
    return [_with_unit(header, unit) for header, unit in zip_longest(headers, units, fillvalue="")]


def _with_unit(header: str, unit: str) -> str:
    """Add a unit to a header, unless the header has it in brackets already."""
    _, _, bracketed = header.replace("(", "[").partition("[")
    if not header or not unit or unit in bracketed:
        return header
    return f"{header} [{unit}]"


def _is_total_row(row: Row) -> bool:
    label = row.cells[row.first_filled()]
    return column_key(label).rstrip(":") in _TOTAL_KEYS


def _padded_cells(row: Row, width: int, sheet: Sheet) -> list[Any]:
    """Return at least `width` cells, or raise `InputError` if any past that width is filled."""
    shortfall = width - len(row.cells)
    if shortfall >= 0:
        return row.cells + [""] * shortfall

    if any(cell != "" for cell in row.cells[width:]):
        raise InputError(
            f"{sheet.source}, row {row.number}: {shown(row.cells)} has more cells than the "
            f"header's {width}. Put quotation marks round any cell that holds {sheet.delimiter!r}."
        )
    return row.cells
