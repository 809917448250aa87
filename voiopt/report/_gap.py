"""The report on greedy against global search. It works on the content of gap.json."""

from typing import Any

import numpy as np

from voiopt.core import Section, TextTable, amount, count_of
from voiopt.report._charts import axis, chart, line
from voiopt.report._page import render_page


def _column(data: dict[str, Any], key: str) -> np.ndarray:
    return np.array([row[key] for row in data["rows"]], dtype=float)


def _short_of(values: Any, reference: np.ndarray) -> np.ndarray:
    ratio = np.divide(values, reference, out=np.ones(len(reference)), where=~(reference <= 0))
    return np.maximum(1 - ratio, 0)


def gap_summary(data: dict[str, Any]) -> str:
    """Say in two sentences how good greedy is, and how good the best found is."""
    best, sizes = _column(data, "best"), [row["size"] for row in data["rows"]]
    greedy, unproven = (
        _short_of(_column(data, "greedy"), best),
        _short_of(best, _column(data, "bound")),
    )
    first = (
        f"Greedy falls short of the best layout found by up to {greedy.max():.1%}, with "
        f"{count_of(sizes[greedy.argmax()], 'sensor')}."
        if greedy.max() >= 5e-4
        else "Greedy is as good as the best layout found, at every size."
    )
    if all(row["optimal"] for row in data["rows"]):
        return f"{first} The best found is proven optimal at every size."
    if np.isnan(unproven).any():
        return f"{first} This problem gives no bound on the best possible."
    return f"{first} The best found is proven to be within {unproven.max():.1%} of the optimum."


def gap_table(data: dict[str, Any]) -> TextTable:
    """Tabulate the rows."""
    best = _column(data, "best")
    shortfalls = _short_of(_column(data, "greedy"), best), _short_of(best, _column(data, "bound"))
    return TextTable(
        ["Sensors", "Greedy", "Best found", "Bound", "Greedy short by", "Best within"],
        [
            [str(row["size"])]
            + ["–" if row[key] is None else amount(row[key]) for key in ("greedy", "best", "bound")]
            + [
                f"{greedy:.2%}",
                "optimal" if row["optimal"] else "–" if np.isnan(rest) else f"{rest:.2%}",
            ]
            for row, greedy, rest in zip(data["rows"], *shortfalls, strict=True)
        ],
    )


def render_gap(data: dict[str, Any]) -> str:
    """Return the report."""
    sizes, best, bound = (_column(data, key) for key in ("size", "best", "bound"))
    currency, sensors, found = data["problem"]["currency"], axis("Sensors"), data["submodularity"]
    methods = {"greedy": _column(data, "greedy"), **data["baselines"]}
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
    if found["exact"]:
        basis, at_most, at_least = (
            "Computed over all subsets of the sensors that may be used.",
            "",
            "",
        )
    else:
        basis = "These are estimates from samples, and no guarantee: the true values can be worse."
        at_most, at_least = "estimated, at most ", "estimated, at least "
    diagnostics = [
        ["Submodularity ratio", f"{at_most}{found['ratio']:.3f}", "1 if returns always diminish"],
        [
            "Curvature",
            f"{at_least}{found['curvature']:.3f}",
            "0 if no sensor lowers another's gain",
        ],
        [
            "Violations",
            f"{found['violations']:.1%}",
            "of the cases tried, one raises another's gain",
        ],
    ]
    sections = [
        Section(
            "By number of sensors",
            "No feasible layout of that size or smaller is worth more than the bound.",
            [
                chart(values, sensors, axis("Value of information", currency)),
                chart(shortfalls, sensors, axis("Shortfall", tickformat=".1%", rangemode="tozero")),
            ],
            gap_table(data),
        ),
        Section(
            "Other methods",
            "Each is scored by VoI, against the best found.",
            table=TextTable(
                ["Method", "Mean shortfall", "Worst"],
                [[name, f"{mean:.2%}", f"{worst:.2%}"] for mean, worst, name in ranked],
            ),
        ),
        Section(
            "Diminishing returns",
            f"{found['worst']} {basis}",
            table=TextTable(["", "", ""], diagnostics),
        ),
    ]
    return render_page(
        title=data["problem"]["name"],
        description="Greedy against global search",
        recommendation=data["summary"],
        notes=data["notes"],
        sections=sections,
        versions=data["versions"],
    )
