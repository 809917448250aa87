"""Reads a table of the inspections and repairs so far."""

import unicodedata
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from voiopt.core import InputError, nearest, require_whole
from voiopt.files import Table, check_table_input, conversion, is_number, read_table
from voiopt.problems.inspection.findings import finding_names, finding_of_reading
from voiopt.problems.inspection.history._service import Record, Service
from voiopt.problems.inspection.schema import InspectionSettings

_YEAR_COLUMNS = ("year",)
_FINDING_COLUMNS = ("finding", "result", "reading", "size", "value")
_TOOL_COLUMNS = ("tool", "method", "action")
_ID_COLUMNS = ("id", "component")

_REPAIR_WORDS = {"repair", "repaired", "replace", "replaced"}
_NOTHING_WORDS = {"nothing", "nothing found", "none", "no", "not found", "not detected", "false"}
_FOUND_WORDS = {"found", "yes", "detected", "alarm", "true"}

# Noise can take a reading below 0, but not by more than this many times its sd.
_MOST_ERRORS_BELOW_ZERO = 5


def read_service(
    source: Any,
    settings: InspectionSettings,
    *,
    now: int | None,
    year_column: str | None,
    finding_column: str | None,
    where: Mapping[str, Any],
) -> Service:
    """Return the life so far. `voiopt.update` explains the arguments; `source` may be None."""
    if now is not None:
        now = require_whole("now", now, least=0)
    if source is None:
        return _service(settings, now=now, repairs=[], records=[], notes=[])

    years = (year_column,) if year_column else _YEAR_COLUMNS
    findings = (finding_column,) if finding_column else _FINDING_COLUMNS
    expected = [years[0], findings[0], *_TOOL_COLUMNS, *findings[1:]]
    naming = "Name its columns with --date and --value."
    table = read_table(check_table_input(source), Path(), expected, naming=naming).where(where)
    _require_one_component(table)

    rows = _Rows(table, settings, year=years[0], finding=_column(table, findings) or findings[0])
    repairs = [rows.year(row) for row in range(len(table)) if rows.is_repair(row)]
    records = [rows.record(row) for row in range(len(table)) if not rows.is_repair(row)]
    return _service(settings, now=now, repairs=repairs, records=records, notes=table.notes)


def _service(
    settings: InspectionSettings,
    *,
    now: int | None,
    repairs: list[int],
    records: list[Record],
    notes: list[str],
) -> Service:
    last_year = max([0, *repairs, *(record.year for record in records)])
    now = last_year if now is None else now
    life = settings.decision.life
    if now < last_year:
        raise InputError(f"now is {now}, but the history runs to year {last_year}. Give no less.")
    if now >= life:
        raise InputError(
            f"{now} years have passed, and decision.life is {life}, so nothing is left to plan. "
            "Count the years from the start of the life, or give a longer life."
        )

    start = max(repairs, default=0)
    # An inspection in the year of a repair is the one that led to it.
    own = [record for record in records if record.year > start or not start]
    own.sort(key=lambda record: (record.year, record.tool_number, record.finding))

    repeated = sorted({record.year for record in own if own.count(record) > 1})
    if repeated:
        notes = [
            *notes,
            f"The history has the same row twice in year {repeated[0]}. Each counts as an "
            "inspection with an error of its own. Remove one if it is a copy.",
        ]
    return Service(now=now, start=start, records=own, notes=list(dict.fromkeys(notes)))


def _column(table: Table, names: tuple[str, ...]) -> str | None:
    """Return the one of `names` that the table has. Of several, only the first is no guess."""
    present = [name for name in names if name in table]
    if len(present) > 1 and present[0] != names[0]:
        raise InputError(
            f"{table.source} has the columns {' and '.join(map(repr, present))}. Rename the one "
            f"that is meant to {names[0]!r}."
        )
    if len(present) > 1:
        table.notes.append(
            f"{table.source}: the column {present[1]!r} is ignored, as there is {present[0]!r}."
        )
    return present[0] if present else None


def _require_one_component(table: Table) -> None:
    for name in _ID_COLUMNS:
        if name in table and len(set(table.texts(name))) > 1:
            raise InputError(
                f"{table.source} has several values of {name}. Give one component's rows, as with "
                f"--where {name}={table.texts(name)[0]}."
            )


class _Rows:
    """The cells of a history, each read as what it stands for."""

    def __init__(
        self, table: Table, settings: InspectionSettings, *, year: str, finding: str
    ) -> None:
        self._table = table
        self._settings = settings
        self._year_column = year
        self._finding_column = finding
        self._tool_column = _column(table, _TOOL_COLUMNS)
        self._years = table.numbers(year, least=0)
        self._findings = [_key(text) for text in table.labels(finding)]
        self._tools = [""] * len(table)
        if self._tool_column:
            self._tools = [_key(text) for text in table.labels(self._tool_column)]

    def is_repair(self, row: int) -> bool:
        return bool({self._findings[row], self._tools[row]} & _REPAIR_WORDS)

    def year(self, row: int) -> int:
        year = float(self._years[row])
        life = self._settings.decision.life
        if not year.is_integer() or year > life:
            remedy = f"Give whole years since the start of the life, up to {life}."
            raise self._table.error(row, self._year_column, remedy)
        return int(year)

    def record(self, row: int) -> Record:
        number = self._tool_number(row)
        tool = self._settings.tools[number]
        names = finding_names(tool)
        text = self._findings[row]

        reading = None
        if text in names:
            finding = names.index(text)
        elif text in _NOTHING_WORDS:
            finding = 0
        elif text in _FOUND_WORDS and tool.classes is None:
            finding = 1
        elif is_number(text):
            size = self._size(row)
            if size < -_MOST_ERRORS_BELOW_ZERO * (tool.noise or 0):
                remedy = "No such size can be read. If it stands for no reading, remove the row."
                raise self._table.error(row, self._finding_column, remedy)
            # A sheet has 0 where a tool that can miss found nothing.
            is_miss = size == 0 and tool.detection is not None
            finding = 0 if is_miss else finding_of_reading(tool, size)
            reading = None if is_miss or tool.classes is None else size
            if not is_miss and tool.classes is None and size != 1:
                self._table.notes.append(
                    f"The tool {tool.name!r} has no noise and classes, so a size counts only as "
                    "'found'. A large defect is then more dangerous than this advice allows for."
                )
        else:
            choices = ", ".join(map(repr, [*names, "repair"]))
            or_size = ", or the size that was read" if tool.classes else ""
            raise self._table.error(row, self._finding_column, f"Give one of {choices}{or_size}.")
        return Record(
            year=self.year(row), tool=tool, tool_number=number, finding=finding, reading=reading
        )

    def _tool_number(self, row: int) -> int:
        tools = self._settings.tools
        keys = [_key(tool.name) for tool in tools]
        if self._tools[row] in keys:
            return keys.index(self._tools[row])
        if len(tools) == 1 and self._tools[row] in ("", "inspect", "inspection"):
            return 0
        if self._tool_column is None:
            raise InputError(
                f"{self._table.source} has no column 'tool', and the problem has several. Add one."
            )
        remedy = nearest(self._tools[row], [tool.name for tool in tools])
        raise self._table.error(row, self._tool_column, remedy)

    def _size(self, row: int) -> float:
        """Return a reading in the unit of the damage."""
        table = self._table
        sized = [place for place, text in enumerate(self._findings) if is_number(text)]
        size = float(table.only(sized).numbers(self._finding_column)[sized.index(row)])

        what = f"{table.source}: {self._finding_column}"
        unit = table.unit(self._finding_column)
        return size * conversion(unit, self._settings.damage.unit, what, "damage.unit")


def _key(text: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split())
