"""The recommendation, in a sentence or two."""

from voiopt.core import Evaluation, ResultData
from voiopt.core.text import amount, design_text, value_text
from voiopt.report._subsets import size_text, subset_name, subset_size

_MOST_NAMED = 6
# An error below this share of the VoI would not show in its digits.
_LEAST_SHOWN_ERROR = 1e-4


def recommendation(result: ResultData) -> str:
    """Say what to buy."""
    best = result.best
    currency = result.problem["currency"]
    size = subset_size(best)
    if size == 0 or (size is None and best.net <= 0):
        return _buy_nothing(result)

    if size is None:
        action = f"Choose {design_text(best.design, most=8)}"
    else:
        verb = "Buy" if _is_bought(best) else "Choose"
        action = f"{verb} {_brief(best)}"
    return f"{action}. {worth_text(best, currency)}"


def stop_text(result: ResultData, last: Evaluation) -> str:
    """Say where greedy search stopped, and what would gain more."""
    best = result.best
    currency = result.problem["currency"]
    text = f"Greedy search stops at {_brief(last)}. {worth_text(last, currency)}"
    if best.net <= last.net:
        return text
    if subset_size(best) == 0:
        return f"{text} It is better to buy nothing."
    verb = "Buying" if _is_bought(best) else "Choosing"
    return f"{text} {verb} {_brief(best)} gains more: {amount(best.net, currency)}."


def scope_text(result: ResultData) -> str:
    """Return a sentence to follow the advice if some variables were fixed."""
    fixed = result.problem["fixed"]
    return f" Only designs with {design_text(fixed, _MOST_NAMED)} were tried." if fixed else ""


def worth_text(evaluation: Evaluation, currency: str) -> str:
    """Return the sentence that closes every kind's recommendation."""
    outcome = "gain" if evaluation.net >= 0 else "loss"
    return (
        f"That is worth {voi_text(evaluation, currency)} at a cost of "
        f"{amount(evaluation.cost, currency)}, an expected {outcome} of "
        f"{amount(abs(evaluation.net), currency)}."
    )


def voi_text(evaluation: Evaluation, currency: str = "") -> str:
    """Format the VoI, with its error if that would show."""
    return estimate_text(evaluation.voi, evaluation.voi_se, currency)


def estimate_text(value: float, standard_error: float, currency: str = "") -> str:
    """Format an amount, with one standard error if that would show."""
    if standard_error > _LEAST_SHOWN_ERROR * abs(value):
        error = float(f"{standard_error:.2g}")
        return f"{amount(value)} ± {error:,g} {currency}".rstrip()
    return amount(value, currency)


def _buy_nothing(result: ResultData) -> str:
    purchases = [
        evaluation
        for evaluation in result.front
        if subset_size(evaluation) != 0 and evaluation.cost > 0
    ]
    if not purchases:
        return "Buy nothing: no measurement that was tried would improve the decision."
    closest = max(purchases, key=lambda evaluation: evaluation.net)
    currency = result.problem["currency"]
    return (
        "Buy nothing: no design that was found is worth its cost. The closest is worth "
        f"{voi_text(closest, currency)} and costs {amount(closest.cost, currency)}."
    )


def _is_bought(evaluation: Evaluation) -> bool:
    """Items by any other name, such as years or welds, may be nothing that one can buy."""
    return subset_name(evaluation) == "sensors"


def _brief(evaluation: Evaluation) -> str:
    """Count a subset's items, and name them if they are few."""
    name = subset_name(evaluation)
    if name is None:
        return design_text(evaluation.design, _MOST_NAMED)
    members = evaluation.design[name]
    if len(members) > _MOST_NAMED:
        return size_text(evaluation)
    return f"{size_text(evaluation)} ({value_text(members)})"
