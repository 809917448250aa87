"""A table of findings with its report: what `fit`, `update` and `rank_cracks` return."""

import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from voiopt.core import InputError, ReportContent, Section, Tabular, TextTable, plain, require_whole
from voiopt.files import output_names, package_versions, write_outputs
from voiopt.report import outcome_html, plotly_figure, render_page

if TYPE_CHECKING:
    import plotly.graph_objects as go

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
    # What the reader must act on. It comes first and whole, in the report and the terminal.
    _urgent: list[Section] = field(default_factory=list, compare=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "rows", plain(self.rows))
        object.__setattr__(self, "details", plain(self.details))

    def to_dict(self) -> dict[str, Any]:
        """Return the content of the JSON file."""
        data = {
            "format": _FORMAT,
            "problem": self._problem,
            "versions": package_versions(),
            "summary": self.summary,
            "notes": self.notes,
            "details": self.details,
            "rows": self.rows,
        }
        return plain(data)

    def save(self, path: str | os.PathLike[str], /) -> None:
        """Write a JSON file, a CSV file and a report into a folder.

        Args:
            path: The folder. Earlier findings of the same command there are replaced.
        """
        names = output_names(self._stem)
        write_outputs(Path(path), names, self.to_dict(), self.rows, self._page())

    def plot(self, number: int = 0) -> "go.Figure":
        """Return a figure of the report, as a Plotly figure.

        Args:
            number: Which one, counted from 0 in the report's order.

        Raises:
            InputError: If the report has no such figure.
        """
        figures = [figure for section in self._content.sections for figure in section.figures]
        if not figures:
            raise InputError("These findings have no figure. Use to_frame() for their table.")
        if require_whole("number", number, least=0) >= len(figures):
            raise InputError(f"number is {number}. Give one from 0 to {len(figures) - 1}.")
        return plotly_figure(figures[number])

    def _repr_html_(self) -> str:
        tables = (section.table for section in self._content.sections if section.table)
        table = next(tables, None)
        row_count = len(table.rows) if table else 0
        return outcome_html(
            title=self._problem["name"],
            summary=self.summary,
            notes=self.notes,
            table=table,
            # The report's own table is cut short at this length.
            row_count=len(self.rows) if row_count == MOST_ROWS_SHOWN else row_count,
        )

    def _page(self) -> str:
        return render_page(
            title=self._problem["name"],
            recommendation=self.summary,
            notes=self.notes,
            sections=[*self._urgent, *self._content.sections],
            assumptions=self._content.assumptions,
            trust=self._content.trust,
            versions=package_versions(),
        )

    def __repr__(self) -> str:
        return f"<{self._stem}: {self.summary}>"


def content_of(findings: Findings) -> ReportContent:
    """Return the body of the report."""
    return findings._content


def urgent_sections(findings: Findings) -> list[Section]:
    """Return the sections that the terminal prints whole."""
    return findings._urgent


def leading_table(findings: Findings) -> TextTable | None:
    """Return the first table after those, for the terminal."""
    return findings._content.sections[0].table
