"""What a kind of problem hands to the report. All text is plain; the report escapes it."""

from dataclasses import dataclass, field
from typing import Any

Figure = dict[str, Any]
"""A Plotly figure as data, with the keys `data` and `layout`."""


@dataclass(frozen=True)
class TextTable:
    """A table whose cells are formatted already.

    Args:
        headers: The title of each column.
        rows: For each row, the text of each column.
    """

    headers: list[str]
    rows: list[list[str]]


@dataclass(frozen=True)
class Section:
    """A part of the report.

    Args:
        title: The heading.
        text: A paragraph under it.
        figures: Plotly figures under that, each a dict with the keys `data` and `layout`.
        table: A table to close with.
    """

    title: str
    text: str = ""
    figures: list[Figure] = field(default_factory=list)
    table: TextTable | None = None


@dataclass(frozen=True, kw_only=True)
class ReportContent:
    """A kind's share of the report.

    Args:
        sections: Its own sections, which follow the front.
        assumptions: Sentences for the list "Assumptions".
        trust: Sentences for the list "How far to trust the numbers".
    """

    sections: list[Section] = field(default_factory=list)
    assumptions: list[str] = field(default_factory=list)
    trust: list[str] = field(default_factory=list)
