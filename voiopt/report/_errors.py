"""What a ± means, for a page that shows one."""

from collections.abc import Iterator, Mapping
from typing import Any

from voiopt.core import Figure

ERROR_CONVENTION = (
    "A ±, an error bar or a band is one standard error, unless it is named as another interval."
)


def shows_errors(parts: Mapping[str, Any]) -> bool:
    """Return whether the parts of a page hold a ± or an error bar."""
    if any("±" in text for text in _texts(parts)):
        return True
    traces = (trace for figure in _figures(parts) for trace in figure.get("data", []))
    return any(_has_errors(trace) for trace in traces)


def _has_errors(trace: Figure) -> bool:
    return "error_x" in trace or "error_y" in trace or "±" in str(trace.get("name", ""))


def _texts(parts: Mapping[str, Any]) -> Iterator[str]:
    yield parts.get("recommendation", "")
    tables = [parts.get("front_table")]
    for section in parts.get("sections", []):
        yield section.text
        tables.append(section.table)
    for table in filter(None, tables):
        for row in table.rows:
            yield from map(str, row)


def _figures(parts: Mapping[str, Any]) -> Iterator[Figure]:
    if parts.get("front"):
        yield parts["front"]["figure"]
    for section in parts.get("sections", []):
        # Another package's kind may hand over anything that Plotly can draw.
        yield from (figure for figure in section.figures if isinstance(figure, dict))
