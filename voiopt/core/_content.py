"""What a kind of problem hands to the report. All text is plain; the report escapes it."""

from dataclasses import dataclass, field
from typing import Any

Figure = dict[str, Any]
"""A Plotly figure as data, with the keys `data` and `layout`."""


@dataclass(frozen=True)
class TextTable:
    """A table whose cells are formatted already."""

    headers: list[str]
    rows: list[list[str]]


@dataclass(frozen=True)
class Section:
    """A titled part of the report: a paragraph, then figures, then a table."""

    title: str
    text: str = ""
    figures: list[Figure] = field(default_factory=list)
    table: TextTable | None = None


@dataclass(frozen=True, kw_only=True)
class ReportContent:
    """A kind's share of the report: its own sections, and sentences for the two closing lists."""

    sections: list[Section] = field(default_factory=list)
    assumptions: list[str] = field(default_factory=list)
    trust: list[str] = field(default_factory=list)
