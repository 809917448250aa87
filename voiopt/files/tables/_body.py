"""Makes a table of a header and the rows under it, which may include units and a total."""

from collections.abc import Set
from typing import Any

from voiopt.core import InputError, shown
from voiopt.core.text import count_of
from voiopt.files.tables._cells import Row, Sheet
from voiopt.files.tables._comments import (
    abbreviates,
    header_without_mark,
    legend_units,
    without_comments,
)
from voiopt.files.tables._headers import as_text, column_key
from voiopt.files.tables._pages import check_later_headers, data_above_remarks, join_pages
from voiopt.files.tables._table import Table

# A last row that starts with one of these sums up the others.
_TOTAL_KEYS = ("total", "totals", "grand_total", "sum", "average")


def table_under_header(
    sheet: Sheet, rows: list[Row], decimal: str | None, expected_keys: Set[str] = frozenset()
) -> Table:
    """Return the table that starts at the first of `rows`.

    Args:
        sheet: Where the rows come from.
        rows: The header, and the rows below it that are not empty.
        decimal: The decimal mark, if the user stated one.
        expected_keys: The keys of columns that the header may name.

    Raises:
        InputError: If there is no data, a row is wider than the header, or pages differ.
    """
    header_row, *body = rows
    rows_above = [row for row in sheet.top_rows() if row.number < header_row.number]
    headers = [as_text(cell) for cell in header_row.cells]
    headers, header_remarks = header_without_mark(headers, rows_above, expected_keys)

    all_above = [*sheet.preamble, *rows_above]
    body = [row for row in body if not row.is_rule()]
    headers, body = join_pages(headers, header_row, body, sheet.source)
    page_remarks = check_later_headers(headers, body, all_above, sheet.source)
    body, comment_remarks = without_comments(body, headers)
    if body and abbreviates(body[0], headers):
        body = body[1:]
    body, margin_remarks = _without_margin_rows(body, headers)

    remarks = [*header_remarks, *page_remarks, *comment_remarks, *margin_remarks]
    if body and _is_total_row(body[-1]):
        total_row = body.pop()
        remarks.append(f"skipped row {total_row.number}, which is a total.")
    if not body:
        raise InputError(f"{sheet.source} has a header and no rows. Add the data below it.")
    remarks += data_above_remarks(headers, body, all_above)

    width = len(headers)
    return Table(
        source=sheet.source,
        headers=headers,
        rows=[_padded_cells(row, width, sheet) for row in body],
        row_numbers=[row.number for row in body],
        decimal=decimal,
        delimiter=sheet.delimiter,
        notes=[*sheet.notes, *(f"{sheet.source}: {remark}" for remark in remarks)],
        legend_units=legend_units(headers, rows_above),
    )


def _without_margin_rows(body: list[Row], headers: list[str]) -> tuple[list[Row], list[str]]:
    """Drop the rows that hold nothing but cells to the right of the last header."""
    if headers[-1]:
        return body, []

    last_named = max((position for position, header in enumerate(headers) if header), default=0)
    in_margin = [row.number for row in body if row.first_filled() > last_named]
    if not in_margin:
        return body, []
    rows = count_of(len(in_margin), "row")
    remark = f"skipped {rows} with nothing under the header, starting with row {in_margin[0]}."
    return [row for row in body if row.first_filled() <= last_named], [remark]


def _is_total_row(row: Row) -> bool:
    label = row.cells[row.first_filled()]
    return column_key(label).rstrip(":") in _TOTAL_KEYS


def _padded_cells(row: Row, width: int, sheet: Sheet) -> list[Any]:
    """Return at least `width` cells, or raise `InputError` if any past that width is filled."""
    shortfall = width - len(row.cells)
    if shortfall == 0:
        return row.cells
    if shortfall > 0:
        return row.cells + [""] * shortfall

    if any(cell != "" for cell in row.cells[width:]):
        raise InputError(
            f"{sheet.source}, row {row.number}: {shown(row.cells)} has more cells than the "
            f"header's {width}. Put quotation marks round any cell that holds {sheet.delimiter!r}."
        )
    return row.cells
