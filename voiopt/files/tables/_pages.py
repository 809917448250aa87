"""A table in pages repeats its header. No page may be lost, or read under the wrong header."""

from itertools import pairwise

from voiopt.core import InputError, shown
from voiopt.core.text import count_of
from voiopt.files.tables._cells import Row
from voiopt.files.tables._headers import as_text, column_key, header_unit
from voiopt.files.tables._marks import unmarked
from voiopt.files.tables._numbers import is_number
from voiopt.files.tables._pieces import phrases, words_with_units
from voiopt.files.tables._unit_rows import split_off_units

# This many rows show what the data look like.
_ROWS_COMPARED = 20


def join_pages(
    headers: list[str], header_row: Row, rows: list[Row], source: str
) -> tuple[list[str], list[Row]]:
    """Return the headers with any units from the row under them, and the rows of every page."""
    repeats = [position for position, row in enumerate(rows) if row.cells == header_row.cells]
    pages = [rows[start + 1 : end] for start, end in pairwise([-1, *repeats, len(rows)])]
    first_page, *other_pages = [_without_places(page) for page in pages if page] or [[]]

    with_units, body = split_off_units(headers, first_page)
    has_units = len(body) < len(first_page)
    for page in other_pages:
        # Otherwise a row of data that holds no digit could pass for units.
        may_have_units = has_units or (bool(page) and page[0].is_marked())
        own_headers, own_rows = (
            split_off_units(headers, page) if may_have_units else (headers, page)
        )
        if has_units and own_headers not in (headers, with_units):
            raise _other_header_error(page[0], source)
        body += own_rows
    return with_units, body


def check_later_headers(
    headers: list[str], body: list[Row], rows_above: list[Row], source: str
) -> list[str]:
    """Return a remark if a comment among the data may head a page of other columns.

    Raises:
        InputError: If one has the same columns, in another order or in other units.
    """
    start = next((row.number for row in body if not row.is_marked()), None)
    comments = [row for row in body if row.is_marked() and start and row.number > start]
    # Each page may repeat the remarks above the first.
    preamble = {_words(row) for row in rows_above}
    named = [header for header in headers if unmarked(header)]
    keys = _keys(named)

    remarks = []
    for row in comments:
        names = _names(row, len(named))
        if any(map(is_number, names)):
            continue
        own_keys = _keys(names)
        is_like_header = 2 * len(set(own_keys) & set(keys)) > len(keys)
        if not is_like_header or _words(row) in preamble:
            continue
        if sorted(own_keys) != sorted(keys):
            remarks.append(
                f"row {row.number} is skipped as a comment, but looks like another header. "
                "If it is one, put the rows under it in a file of their own."
            )
        elif own_keys != keys or any(map(_units_differ, names, named)):
            raise _other_header_error(row, source)
    return remarks[:1]


def data_above_remarks(headers: list[str], body: list[Row], rows_above: list[Row]) -> list[str]:
    """Return a remark if any row above the header looks like data, and not like a title."""
    usual = [row for row in body[:_ROWS_COMPARED] if _count_numbers(row)] or body[:_ROWS_COMPARED]
    least_numbers = min(map(_count_numbers, usual))
    least_filled = min(map(Row.count_filled, usual))
    keys = set(_keys(headers)) - {""}

    lost = []
    is_under_a_header = False
    for row in rows_above:
        numbers = _count_numbers(row)
        filled = row.count_filled()
        if not numbers and filled > 1 and keys & set(_keys(list(map(as_text, row.cells)))):
            is_under_a_header = True
            continue
        if _is_comment(row) or not (numbers or filled > 1):
            continue

        is_shaped_as_data = numbers >= least_numbers and least_filled <= filled <= len(headers)
        is_only_numbers = numbers == filled > 1
        is_in_another_table = is_under_a_header and numbers > 0
        if is_shaped_as_data or is_only_numbers or is_in_another_table:
            lost.append(row.number)

    if not lost:
        return []
    return [
        f"skipped {count_of(len(lost), 'row')} above the header that may be data, starting with "
        f"row {lost[0]}. To read such rows, put one header above them all."
    ]


def _without_places(page: list[Row]) -> list[Row]:
    """Abaqus says under each header where in the element it was read, as "@Loc 1"."""
    are_places = all(as_text(cell).startswith("@Loc") for cell in page[0].cells if cell != "")
    return page[1:] if are_places else page


def _other_header_error(row: Row, source: str) -> InputError:
    return InputError(
        f"{source}, row {row.number}: {shown(' '.join(_words(row)))} starts a page whose columns "
        "differ in order or in units from the first. Give every page the same header."
    )


def _names(comment: Row, count: int) -> list[str]:
    """Return the names in a comment, if it can be cut into that many."""
    first, *others = map(as_text, comment.cells)
    text = unmarked(first)
    ways = [[name for name in (text, *others) if name]]
    if not any(others):
        ways += [
            [part.text.rstrip(",;") for part in cut(text)] for cut in (phrases, words_with_units)
        ]
    return next((names for names in ways if len(names) == count), [])


def _keys(names: list[str]) -> list[str]:
    return [column_key(unmarked(name)) for name in names]


def _units_differ(name: str, header: str) -> bool:
    units = {header_unit(name), header_unit(header)}
    return len(units - {""}) > 1


def _words(row: Row) -> tuple[str, ...]:
    return tuple(" ".join(map(as_text, row.cells)).split())


def _count_numbers(row: Row) -> int:
    return sum(is_number(as_text(cell).removesuffix("%").strip()) for cell in row.cells)


def _is_comment(row: Row) -> bool:
    """An id such as #3 starts with a mark too."""
    return row.is_marked() and not (unmarked(row.cells[0]) and len(row.cells[0].split()) == 1)
