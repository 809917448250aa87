"""The studies' output: tables in Markdown, and figures in HTML."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple


class Curve(NamedTuple):
    """The points of one line in a figure."""

    x: Any
    y: Any


def print_table(title: str, headers: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print a titled table in Markdown."""
    print(f"\n{title}\n")
    rule = ["---"] * len(headers)
    for row in (headers, rule, *rows):
        cells = " | ".join(map(str, row))
        print(f"| {cells} |", flush=True)


def print_records(title: str, records: Sequence[Mapping[str, object]]) -> None:
    """Print a titled table with a row for each record. The first one's keys are the headers."""
    headers = list(records[0])
    rows = []
    for record in records:
        rows.append([record[header] for header in headers])
    print_table(title, headers, rows)


def print_missing_peers(names: Iterable[str]) -> None:
    """Say which outside tools a study has left out, and how to get them."""
    listed = ", ".join(names)
    print(f'\nLeft out, as not installed: {listed}. Run `pip install ".[peers]"` to compare.')


def plot_curves(
    path: Path,
    curves: Mapping[str, Curve],
    *,
    x_title: str,
    y_title: str,
    log_x: bool = False,
    log_y: bool = False,
) -> None:
    """Save named curves as an HTML figure, and print where it is."""
    import plotly.graph_objects as go

    figure = go.Figure()
    for name, curve in curves.items():
        figure.add_scatter(name=name, x=curve.x, y=curve.y)
    figure.update_xaxes(title=x_title, type="log" if log_x else "linear")
    figure.update_yaxes(title=y_title, type="log" if log_y else "linear")
    figure.update_layout(template="plotly_white")

    path.parent.mkdir(parents=True, exist_ok=True)
    figure.write_html(path, include_plotlyjs="directory")
    print(f"\nThe figure is {path}.")
