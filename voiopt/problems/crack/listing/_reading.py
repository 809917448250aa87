"""Reads and checks a listing."""

from collections import Counter
from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from voiopt.core import Floats, InputError
from voiopt.core.text import count_of, value_text
from voiopt.files import Table, check_table_input, read_table
from voiopt.problems.crack.listing._cells import is_a_size, is_blank
from voiopt.problems.crack.listing._columns import Columns
from voiopt.problems.crack.listing._defects import (
    doubtful_notes,
    metal_loss_notes,
    skipped_notes,
    triage,
)
from voiopt.problems.crack.listing._features import Feature, ListedCrack, Listing, UnsizedDefect
from voiopt.problems.crack.listing._headers import (
    Header,
    expected_headers,
    find_headers,
    unused_headers,
)
from voiopt.problems.crack.listing._joints import fill_from_joints
from voiopt.problems.crack.listing._labels import (
    descriptions,
    first_texts,
    read_labels,
)
from voiopt.problems.crack.listing._rivals import Rivals
from voiopt.problems.crack.listing._steel import grade_strength
from voiopt.problems.crack.schema import CrackSettings, Pipe

# Every row is held in memory, and appraised in milliseconds.
_MAX_ROWS = 200_000
# A note names this many rows, and counts the rest.
_ROWS_NAMED = 8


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
    headers = find_headers(table, named)
    headers["grade"] = [header for header in headers["grade"] if _holds_grades(table, header)]

    # This comes first, since `where` may leave out the welds.
    joints = fill_from_joints(table, headers, settings.pipe)

    table = joints.table.where(where)
    if len(table) > _MAX_ROWS:
        raise InputError(f"{table.source} has {len(table):,} rows. Split it into {_MAX_ROWS:,}s.")

    labels = read_labels(table, headers)
    types = descriptions(table, headers)
    depths = first_texts(table, headers["depth"], preferred=is_a_size)
    lengths = first_texts(table, headers["length"], preferred=is_a_size)
    rows = triage(types, depths, lengths)
    if not rows.defects:
        raise InputError(
            f"{table.source} has no defect with a depth and a length. Check the columns "
            f"{headers['depth'][0].text!r} and {headers['length'][0].text!r}."
        )

    defects = table.only(rows.defects)
    columns = Columns(defects, headers)
    features = _read_features(columns, settings)
    rivals = Rivals(defects, headers, features, read=partial(_read_features, settings=settings))
    cracks = [
        ListedCrack(labels[row], feature)
        for row, feature in zip(rows.defects, features, strict=True)
    ]
    unsized = [UnsizedDefect(labels[row], depths[row], lengths[row]) for row in rows.unsized]
    others = Counter(labels[row].type or "no depth" for row in rows.others)

    used = {
        "id": headers["id"][:1],
        "type": headers["type"],
        "distance": headers["distance"][:1],
        **columns.used,
    }
    used_headers = [header for each in used.values() for header in each]
    unused = unused_headers(table, used_headers, filters=list(where))

    crack_types = [types[row] for row in rows.defects]
    with_depth = [labels[row].row_text for row in rows.others_with_depth]
    notes = [*table.notes, *rivals.notes()]
    notes += _unsized_notes(unsized)
    notes += skipped_notes(others, with_depth)
    if settings.pipe.model == "corlas":
        notes += metal_loss_notes(crack_types)
    notes += doubtful_notes(crack_types, [crack.label.id for crack in cracks])
    notes += joints.notes([crack.label.row for crack in cracks], used_headers)
    notes += columns.notes
    if unused:
        notes.append(f"Columns that were not used: {', '.join(map(repr, unused))}.")

    return Listing(
        cracks=cracks,
        unsized=unsized,
        skipped=dict(others + Counter(defect.label.type or "no depth" for defect in unsized)),
        columns={key: [header.text for header in each] for key, each in used.items() if each},
        unused_columns=unused,
        distance_unit=next((header.unit for header in used["distance"]), None),
        notes=notes,
    )


def _holds_grades(table: Table, header: Header) -> bool:
    """A "grade" may rank the anomalies, as A to D, and a "material" may be just "steel"."""
    texts = {text for text in header.texts(table) if not is_blank(text)}
    grades = {text for text in texts if grade_strength(text)}
    return bool(grades) and (grades == texts or any(len(text) > 1 for text in grades))


def _unsized_notes(unsized: list[UnsizedDefect]) -> list[str]:
    if not unsized:
        return []
    rows = value_text([defect.label.row_text for defect in unsized], most=_ROWS_NAMED)
    count = count_of(len(unsized), "unsized defect")
    return [f"Skipped {count}, with no single depth or length. Rows: {rows}."]


def _read_features(columns: Columns, settings: CrackSettings) -> list[Feature]:
    pipe = settings.pipe
    decision = settings.decision

    # Unless the file says otherwise, the first tool is the one that made the listing.
    first_tool = settings.tools[0]
    depth_sd = settings.listing.depth_noise or first_tool.depth_noise
    length_sd = settings.listing.length_noise or first_tool.length_noise

    walls = columns.pipe_property("wall", "mm", default=pipe.wall)
    depths = columns.depths(walls)
    lengths = columns.lengths()
    values = {
        "wall": walls,
        "pressure": columns.pipe_property("pressure", "MPa", default=pipe.pressure),
        **_read_model_inputs(columns, pipe),
        "depth": depths,
        "length": lengths,
        "depth_sd": columns.sizing_sd("depth", whole=walls, default=depth_sd),
        "length_sd": columns.sizing_sd("length", whole=lengths, default=length_sd),
        "failure_cost": columns.cost("failure_cost", default=decision.failure_cost),
        "repair_cost": columns.cost("repair_cost", default=decision.repair_cost),
    }
    if not (values["depth_sd"].all() and values["length_sd"].all()):
        raise InputError("listing.depth_noise and length_noise are missing. Add both, above 0.")

    return [
        Feature(**{key: column.item(row) for key, column in values.items()})
        for row in range(len(walls))
    ]


def _read_model_inputs(columns: Columns, pipe: Pipe) -> dict[str, Floats]:
    """Read the diameter and the strengths, as far as the burst model can use them."""
    if callable(pipe.model):
        return {}

    yields = columns.strength("yield_strength", default=pipe.steel("yield_strength"))
    inputs = {
        "diameter": columns.pipe_property("diameter", "mm", default=pipe.diameter),
        "yield_strength": yields,
    }
    if pipe.model == "corlas":
        tensiles = columns.strength("tensile_strength", default=pipe.steel("tensile_strength"))
        columns.note_rows(
            tensiles < yields,
            "Where the tensile strength is below the yield strength, it is raised to that. "
            "Give each row's own in a column SMTS.",
        )
        inputs["tensile_strength"] = np.maximum(tensiles, yields)
    return inputs
