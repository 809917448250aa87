"""The table of a comparison, for a terminal and for a notebook."""

import html
import math
from typing import Any

Summary = list[dict[str, Any]]

_HEADERS = ("Method", "Runs", "Evaluations", "Seconds", "Hypervolume", "Shortfall", "Worst")


def standings_text(summary: Summary, reference: dict[str, Any], notes: list[str]) -> str:
    """Return the table in aligned columns, and the notes below it."""
    table = [list(_HEADERS), *_cells(summary, reference)]
    name_width, *widths = (max(map(len, column)) for column in zip(*table, strict=True))
    lines = []
    for name, *figures in table:
        aligned = map(str.rjust, figures, widths)
        lines.append("  ".join([name.ljust(name_width), *aligned]).rstrip())
    return "\n".join([*lines, "", *notes])


def standings_html(summary: Summary, reference: dict[str, Any], notes: list[str]) -> str:
    """Return the table and the notes as a fragment of HTML."""
    head = _tagged("th", list(_HEADERS))
    body = "".join(f"<tr>{_tagged('td', row)}</tr>" for row in _cells(summary, reference))
    table = f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>"
    return f"{table}<ul>{_tagged('li', notes)}</ul>"


def _tagged(tag: str, texts: list[str]) -> str:
    return "".join(f"<{tag}>{html.escape(text)}</{tag}>" for text in texts)


def _cells(summary: Summary, reference: dict[str, Any]) -> list[list[str]]:
    """Hypervolumes are given as shares of the best known."""
    best = reference["hypervolume"] or math.nan
    rows = [
        [
            entry["method"],
            str(entry["runs"]),
            f"{entry['evaluations']:,.0f}",
            f"{entry['seconds']:,.2f}",
            _percent(entry["hypervolume"] / best),
            _percent(entry["shortfall"]),
            _percent(entry["worst_shortfall"]),
        ]
        for entry in summary
    ]
    if reference["bound"] is not None:
        rows.append(["Upper bound", "", "", "", _percent(reference["bound"] / best), "", ""])
    return rows


def _percent(share: float) -> str:
    return "–" if math.isnan(share) else f"{share:.2%}"
