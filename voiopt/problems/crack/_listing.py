"""The features of an in-line inspection listing."""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from voiopt.core import Floats, InputError
from voiopt.core.text import count_of, value_text
from voiopt.files import Table, check_table_input, numbers_in, read_table
from voiopt.problems.crack._schema import CrackSettings

MAX_FEATURES = 200_000

_SYNONYMS = {
    "id": ("id", "feature_id", "anomaly_id", "feature_no", "feature_number", "no"),
    "type": ("type", "feature_type", "event", "identification", "feature", "description"),
    "depth": ("depth", "peak_depth", "max_depth", "crack_depth"),
    "length": ("length", "crack_length", "axial_length"),
    "wall": ("wall", "wt", "wall_thickness", "nominal_wt", "t"),
    "pressure": ("pressure", "mop", "maop"),
    "failure_cost": ("failure_cost",),
    "repair_cost": ("repair_cost",),
}
_DEFECT = re.compile(r"crack|scc|anomal|defect|flaw|corrosion|loss|notch|fusion", re.IGNORECASE)
_METAL_LOSS = re.compile(r"^(?!.*crack).*(?:metal loss|corrosion|pitting)", re.IGNORECASE)
# What has a depth that is no cut into the wall. A weld with a depth has a defect in it.
_SHAPE = re.compile(
    r"\b(?:dent|ovality|wrinkle|buckle|bend|valve|tee|tap|flange|marker|agm|casing|sleeve|support)s?\b",
    re.IGNORECASE,
)
_ROWS_NAMED = 8


@dataclass(frozen=True)
class Listing:
    """F defects, and how many rows of each other type were skipped.

    Attributes:
        features: Depth, length and wall in mm, pressure in MPa, and the two costs; shape (F, 6).
    """

    ids: list[str]
    rows: list[int]
    types: list[str]
    features: Floats
    skipped: dict[str, int]
    notes: list[str]


def read_listing(
    source: Any, settings: CrackSettings, named: dict[str, str], where: Mapping[str, Any]
) -> Listing:
    """Read a listing. `named` maps our names for columns to its own, where they are unusual."""
    expected = [*named.values(), *(name for names in _SYNONYMS.values() for name in names)]
    table = read_table(check_table_input(source), Path(), expected).where(where)
    if len(table) > MAX_FEATURES:
        raise InputError(
            f"{table.source} has {len(table):,} rows. Split it into {MAX_FEATURES:,}s."
        )
    found = {key: next((n for n in names if n in table), "") for key, names in _SYNONYMS.items()}
    columns = {key: name for key, name in (found | named).items() if name}
    depth, length = columns.get("depth", "depth"), columns.get("length", "length")

    table, skipped = _defects(table, columns.get("type"), depth)
    types = table.texts(columns["type"]) if "type" in columns else [""] * len(table)
    notes = list(table.notes)
    if (worn := sum(map(bool, map(_METAL_LOSS.search, types)))) and settings.pipe.model == "corlas":
        notes.append(
            f"Metal loss, in {count_of(worn, 'row')}, is assessed as a crack. Leave it out with "
            '--where, or set pipe.model = "modified-b31g".'
        )

    def column(key: str, unit: str, default: float) -> Floats:
        if key not in columns:
            return np.full(len(table), default)
        values = numbers_in(table, columns[key], unit, "") if unit else table.numbers(columns[key])
        if (values <= 0).any():
            raise table.error(int(np.argmax(values <= 0)), columns[key], "Give a value above 0.")
        if unit and not table.unit(columns[key]):
            if key in ("wall", "pressure") and not 0.2 < np.median(values) / default < 5:
                raise table.error(
                    0,
                    columns[key],
                    f"That is far from the pipe's {default:g} {unit}. Put its unit in the header.",
                )
            notes.append(f"{table.source}: {columns[key]} has no unit, and is taken as {unit}.")
        return values

    pipe, decision = settings.pipe, settings.decision
    columns |= {"depth": depth, "length": length}
    wall = column("wall", "mm", pipe.wall)
    depths = _shares(table, depth) * wall if "%" in table.unit(depth) else column("depth", "mm", 0)
    if (through := depths > wall * (1 + 1e-9)).any():
        remedy = "That is deeper than the wall. If it is a percentage, put [%] in the header."
        raise table.error(int(through.argmax()), depth, remedy)
    features = [depths, column("length", "mm", 0), wall, column("pressure", "MPa", pipe.pressure)]
    features += [column(key, "", getattr(decision, key)) for key in ("failure_cost", "repair_cost")]
    ids = table.texts(columns["id"]) if "id" in columns else [""] * len(table)
    ids = [name or f"row {number}" for name, number in zip(ids, table.row_numbers, strict=True)]
    return Listing(ids, list(table.row_numbers), types, np.column_stack(features), skipped, notes)


def _defects(table: Table, type_column: str | None, depth: str) -> tuple[Table, dict[str, int]]:
    """Return the rows that are defects, with notes on the others, and those counted by type."""
    types = table.texts(type_column) if type_column else [""] * len(table)
    defects, deep, skipped = [], [], Counter[str]()
    for row, (kind, size) in enumerate(zip(types, table.texts(depth), strict=True)):
        has_depth = bool(re.search("[1-9]", size))
        if _DEFECT.search(kind) or (has_depth and not _SHAPE.search(kind)):
            defects.append(row)
        else:
            skipped[kind or "no depth"] += 1
            deep += [table.row_numbers[row]] * has_depth
    if not defects:
        raise InputError(f"{table.source} has no defect with a depth. Check the column {depth!r}.")
    if skipped:
        counts = ", ".join(f"{count:,} {kind}" for kind, count in skipped.items())
        table.notes.append(f"Skipped {count_of(skipped.total(), 'row')} with no crack: {counts}.")
    if deep:
        table.notes.append(
            f"Skipped rows that have a depth: {value_text(deep, _ROWS_NAMED)}. Dents and fittings "
            "need another assessment."
        )
    return table.only(defects), dict(skipped)


def _shares(table: Table, name: str) -> Floats:
    percentages = table.numbers(name)
    if (percentages <= 0).any():
        raise table.error(int(np.argmax(percentages <= 0)), name, "Give a value above 0.")
    if percentages.max() <= 1:
        raise table.error(
            0, name, "No depth is above 1%, so these may be fractions. Give 35 for 35%."
        )
    return percentages / 100
