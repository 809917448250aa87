"""Reads runs from a user's table, such as an FE package's export, without those that failed."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from voiopt.core import InputError, shown
from voiopt.core.text import count_of
from voiopt.files import Table, as_text, check_table_input, column_key, read_table
from voiopt.surrogates.emulator._failures import (
    failed_by_remark,
    failed_by_status,
    is_number,
    is_status,
    is_word,
    lacks_number,
)
from voiopt.surrogates.emulator._names import as_unit, find_columns, unit_factor, unit_of
from voiopt.surrogates.emulator._runs import Runs

# Under such a header, whole numbers that all differ only count the runs.
_COUNTER = re.compile(
    r"(?:run|case|job|sample|trial|design|design_point|dp)(?:_?(?:id|no\.?|number|#))?"
    r"|id|index|name|no\.?|#|unnamed:_0"
)


@dataclass(frozen=True, kw_only=True)
class RunTable:
    """The finished runs of a table.

    Attributes:
        source: What messages call the table.
        runs: A run for each row that did not fail.
        outputs: The outputs' names.
        units: The unit of each input and output whose header states one.
        failed_count: How many rows were skipped.
        notes: What was guessed, converted or left out, for the user to see.
    """

    source: str
    runs: Runs
    outputs: list[str]
    units: dict[str, str]
    failed_count: int
    notes: list[str]


def read_run_table(
    source: Any, inputs: Sequence[str], outputs: Sequence[str], *, units: Mapping[str, str]
) -> RunTable:
    """Read a path or a data frame, or raise `InputError`.

    Args:
        source: The table.
        inputs: The inputs' names.
        outputs: The outputs' names. With none, they are all the other columns of numbers.
        units: The unit to convert to, for any name that does not hold its own.
    """
    names = [*inputs, *outputs]
    table = read_table(check_table_input(source), Path(), names)
    if not inputs or len(set(names)) < len(names):
        raise _no_outputs_error(table)

    notes = list(table.notes)
    positions = find_columns(names, table.headers, table.source)
    named = set(positions)
    others = [at for at, header in enumerate(table.headers) if header and at not in named]
    labels = [at for at in others if _holds_labels(table.headers[at], _texts(table, at))]

    if not outputs:
        rest = [table.headers[position] for position in others if position not in labels]
        if not rest:
            raise _no_outputs_error(table)
        names += rest
        positions += find_columns(rest, table.headers, table.source)
        notes += _set_aside_notes(table, labels)

    failures = _failures(table, positions, labels)
    if len(failures) == len(table):
        raise InputError(
            f"{table.source} has no finished run. In row {table.row_numbers[0]}, {failures[0]}. "
            "Give a number for every input and output."
        )
    notes += _failure_notes(table, failures, labels)
    finished = table.only([row for row in range(len(table)) if row not in failures])
    notes += _status_notes(finished, labels)

    columns = []
    found_units = {}
    for name, position in zip(names, positions, strict=True):
        header = table.headers[position]
        readable = _unambiguous(finished, header)
        stated = as_unit(readable.unit(header))
        unit = unit_of(name) or units.get(name) or stated
        factor = unit_factor(stated, unit, what=f"{table.source}: {header}")
        columns.append(factor * readable.numbers(header))
        if stated:
            found_units[name] = unit
        if factor != 1:
            notes.append(f"{table.source}: {header} is converted to {unit}.")

    return RunTable(
        source=table.source,
        runs=Runs(
            inputs=np.column_stack(columns[: len(inputs)]),
            outputs=np.column_stack(columns[len(inputs) :]),
        ),
        outputs=names[len(inputs) :],
        units=found_units,
        failed_count=len(failures),
        notes=notes,
    )


def _no_outputs_error(table: Table) -> InputError:
    return InputError(f"{table.source}: name at least one input, and other columns as outputs.")


def _texts(table: Table, position: int) -> list[str]:
    return [as_text(row[position]) for row in table.rows]


def _unambiguous(table: Table, header: str) -> Table:
    """A table takes "e" for "E" as well, so where it has both it is shown this header alone."""
    if header != column_key(header) or _count_alike(table, header) == 1:
        return table
    return replace(table, headers=[each if each == header else "" for each in table.headers])


def _count_alike(table: Table, key: str) -> int:
    return list(map(column_key, table.headers)).count(key)


def _holds_labels(header: str, texts: list[str]) -> bool:
    """Return whether a column names, counts or describes the runs, and so is no output."""
    if is_status(header, texts):
        return True
    if _COUNTER.fullmatch(column_key(header)) and all(map(str.isdigit, texts)):
        return len(set(texts)) == len(texts)

    numbers = sum(map(is_number, texts))
    return numbers < len(texts) and numbers <= sum(map(is_word, texts))


def _failures(table: Table, positions: list[int], labels: list[int]) -> dict[int, str]:
    """Return, for each failed row, the first cell that shows it, as in "S is empty"."""
    failures: dict[int, str] = {}
    for position in [*labels, *positions]:
        header = table.headers[position]
        texts = _texts(table, position)
        if position not in labels:
            failed = [lacks_number(text) for text in texts]
        elif is_status(header, texts):
            failed = failed_by_status(header, texts)
        else:
            failed = failed_by_remark(texts)

        for row in np.flatnonzero(failed).tolist():
            value = shown(texts[row]) if texts[row] else "empty"
            failures.setdefault(row, f"{header} is {value}")
    return failures


def _set_aside_notes(table: Table, labels: list[int]) -> list[str]:
    if not labels:
        return []
    headers = ", ".join(repr(table.headers[position]) for position in labels)
    return [f"{table.source}: set aside as names, status or empty, and not outputs: {headers}."]


def _status_notes(finished: Table, labels: list[int]) -> list[str]:
    """Show a status that varies among the kept runs, as it may be an unknown word for failure."""
    notes = []
    for position in labels:
        header = finished.headers[position]
        texts = _texts(finished, position)
        words = sorted(set(texts))
        if len(words) > 1 and is_status(header, texts):
            notes.append(
                f"{finished.source}: runs whose {header} is any of {shown(words)} are kept. "
                "Remove any of them that failed."
            )
    return notes


def _failure_notes(table: Table, failures: dict[int, str], labels: list[int]) -> list[str]:
    if not failures:
        return []

    columns = [_texts(table, position) for position in labels]
    run_names = next((texts for texts in columns if len(set(texts)) == len(table)), None)
    rows_by_cause: dict[str, list[str]] = {}
    for row, cause in sorted(failures.items()):
        name = f" ({run_names[row]})" if run_names else ""
        rows_by_cause.setdefault(cause, []).append(f"row {table.row_numbers[row]}{name}")

    causes = "; ".join(f"{cause} in {', '.join(rows)}" for cause, rows in rows_by_cause.items())
    return [
        f"{table.source}: skipped {count_of(len(failures), 'failed run')}: {causes}. "
        "The surrogate is not validated where runs fail."
    ]
