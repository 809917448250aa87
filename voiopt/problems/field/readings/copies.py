"""Rows that were typed twice."""

from voiopt.core.text import count_of
from voiopt.files import Table, as_text


def without_copies(table: Table) -> tuple[Table, list[str]]:
    """A row typed twice would pass for a second reading that agrees exactly with the first."""
    first_rows: dict[tuple[str, ...], int] = {}
    copies = []
    for row, cells in enumerate(table.rows):
        if first_rows.setdefault(tuple(map(as_text, cells)), row) != row:
            copies.append(row)
    if not copies:
        return table, []
    note = (
        f"{table.source}: skipped {count_of(len(copies), 'row')} typed twice, starting with row "
        f"{table.row_numbers[copies[0]]}. A true repeat counts if any cell differs, such as a time."
    )
    return table.only(list(first_rows.values())), [note]
