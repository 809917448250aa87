"""The report on greedy against global search. It works on the content of gap.json."""

from typing import Any

import numpy as np

from voiopt.core import Figure, Floats, Section, TextTable
from voiopt.core.text import amount, count_items, items_noun, value_text
from voiopt.report._charts import BLUE, GREY, ORANGE, axis, chart, label, line, with_unit
from voiopt.report._page import fixed_text, render_page
from voiopt.report._subsets import size_heading

Rows = list[dict[str, Any]]

# A smaller shortfall would be printed as 0.0%.
_LEAST_SHOWN = 5e-4
# The report's table names this many items of a layout, and a label under the pointer this many.
_MOST_LISTED = 200
_MOST_IN_A_LABEL = 8
# With more sizes than this, Plotly puts its ticks at whole numbers anyway.
_FEW_SIZES = 10
_MARKED: dict[str, Any] = {"mode": "lines+markers", "marker": {"size": 5}}


class _Columns:
    """The rows as arrays, by size. A missing bound is NaN."""

    def __init__(self, rows: Rows) -> None:
        self.sizes = _column(rows, "size")
        self.greedy = _column(rows, "greedy")
        self.best = _column(rows, "best")
        self.bound = _column(rows, "bound")
        self.greedy_shortfall = _shortfall(self.greedy, self.best)
        self.best_shortfall = _shortfall(self.best, self.bound)


def gap_summary(rows: Rows, variable: str) -> str:
    """Say how good greedy is, and how good the best found is. `variable` names the subset."""
    columns = _Columns(rows)
    worst = columns.greedy_shortfall.argmax()
    shortfall = columns.greedy_shortfall[worst]
    if shortfall >= _LEAST_SHOWN:
        greedy = (
            f"Greedy falls short of the best layout found by up to {shortfall:.1%}, with "
            f"{count_items(rows[worst]['size'], variable)}."
        )
    else:
        greedy = "Greedy is as good as the best layout found, at every size."

    if all(row["optimal"] for row in rows):
        return f"{greedy} The best found is proven optimal at every size."
    if np.isnan(columns.best_shortfall).any():
        return f"{greedy} This problem gives no bound on the best possible."
    unproven = columns.best_shortfall.max()
    return f"{greedy} The best found is proven to be within {unproven:.1%} of the optimum."


def gap_table(rows: Rows, variable: str, currency: str) -> TextTable:
    """Tabulate the rows' amounts. `variable` names the subset."""
    columns = _Columns(rows)
    cells = []
    for number, row in enumerate(rows):
        cells.append(
            [
                str(row["size"]),
                _amount_cell(row["greedy"]),
                _amount_cell(row["best"]),
                _amount_cell(row["bound"]),
                _share_cell(columns.greedy_shortfall[number]),
                "optimal" if row["optimal"] else _share_cell(columns.best_shortfall[number]),
            ]
        )
    amounts = [with_unit(title, currency) for title in ("Greedy", "Best found", "Bound")]
    return TextTable([size_heading(variable), *amounts, "Greedy short by", "Best within"], cells)


def gap_table_with_layouts(
    rows: Rows, variable: str, currency: str, *, most: int = _MOST_IN_A_LABEL
) -> TextTable:
    """Tabulate the rows, and name at `most` so many items of each size's best layout."""
    table = gap_table(rows, variable, currency)
    cells = [
        [*amounts, value_text(row["design"], most)]
        for amounts, row in zip(table.rows, rows, strict=True)
    ]
    return TextTable([*table.headers, "Best layout"], cells)


def gap_figure(rows: Rows, variable: str, currency: str) -> Figure:
    """Draw the VoI of greedy, of the best found and of the bound, against the size."""
    columns = _Columns(rows)
    sizes = columns.sizes
    layouts = [label(value_text(row["design"], _MOST_IN_A_LABEL)) for row in rows]
    traces = [
        line("best found", sizes, columns.best, BLUE, hovertext=layouts, **_MARKED),
        line("greedy", sizes, columns.greedy, ORANGE, dash="dot", **_MARKED),
        line("upper bound", sizes, columns.bound, GREY, dash="dash"),
    ]
    return chart(traces, _size_axis(rows, variable), axis("Value of information", currency))


def render_gap(data: dict[str, Any], variable: str) -> str:
    """Return the report. `variable` names the subset."""
    items = items_noun(variable)
    sections = [_sizes_section(data, variable), _methods_section(data)]
    if data["submodularity"]:
        sections.append(_returns_section(data["submodularity"], items))
    return render_page(
        title=data["problem"]["name"],
        description="Greedy against global search",
        recommendation=data["summary"],
        notes=data["notes"],
        sections=sections,
        assumptions=[
            f"Layouts are compared by their number of {items}, whatever they cost. The report of "
            "`voiopt run` gives the model's own assumptions.",
            *fixed_text(data["problem"]),
        ],
        trust=[
            "Each VoI shown was evaluated. A bound is a proof for this model and its inputs, and "
            "can lie well above the true optimum."
        ],
        versions=data["versions"],
    )


def _sizes_section(data: dict[str, Any], variable: str) -> Section:
    rows = data["rows"]
    currency = data["problem"]["currency"]
    columns = _Columns(rows)
    sizes = columns.sizes
    shortfalls = [
        line("greedy, from the best found", sizes, columns.greedy_shortfall, ORANGE, **_MARKED),
        line("best found, from the bound", sizes, columns.best_shortfall, BLUE, **_MARKED),
    ]

    shortfall_axis = axis("Shortfall", tickformat=".1%", rangemode="tozero")
    return Section(
        f"By number of {items_noun(variable)}",
        "No feasible layout of that size or smaller is worth more than the bound.",
        figures=[
            gap_figure(rows, variable, currency),
            chart(shortfalls, _size_axis(rows, variable), shortfall_axis),
        ],
        table=gap_table_with_layouts(rows, variable, currency, most=_MOST_LISTED),
    )


def _size_axis(rows: Rows, variable: str) -> dict[str, Any]:
    settings = axis(size_heading(variable))
    if len(rows) <= _FEW_SIZES:
        settings["tickvals"] = [row["size"] for row in rows]
    return settings


def _methods_section(data: dict[str, Any]) -> Section:
    columns = _Columns(data["rows"])
    methods = {"greedy": columns.greedy, **data["baselines"]}
    ranking = []
    for name, values in methods.items():
        shortfall = _shortfall(values, columns.best)
        ranking.append((shortfall.mean(), shortfall.max(), name))
    rows = [[name, f"{mean:.2%}", f"{worst:.2%}"] for mean, worst, name in sorted(ranking)]
    return Section(
        "Other methods",
        "Each is scored by VoI, against the best found.",
        table=TextTable(["Method", "Mean shortfall", "Worst"], rows),
    )


def _returns_section(submodularity: dict[str, Any], items: str) -> Section:
    ratio = f"{submodularity['ratio']:.3f}"
    curvature = f"{submodularity['curvature']:.3f}"
    violations = f"{submodularity['violations']:.1%}"
    if submodularity["exact"]:
        basis = f"Computed over all subsets of the {items} that may be used."
    else:
        basis = "These are estimates from samples, and no guarantee: the true values can be worse."
        ratio = f"estimated, at most {ratio}"
        curvature = f"estimated, at least {curvature}"
    rows = [
        ["Submodularity ratio", ratio, "1 if returns always diminish"],
        ["Curvature", curvature, f"0 if none of the {items} lowers another's gain"],
        ["Violations", violations, "cases tried in which one raises another's"],
    ]
    return Section(
        "Diminishing returns",
        f"{submodularity['worst']} {basis}",
        table=TextTable(["Measure", "Value", "Meaning"], rows),
    )


def _column(rows: Rows, key: str) -> Floats:
    return np.array([row[key] for row in rows], dtype=float)


def _shortfall(values: Any, reference: Floats) -> Floats:
    """Return the share by which `values` fall short: 0 of nothing, and NaN of a missing bound."""
    divisible = (reference > 0) | np.isnan(reference)
    ratio = np.divide(values, reference, out=np.ones(len(reference)), where=divisible)
    return np.maximum(1 - ratio, 0)


def _amount_cell(value: float | None) -> str:
    return "–" if value is None else amount(value)


def _share_cell(share: float) -> str:
    return "–" if np.isnan(share) else f"{share:.2%}"
