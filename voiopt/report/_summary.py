"""What the report and the terminal both say about a result."""

from collections.abc import Sequence

from voiopt.core import Evaluation, ResultData, TextTable
from voiopt.core.text import amount, count_of, design_text, value_text

_MATCH = 1 - 1e-9
_MOST_NAMED = 6


def subset_size(evaluation: Evaluation) -> int | None:
    """Return the size of a design that is one subset, and None for any other design."""
    values = list(evaluation.design.values())
    return len(values[0]) if len(values) == 1 and isinstance(values[0], list) else None


def broken_limits(evaluation: Evaluation) -> list[str]:
    """Return the names of the limits that a design is past."""
    return [name for name, excess in evaluation.constraints.items() if excess > 0]


def voi_text(evaluation: Evaluation, currency: str = "") -> str:
    """Format the VoI, with its error if that would show."""
    if evaluation.voi_se > 1e-4 * abs(evaluation.voi):
        error = float(f"{evaluation.voi_se:.2g}")
        return f"{amount(evaluation.voi)} ± {error:,g} {currency}".rstrip()
    return amount(evaluation.voi, currency)


def recommendation(result: ResultData) -> str:
    """Say in a sentence or two what to buy."""
    best, currency = result.best, result.problem["currency"]
    size = subset_size(best)
    if size == 0 or (size is None and best.net <= 0):
        others = [each for each in result.front if subset_size(each) != 0 and each.cost > 0]
        if not others:
            return "Buy nothing: no measurement that was tried would improve the decision."
        closest = max(others, key=lambda each: each.net)
        return (
            "Buy nothing: no design that was found is worth its cost. The closest is worth "
            f"{voi_text(closest, currency)} and costs {amount(closest.cost, currency)}."
        )
    action = f"Choose {design_text(best.design, 8)}" if size is None else f"Buy {_sensors(best)}"
    return f"{action}. {worth_text(best, currency)}"


def stop_text(result: ResultData, last: Evaluation) -> str:
    """Say where greedy search stopped, and what would gain more."""
    currency, best = result.problem["currency"], result.best
    text = f"Greedy search stops at {_sensors(last)}. {worth_text(last, currency)}"
    if best.net <= last.net:
        return text
    if subset_size(best) == 0:
        return f"{text} It is better to buy nothing."
    return f"{text} Buying {_sensors(best)} gains more: {amount(best.net, currency)}."


def worth_text(evaluation: Evaluation, currency: str) -> str:
    """Return the sentence that closes every kind's recommendation."""
    outcome = "gain" if evaluation.net >= 0 else "loss"
    return (
        f"That is worth {voi_text(evaluation, currency)} at a cost of "
        f"{amount(evaluation.cost, currency)}, an expected {outcome} of "
        f"{amount(abs(evaluation.net), currency)}."
    )


def _sensors(evaluation: Evaluation) -> str:
    if (size := subset_size(evaluation)) is None:
        return design_text(evaluation.design, _MOST_NAMED)
    (ids,) = evaluation.design.values()
    return count_of(size, "sensor") + (f" ({value_text(ids)})" if size <= _MOST_NAMED else "")


def front_table(evaluations: Sequence[Evaluation], most: int | None = None) -> TextTable:
    """Tabulate evaluations, listing at most `most` members of a subset."""
    sized = subset_size(evaluations[0]) is not None
    return TextTable(
        [*(["Sensors"] if sized else []), "Cost", "VoI", "VoI − cost", "Design"],
        [
            [
                *([str(subset_size(each))] if sized else []),
                amount(each.cost),
                voi_text(each),
                amount(each.net),
                design_text(each.design, most).partition(": ")[2]
                if sized
                else design_text(each.design, most),
            ]
            for each in evaluations
        ],
    )


def comparison_table(result: ResultData) -> TextTable | None:
    """For each named layout, give the fewest sensors that match its VoI."""
    named = {
        name: found[0]
        for name, found in result.baselines.items()
        if name not in ("greedy", result.method)
    }
    if not named or subset_size(result.best) is None:
        return None

    def match(target: Evaluation, candidates: list[Evaluation]) -> list[str]:
        enough = [each for each in candidates if each.voi >= _MATCH * target.voi]
        if not enough:
            return ["none found", "–"]
        fewest = min(enough, key=lambda each: subset_size(each) or 0)
        return [str(subset_size(fewest)), voi_text(fewest)]

    greedy = [*result.front[:1], *result.baselines.get("greedy", [])]
    return TextTable(
        ["Layout", "Sensors", "VoI", "Fewest to match", "Their VoI", "Greedy needs"],
        [
            [
                name if layout.feasible else f"{name} (breaks {', '.join(broken_limits(layout))})",
                str(subset_size(layout)),
                voi_text(layout),
                *match(layout, result.front),
                match(layout, greedy)[0],
            ]
            for name, layout in named.items()
        ],
    )
