"""Outcomes in a notebook: a few lines of HTML with no script, and figures as Plotly's objects."""

from collections.abc import Iterable, Sequence
from html import escape
from typing import TYPE_CHECKING

from voiopt.core import Figure, ResultData, TextTable, plain
from voiopt.report._tables import front_table

if TYPE_CHECKING:
    import plotly.graph_objects as go

_MOST_ROWS = 12
_MOST_ITEMS_NAMED = 8
# Without these classes, a notebook would set the text between two dollar signs as a formula.
_NO_FORMULAS = "tex2jax_ignore mathjax_ignore"


def plotly_figure(figure: Figure) -> "go.Figure":
    """Return a figure of the report as Plotly's own object, which looks the same."""
    import plotly.graph_objects as go

    drawn = go.Figure(plain(figure))
    drawn.update_layout(template="none")
    return drawn


def result_html(result: ResultData) -> str:
    """Show the recommendation, and designs from all along the front with the best in bold."""
    best = result.front.index(result.best)
    positions = sorted({best, *spread_positions(len(result.front))})
    table = front_table(
        [result.front[position] for position in positions],
        most=_MOST_ITEMS_NAMED,
        currency=result.problem["currency"],
    )
    return outcome_html(
        title=result.problem["name"],
        summary=result.recommendation,
        notes=result.notes,
        table=table,
        row_count=len(result.front),
        bold_row=positions.index(best),
    )


def spread_positions(length: int) -> list[int]:
    """Return as many positions as a notebook shows, from the first to the last."""
    steps = _MOST_ROWS - 2
    return sorted({round((length - 1) * step / steps) for step in range(steps + 1)})


def outcome_html(
    *,
    title: str,
    summary: str,
    notes: Sequence[str],
    table: TextTable | None,
    row_count: int,
    bold_row: int | None = None,
) -> str:
    """Show a conclusion, its notes and the first rows of a table. All text is escaped.

    Args:
        title: The problem's name.
        summary: The conclusion.
        notes: The warnings.
        table: The table, if there is one.
        row_count: How many rows the whole table has, of which `table` may be a selection.
        bold_row: The position of a row to stress.
    """
    parts = [f"<p><strong>{escape(title)}</strong></p>", f"<p>{escape(summary)}</p>"]
    parts += [f"<p><em>Note:</em> {escape(note)}</p>" for note in notes]
    if table is not None:
        rows = table.rows[:_MOST_ROWS]
        parts.append(_table_html(table.headers, rows, bold_row))
        if len(rows) < row_count:
            parts.append(f"<p>{len(rows)} of {row_count:,} rows are shown. See to_frame().</p>")
    return f'<div class="{_NO_FORMULAS}">{"".join(parts)}</div>'


def _table_html(headers: list[str], rows: list[list[str]], bold_row: int | None) -> str:
    lines = []
    for position, row in enumerate(rows):
        style = ' style="font-weight: bold"' if position == bold_row else ""
        lines.append(f"<tr{style}>{_cells('td', row)}</tr>")
    head = f"<thead><tr>{_cells('th', headers)}</tr></thead>"
    return f"<table>{head}<tbody>{''.join(lines)}</tbody></table>"


def _cells(tag: str, texts: Iterable[str]) -> str:
    return "".join(f"<{tag}>{escape(str(text))}</{tag}>" for text in texts)
