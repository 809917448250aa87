"""Drops the lone cells that lie far outside a sheet's table."""

from string import ascii_uppercase

from voiopt.core.text import count_of
from voiopt.files.tables._cells import Row
from voiopt.files.tables._sparse import Block

# A cell is a stray if it is alone in its column, and this many empty ones lie before that.
_STRAY_COLUMN_GAP = 20
# So is one alone in its row, this far below the last row that holds more.
_STRAY_ROW_GAP = 1_000


def without_strays(block: Block, source: str) -> tuple[list[Row], list[str]]:
    """Return the rows and columns that hold anything but strays, and a note if there were any."""
    rows = [row for row in block.rows if row.count_filled() > 0]
    strays = []

    kept: list[int] = []
    for position, column in enumerate(block.columns):
        filled_rows = (row.number for row in rows if row.cells[position] != "")
        first_row = next(filled_rows, None)
        if first_row is None:
            continue
        is_far = bool(kept) and column - block.columns[kept[-1]] > _STRAY_COLUMN_GAP
        if is_far and next(filled_rows, None) is None:
            strays.append(_cell_name(first_row, column))
        else:
            kept.append(position)

    if len(kept) < len(block.columns):
        narrowed = (Row(row.number, [row.cells[position] for position in kept]) for row in rows)
        rows = [row for row in narrowed if row.count_filled() > 0]

    end = _end_of_table(rows)
    for row in rows[end:]:
        strays.append(_cell_name(row.number, block.columns[kept[row.first_filled()]]))

    if not strays:
        return rows, []
    cells = count_of(len(strays), "stray cell")
    return rows[:end], [f"{source}: ignored {cells} far from the table, such as {strays[0]}."]


def _end_of_table(rows: list[Row]) -> int:
    """Return the position of the first row of the strays at the bottom, or else the length."""
    end = len(rows)
    for position in range(len(rows) - 1, 0, -1):
        if rows[position].count_filled() > 1:
            break
        if rows[position].number - rows[position - 1].number > _STRAY_ROW_GAP:
            end = position
    return end


def _cell_name(row: int, column: int) -> str:
    letters = ""
    while column >= 0:
        column, letter = divmod(column, len(ascii_uppercase))
        letters = ascii_uppercase[letter] + letters
        column -= 1
    return f"{letters}{row}"
