"""The report on a search."""

from dataclasses import dataclass

from voiopt.core import Evaluation, ReportContent, ResultData, Section
from voiopt.core.text import amount, items_noun
from voiopt.report._front import front_data
from voiopt.report._linked import LinkedContent
from voiopt.report._page import fixed_text, render_page
from voiopt.report._progress import progress_sections
from voiopt.report._subsets import size_text, subset_name
from voiopt.report._tables import comparison_table, front_table

_MOST_LISTED = 200
# A VoI within rounding of its bound is optimal.
_OPTIMAL = 1 - 1e-9


@dataclass(frozen=True)
class OptimalityBound:
    """A VoI that no rival of the best layout exceeds.

    Attributes:
        by_cost: Whether the rivals are those that cost no more, or those with no more items.
    """

    voi: float
    by_cost: bool


def render_report(result: ResultData, content: ReportContent, bound: OptimalityBound | None) -> str:
    """Return the report on `result`, with the kind's `content` in its places."""
    linked = content.linked if isinstance(content, LinkedContent) else None
    headline = content.headline if isinstance(content, LinkedContent) else None
    currency = result.problem["currency"]
    trust = [*content.trust, _search_text(result)]
    if bound is not None:
        trust.insert(0, _bound_text(bound, result.best, currency))
    return render_page(
        title=result.problem["name"],
        description=result.problem["settings"].get("description", ""),
        recommendation=result.recommendation,
        preface=content.preface if isinstance(content, LinkedContent) else "",
        notes=result.notes,
        amounts=_headline_amounts(headline or result.best, currency),
        front=front_data(result, linked),
        front_table=front_table(result.front, _MOST_LISTED, currency=currency),
        sections=[*_layout_sections(result), *content.sections, *progress_sections(result)],
        assumptions=[*content.assumptions, *fixed_text(result.problem)],
        trust=trust,
        versions=result.versions,
    )


def _headline_amounts(best: Evaluation, currency: str) -> dict[str, str]:
    values = {
        "Value of information": best.voi,
        "Cost": best.cost,
        "Expected loss without measuring": best.prior_loss,
        "Value of perfect information": best.evpi,
    }
    return {name: amount(value, currency) for name, value in values.items() if value is not None}


def _layout_sections(result: ResultData) -> list[Section]:
    table = comparison_table(result)
    variable = subset_name(result.best)
    if table is None or variable is None:
        return []
    text = f"The fewest {items_noun(variable)} found whose VoI is at least that of each layout."
    return [Section("Named layouts", text, table=table)]


def _bound_text(bound: OptimalityBound, best: Evaluation, currency: str) -> str:
    measure = "cost" if bound.by_cost else "size"
    if bound.by_cost:
        rivals = "No layout that costs as little"
    else:
        rivals = f"No layout of {size_text(best)} or fewer"
    if best.voi >= bound.voi * _OPTIMAL:
        return (
            f"{rivals} is worth more than the one with the highest gain: it is proven optimal for "
            f"its {measure}. That proves nothing of larger layouts."
        )
    shortfall = 1 - best.voi / bound.voi
    return (
        f"{rivals} is worth more than {amount(bound.voi, currency)}, so the one with the "
        f"highest gain is proven to be within {shortfall:.2%} of the best for its {measure}. "
        "`voiopt gap` tries harder, and at every size."
    )


def _search_text(result: ResultData) -> str:
    if result.method == "exact":
        return "The best designs follow from the theory, and needed no search."
    finished = "stopped" not in result.history
    if result.method == "branch-and-bound" and finished:
        return "Branch and bound proved the best layout of each size, but for any noted above."
    if result.method == "sweep" and finished:
        return f"The front is the best of the designs in: {', '.join(result.baselines)}."
    if result.method == "enumerate" and finished:
        return "Every design was evaluated."
    return (
        f"The front is the best that the method {result.method!r} found with seed {result.seed}. "
        "Every point on it was evaluated, and none is a prediction; a better design may exist."
    )
