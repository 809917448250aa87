"""Reads and checks a listing."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from voiopt.core import InputError
from voiopt.files import Table, check_table_input, read_table
from voiopt.problems.crack.listing._columns import Columns, expected_headers, find_headers
from voiopt.problems.crack.listing._defects import Triage, metal_loss_notes, triage
from voiopt.problems.crack.listing._features import Feature, ListedCrack, Listing
from voiopt.problems.crack.schema import CrackSettings

# Every row is held in memory, and appraised in milliseconds.
_MAX_ROWS = 200_000


def read_listing(
    source: Any,
    settings: CrackSettings,
    named_columns: Mapping[str, str | None],
    *,
    where: Mapping[str, Any],
) -> Listing:
    """Read a listing, or raise `InputError`.

    Args:
        source: A path, a data frame or a dict of columns.
        settings: The problem, which gives each value that the listing has no column for.
        named_columns: Under our name for a column, the header that the user gave, if any.
        where: Use only the rows that hold these values in these columns.
    """
    named = {key: header for key, header in named_columns.items() if header}
    table = read_table(check_table_input(source), Path(), expected_headers(named))
    table = table.where(where)
    if len(table) > _MAX_ROWS:
        raise InputError(f"{table.source} has {len(table):,} rows. Split it into {_MAX_ROWS:,}s.")

    headers = find_headers(table, named)
    rows = _triage(table, headers)
    table = table.only(rows.defects)

    columns = Columns(table, headers)
    types = columns.texts("type")
    features = _read_features(columns, settings)
    ids = columns.texts("id")
    cracks = [
        ListedCrack(
            id=ids[position] or f"row {row}",
            row=row,
            type=types[position],
            feature=features[position],
        )
        for position, row in enumerate(table.row_numbers)
    ]

    notes = [*table.notes, *rows.notes()]
    if settings.pipe.model == "corlas":
        notes += metal_loss_notes(types)
    notes += columns.notes
    return Listing(cracks, dict(rows.skipped), notes)


def _triage(table: Table, headers: Mapping[str, str]) -> Triage:
    columns = Columns(table, headers)
    rows = triage(columns.texts("type"), columns.texts("depth"), table.row_numbers)
    if not rows.defects:
        raise InputError(
            f"{table.source} has no defect with a depth. Check the column {headers['depth']!r}."
        )
    return rows


def _read_features(columns: Columns, settings: CrackSettings) -> list[Feature]:
    pipe = settings.pipe
    decision = settings.decision

    walls = columns.pipe_property("wall", "mm", default=pipe.wall)
    depths = columns.depths(walls)
    lengths = columns.quantity("length", "mm")
    pressures = columns.pipe_property("pressure", "MPa", default=pipe.pressure)
    failure_costs = columns.cost("failure_cost", default=decision.failure_cost)
    repair_costs = columns.cost("repair_cost", default=decision.repair_cost)

    return [
        Feature(
            wall=walls.item(row),
            pressure=pressures.item(row),
            depth=depths.item(row),
            length=lengths.item(row),
            failure_cost=failure_costs.item(row),
            repair_cost=repair_costs.item(row),
        )
        for row in range(len(walls))
    ]
