"""The tables of a result, which the report and the terminal both show."""

from collections.abc import Sequence

from voiopt.core import Evaluation, ResultData, TextTable, used_design
from voiopt.core.text import amount, design_text, value_text
from voiopt.report._advice import voi_text
from voiopt.report._charts import with_unit
from voiopt.report._subsets import size_heading, subset_name, subset_size

# A VoI within rounding of another's matches it.
_MATCH = 1 - 1e-9


def front_table(
    evaluations: Sequence[Evaluation], most: int | None = None, *, currency: str = ""
) -> TextTable:
    """Tabulate evaluations, listing at most `most` members of a subset."""
    headers = [with_unit(title, currency) for title in ("Cost", "VoI", "VoI − cost")]
    headers.append("Design")
    name = subset_name(evaluations[0])
    rows = []
    for evaluation in evaluations:
        amounts = [amount(evaluation.cost), voi_text(evaluation), amount(evaluation.net)]
        if name is None:
            rows.append([*amounts, design_text(used_design(evaluation), most)])
        else:
            members = evaluation.design[name]
            rows.append([str(len(members)), *amounts, value_text(members, most)])
    if name is not None:
        headers.insert(0, size_heading(name))
    return TextTable(headers, rows)


def comparison_table(result: ResultData) -> TextTable | None:
    """For each named layout, give the fewest items that match its VoI."""
    layouts = {
        name: evaluations[0]
        for name, evaluations in result.baselines.items()
        if name not in ("greedy", result.method)
    }
    variable = subset_name(result.best)
    if not layouts or variable is None:
        return None

    # Greedy starts from the least layout, which is the first on the front.
    greedy = [*result.front[:1], *result.baselines.get("greedy", [])]
    rows = []
    for name, layout in layouts.items():
        best_match = _smallest_match(layout, result.front)
        greedy_match = _smallest_match(layout, greedy)
        rows.append(
            [
                _layout_name(name, layout),
                _size_cell(layout),
                voi_text(layout),
                _size_cell(best_match),
                voi_text(best_match) if best_match else "–",
                _size_cell(greedy_match),
            ]
        )
    currency = result.problem["currency"]
    headers = [
        "Layout",
        size_heading(variable),
        with_unit("VoI", currency),
        "Fewest to match",
        with_unit("Their VoI", currency),
        "Greedy needs",
    ]
    return TextTable(headers, rows)


def _smallest_match(target: Evaluation, candidates: list[Evaluation]) -> Evaluation | None:
    enough = [candidate for candidate in candidates if candidate.voi >= _MATCH * target.voi]
    return min(enough, key=lambda candidate: subset_size(candidate) or 0, default=None)


def _size_cell(evaluation: Evaluation | None) -> str:
    return "none found" if evaluation is None else str(subset_size(evaluation))


def _layout_name(name: str, layout: Evaluation) -> str:
    if layout.feasible:
        return name
    broken = [limit for limit, excess in layout.constraints.items() if excess > 0]
    return f"{name} (breaks {', '.join(broken)})"
