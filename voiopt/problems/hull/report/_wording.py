"""The recommendation, the assumptions and the caveats, in words."""

from voiopt.core import Evaluation
from voiopt.core.text import amount
from voiopt.problems.hull.model import STRATEGIES, Decision, HullSettings, strategies_for
from voiopt.problems.hull.report._rule import baseline_text, rule_text
from voiopt.report import worth_text


def recommendation(settings: HullSettings, best: Evaluation) -> str:
    """Say what to fit, how to read it and when to repair, or what the paper's amounts mean."""
    pays_once = settings.decision.pays_once
    if best.net <= 0:
        sentences = ["Buy nothing: neither monitoring nor a thickness survey is worth its cost."]
    else:
        strategy = STRATEGIES[best.design["strategy"]]
        sentences = [f"{strategy.describe(settings, best.design)}."]
        if pays_once:
            sentences.append(rule_text(settings, best))
        sentences.append(worth_text(best, settings.currency))
        if "note" in best.details:
            sentences.append(best.details["note"])

    sentences.append(baseline_text(best) if pays_once else _paper_amounts_text(settings))
    return " ".join(sentences)


def preface(settings: HullSettings) -> str:
    """Explain the names that the front shows."""
    meanings = [
        f"{name} is {STRATEGIES[name].summary}" for name in sorted(strategies_for(settings))
    ]
    return f"Of the strategies, {'; '.join(meanings)}."


def assumptions(settings: HullSettings) -> list[str]:
    """Return a paragraph for each part of the model, and for each oddity that it has."""
    decision = settings.decision
    if decision.pays_once:
        return [_corrosion_text(settings), _once_text(settings), _readings_text(settings)]
    notes = [_corrosion_text(settings), _decision_text(decision), _readings_text(settings)]

    false_alarm_cost = decision.repair_line.false_alarm_cost
    slope = _repair_slope(decision)
    if false_alarm_cost + slope < 0:
        free_at = -false_alarm_cost / slope
        notes.append(
            f"That repair cost is negative for p above {free_at:.2f}, so losses can be negative, "
            "and the VoI is larger than with costs that stay positive."
        )
    if decision.data == "all":
        notes.append("As in the paper, each decision uses all readings, future ones included.")
    if decision.exceedance == "independent":
        notes.append(
            "As in the paper's Eq. 17, the dates count as independent. The VoI can then be "
            "negative, or above the EVPI."
        )
    return notes


def trust(outcome_count: int) -> list[str]:
    """Return how far the numbers can be trusted."""
    return [
        f"All designs share {outcome_count:,} simulated futures, whose readings come from the "
        "gauges' own model. Each action is scored against the simulated truth. Raise "
        "sampling.outcomes to tell close designs apart.",
        "The curve, the unknowns and the surrogate's error are inferred together, with the loads' "
        "scatter taken as Gaussian. Each VoI's error includes an estimate of what a more exact "
        "inference would add.",
        "Drift and failure of gauges are left out.",
    ]


def _paper_amounts_text(settings: HullSettings) -> str:
    decision = settings.decision
    if decision.failure_cost == 1:
        amounts = "Amounts are multiples of the failure cost, which"
    else:
        failure_cost = amount(decision.failure_cost, settings.currency)
        amounts = f"Amounts are sums of multiples of the failure cost, {failure_cost}, which"
    return (
        f"{amounts} the paper's loss charges anew at each of {decision.date_count} dates, and "
        'losses can be negative. For a budget, set decision.loss = "once".'
    )


def _once_text(settings: HullSettings) -> str:
    decision = settings.decision
    repair_cost = amount(decision.repair_cost or 0, settings.currency)
    return (
        f"The plate fails when its loss first passes a threshold of {_threshold_text(decision)}, "
        f"which costs {amount(decision.failure_cost, settings.currency)} once, and is noticed. "
        f"A repair costs {repair_cost}, is made at a visit without delay, and ends the "
        f"exposure. Nothing counts after year {decision.dates[-1]:g}. All costs are discounted at "
        f"{decision.interest:.1%}, and monitoring is paid in full even after a repair."
    )


def _threshold_text(decision: Decision) -> str:
    return f"{decision.threshold:g} mm (coefficient of variation {decision.threshold_cov:.0%})"


def _corrosion_text(settings: HullSettings) -> str:
    corrosion = settings.corrosion
    curve = "the user's curve" if corrosion.curve else "gamma / (alpha + beta·exp(−years))"
    priors = "; ".join(f"{name} {law}" for name, law in corrosion.priors.items())
    return f"The thickness loss follows {curve}, with {priors}."


def _decision_text(decision: Decision) -> str:
    slope = _repair_slope(decision)
    sign = "−" if slope < 0 else "+"
    repair_cost = f"{amount(decision.repair_line.false_alarm_cost)} {sign} {amount(abs(slope))}·p"
    return (
        f"At each of {decision.date_count} dates, with p the probability that the loss has passed "
        f"a threshold of {_threshold_text(decision)}, doing nothing "
        f"costs {amount(decision.failure_cost)}·p and a repair {repair_cost}, "
        f"inflated at {decision.inflation:.1%}. A repair does not change the later dates."
    )


def _repair_slope(decision: Decision) -> float:
    """Return how the cost of a repair changes per unit of probability."""
    repair = decision.repair_line
    return decision.failure_cost - repair.false_alarm_cost / repair.break_even_probability


def _readings_text(settings: HullSettings) -> str:
    gauges = settings.gauges
    text = f"A reading's noise is {gauges.noise}. "
    for name, law in gauges.loads.items():
        text += f"{name} ({law}) changes from visit to visit. "
    for name, law in gauges.unknowns.items():
        text += f"{name} ({law}) is fixed but unknown. "
    return text
