"""A table of findings with its report: what `fit`, `update` and `rank_cracks` return."""

import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from voiopt.core import ReportContent, Tabular, TextTable, plain
from voiopt.files import output_names, package_versions, write_outputs
from voiopt.report import render_page

_FORMAT = 1
MOST_ROWS_SHOWN = 500


@dataclass(frozen=True, kw_only=True, repr=False)
class Findings(Tabular):
    """A conclusion, and a row for each thing that it is about.

    Attributes:
        summary: The conclusion, in a plain sentence.
        rows: The table, as a dict for each row.
        details: Figures for the whole.
        notes: Warnings, and counts of what was skipped.
    """

    summary: str
    rows: list[dict[str, Any]]
    details: dict[str, Any]
    notes: list[str]
    _problem: dict[str, Any]
    _stem: str
    _content: ReportContent = field(compare=False)

    def __post_init__(self) -> None:
        for key in ("rows", "details"):
            object.__setattr__(self, key, plain(getattr(self, key)))

    def to_dict(self) -> dict[str, Any]:
        """Return the content of the JSON file."""
        data = {key: getattr(self, key) for key in ("summary", "notes", "details", "rows")}
        return plain(
            {"format": _FORMAT, "problem": self._problem, "versions": package_versions(), **data}
        )

    def save(self, path: str | os.PathLike[str], /) -> None:
        """Write a JSON file, a CSV file and a report into the folder `path`."""
        write_outputs(Path(path), output_names(self._stem), self.to_dict(), self.rows, self._page())

    def _page(self) -> str:
        return render_page(
            title=self._problem["name"],
            recommendation=self.summary,
            notes=self.notes,
            sections=self._content.sections,
            assumptions=self._content.assumptions,
            trust=self._content.trust,
            versions=package_versions(),
        )

    def __repr__(self) -> str:
        return f"<{self._stem}: {self.summary}>"


def leading_table(found: Findings) -> TextTable | None:
    """Return the report's first table, for the terminal."""
    return found._content.sections[0].table
