"""The report on greedy against global search. It works on the content of gap.json."""

from typing import Any

import numpy as np

from voiopt.core import Section, TextTable
from voiopt.core.text import amount, count_of
from voiopt.report._charts import axis, chart, line
from voiopt.report._page import fixed_text, render_page

Rows = list[dict[str, Any]]


def _column(rows: Rows, key: str) -> np.ndarray:
    return np.array([row[key] for row in rows], dtype=float)


def _short_of(values: Any, reference: np.ndarray) -> np.ndarray:
    ratio = np.divide(values, reference, out=np.ones(len(reference)), where=~(reference <= 0))
    return np.maximum(1 - ratio, 0)


def gap_summary(rows: Rows) -> str:
    """Say in two sentences how good greedy is, and how good the best found is."""
    best, sizes = _column(rows, "best"), [row["size"] for row in rows]
    greedy, unproven = (
        _short_of(_column(rows, "greedy"), best),
        _short_of(best, _column(rows, "bound")),
    )
    first = (
        f"Greedy falls short of the best layout found by up to {greedy.max():.1%}, with "
        f"{count_of(sizes[greedy.argmax()], 'sensor')}."
        if greedy.max() >= 5e-4
        else "Greedy is as good as the best layout found, at every size."
    )
    if all(row["optimal"] for row in rows):
        return f"{first} The best found is proven optimal at every size."
    if np.isnan(unproven).any():
        return f"{first} This problem gives no bound on the best possible."
    return f"{first} The best found is proven to be within {unproven.max():.1%} of the optimum."


def gap_table(rows: Rows) -> TextTable:
    """Tabulate the rows."""
    best = _column(rows, "best")
    shortfalls = _short_of(_column(rows, "greedy"), best), _short_of(best, _column(rows, "bound"))
    return TextTable(
        ["Sensors", "Greedy", "Best found", "Bound", "Greedy short by", "Best within"],
        [
            [str(row["size"])]
            + ["–" if row[key] is None else amount(row[key]) for key in ("greedy", "best", "bound")]
            + [
                f"{greedy:.2%}",
                "optimal" if row["optimal"] else "–" if np.isnan(rest) else f"{rest:.2%}",
            ]
            for row, greedy, rest in zip(rows, *shortfalls, strict=True)
        ],
    )


def render_gap(data: dict[str, Any]) -> str:
    """Return the report."""
    rows = data["rows"]
    sizes, best, bound = (_column(rows, key) for key in ("size", "best", "bound"))
    currency, sensors = data["problem"]["currency"], axis("Sensors")
    methods = {"greedy": _column(rows, "greedy"), **data["baselines"]}
    marked: dict[str, Any] = {"mode": "lines+markers", "marker": {"size": 5}}
    values = [
        line("best found", sizes, best, 0, **marked),
        line("greedy", sizes, methods["greedy"], 1, "dot", **marked),
        line("upper bound", sizes, bound, 6, "dash"),
    ]
    shortfalls = [
        line("greedy, from the best found", sizes, _short_of(methods["greedy"], best), 1, **marked),
        line("best found, from the bound", sizes, _short_of(best, bound), 0, **marked),
    ]
    ranked = sorted(
        (short.mean(), short.max(), name)
        for name, short in ((n, _short_of(v, best)) for n, v in methods.items())
    )
    sections = [
        Section(
            "By number of sensors",
            "No feasible layout of that size or smaller is worth more than the bound.",
            [
                chart(values, sensors, axis("Value of information", currency)),
                chart(shortfalls, sensors, axis("Shortfall", tickformat=".1%", rangemode="tozero")),
            ],
            gap_table(rows),
        ),
        Section(
            "Other methods",
            "Each is scored by VoI, against the best found.",
            table=TextTable(
                ["Method", "Mean shortfall", "Worst"],
                [[name, f"{mean:.2%}", f"{worst:.2%}"] for mean, worst, name in ranked],
            ),
        ),
    ]
    if data["submodularity"]:
        sections.append(_returns_section(data["submodularity"]))
    return render_page(
        title=data["problem"]["name"],
        description="Greedy against global search",
        recommendation=data["summary"],
        notes=data["notes"],
        sections=sections,
        assumptions=[
            "Layouts are compared by their number of sensors, whatever they cost. The report of "
            "`voiopt run` gives the model's own assumptions.",
            *fixed_text(data["problem"]),
        ],
        trust=[
            "Each VoI shown was evaluated. A bound is a proof for this model and its inputs, and "
            "can lie well above the true optimum."
        ],
        versions=data["versions"],
    )


def _returns_section(found: dict[str, Any]) -> Section:
    basis = "Computed over all subsets of the sensors that may be used."
    at_most = at_least = ""
    if not found["exact"]:
        basis = "These are estimates from samples, and no guarantee: the true values can be worse."
        at_most, at_least = "estimated, at most ", "estimated, at least "
    ratio, curvature = f"{at_most}{found['ratio']:.3f}", f"{at_least}{found['curvature']:.3f}"
    rows = [
        ["Submodularity ratio", ratio, "1 if returns always diminish"],
        ["Curvature", curvature, "0 if no sensor lowers another's gain"],
        ["Violations", f"{found['violations']:.1%}", "cases tried in which one raises another's"],
    ]
    table = TextTable(["Measure", "Value", "Meaning"], rows)
    return Section("Diminishing returns", f"{found['worst']} {basis}", table=table)
