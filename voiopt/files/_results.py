"""The three files that a command leaves: its data as JSON, its table as CSV, and its report."""

import json
import os
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from voiopt.core import InputError, ResultData, VoioptWarning
from voiopt.files._csv import csv_text
from voiopt.files._json import json_text, read_json
from voiopt.files._locks import check_unlocked, locked_files
from voiopt.files._writing import write_together
from voiopt.files.decoding import read_text

RESULT_FILE = "result.json"
FRONT_FILE = "front.csv"
REPORT_FILE = "report.html"
PLAN_FILE = "plan.csv"
# The plan goes here if the first name is taken by a file of the user's.
SPARE_PLAN_FILE = "voiopt-plan.csv"
_PLAN_FILES = (PLAN_FILE, SPARE_PLAN_FILE)
# A plan is ours if its last column is one of these: the first for items, the second for steps.
PLAN_MARK = "loss_if_left_out"
STEPS_MARK = "next_step"
_RESULT_FILES = (RESULT_FILE, FRONT_FILE, REPORT_FILE)


class Companions(NamedTuple):
    """The texts of the report and of the plan that go with a result, where it has them."""

    report: str | None = None
    plan: str | None = None


class StoredResult(NamedTuple):
    """The data of a result.json, and the files beside it."""

    data: Any
    companions: Companions


def output_names(stem: str) -> list[str]:
    """Return the names of the data, the table and the report of any command but `run`."""
    return [f"{stem}.json", f"{stem}.csv", f"{stem}.html"]


def check_output(folder: Path, names: Sequence[str] = _RESULT_FILES) -> None:
    """Raise `InputError` unless files can go in a folder without harm to a user's own.

    A command calls this before its work, so that a file which is open in Excel costs no time.

    Args:
        folder: Where the files will go. It need not exist yet.
        names: The names of the files. The first is the JSON file that marks them all as ours.
    """
    _check_writable(folder)
    check_unlocked(*(folder / name for name in names))
    _check_ours(folder, names)


def write_outputs(
    folder: Path, names: Sequence[str], data: Any, rows: Sequence[Mapping[str, Any]], page: str
) -> None:
    """Write the three files of any command but `run`, all or none.

    Args:
        folder: Where the files go.
        names: Their names, as `output_names` gives them.
        data: The content of the JSON file.
        rows: The records of the CSV file.
        page: The HTML of the report.
    """
    data_name, table_name, report_name = names
    contents = {
        data_name: json_text(data),
        table_name: csv_text(rows),
        report_name: page,
    }
    _replace_outputs(folder, contents)


def write_result(folder: Path, result: ResultData, companions: Companions) -> None:
    """Write a result's files, replacing an earlier result only once all are written."""
    contents = {
        RESULT_FILE: json_text(result.to_dict()),
        FRONT_FILE: csv_text(result.rows),
        # With None, an earlier result's report is removed, since it would pass for this one's.
        REPORT_FILE: companions.report,
    }
    # So is its plan, under either name.
    earlier_plans = [name for name in _PLAN_FILES if _stored_plan(folder / name) is not None]
    contents |= dict.fromkeys(earlier_plans)

    free_names = (
        name for name in _PLAN_FILES if name in earlier_plans or not os.path.lexists(folder / name)
    )
    plan_name = next(free_names, None)
    if companions.plan is not None and plan_name is not None:
        contents[plan_name] = companions.plan
    _replace_outputs(folder, contents)

    if companions.plan is not None and plan_name != PLAN_FILE:
        _warn_of_other_plan(folder, plan_name)


def _warn_of_other_plan(folder: Path, plan_name: str | None) -> None:
    if plan_name is None:
        outcome = f"So was {SPARE_PLAN_FILE}, and the plan is not saved. Move one of them."
    else:
        outcome = f"This result's plan is in {folder / plan_name}."
    warnings.warn(
        f"{folder / PLAN_FILE} is not a plan as voiopt writes it, and was left alone. {outcome}",
        VoioptWarning,
        stacklevel=4,
    )


def read_result(path: Path) -> StoredResult:
    """Read a result from its folder, or from its JSON file."""
    data_file = path / RESULT_FILE if path.is_dir() else path
    data = read_json(data_file)

    # The report beside a renamed file may belong to another result.
    report_file = data_file.with_name(REPORT_FILE)
    if data_file.name != RESULT_FILE:
        return StoredResult(data, Companions())
    report = read_text(report_file) if report_file.is_file() else None
    plans = (_stored_plan(data_file.with_name(name)) for name in _PLAN_FILES)
    return StoredResult(data, Companions(report, plan=next(filter(None, plans), None)))


def has_plan(folder: Path) -> bool:
    """Return whether a folder holds a plan.csv that we wrote."""
    return _stored_plan(folder / PLAN_FILE) is not None


def _stored_plan(path: Path) -> str | None:
    """Return the text of a plan of ours, or None if the file is absent or is the user's own."""
    try:
        text = path.read_bytes().decode("utf-8")
    except (OSError, UnicodeDecodeError):
        return None
    header, _, _ = text.partition("\n")
    return text if header.rstrip().endswith((PLAN_MARK, STEPS_MARK)) else None


def _replace_outputs(folder: Path, contents: Mapping[str, str | None]) -> None:
    _check_writable(folder)
    # A locked file may not even be readable. Nothing is replaced then, and the work is kept apart.
    if not locked_files(folder / name for name in contents):
        _check_ours(folder, list(contents))
    write_together(folder, contents)


def _check_ours(folder: Path, names: Sequence[str]) -> None:
    existing = [name for name in names if (folder / name).exists()]
    if existing and not _is_ours(folder / names[0]):
        raise InputError(
            f"{folder / existing[0]} exists and is not part of a voiopt result. "
            "Move it, or choose another folder."
        )


def _check_writable(folder: Path) -> None:
    """Check the folder or, if it is still to be made, the nearest one above it that exists."""
    upwards = [folder, *folder.absolute().parents]
    existing = next(path for path in upwards if path.exists())
    if not existing.is_dir() or not os.access(existing, os.W_OK):
        raise InputError(f"{existing} is not a folder that can be written to. Choose another.")


def _is_ours(path: Path) -> bool:
    try:
        data = json.loads(path.read_bytes())
        return "voiopt" in data["versions"]
    except (OSError, ValueError, KeyError, TypeError):
        return False
