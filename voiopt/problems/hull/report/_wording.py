"""The recommendation, the assumptions and the caveats, in words."""

from voiopt.core import Evaluation
from voiopt.core.text import amount
from voiopt.problems.hull.model import STRATEGIES, Decision, HullSettings
from voiopt.report import worth_text


def recommendation(settings: HullSettings, best: Evaluation) -> str:
    """Say what to fit, and how to read it."""
    if best.net <= 0:
        return "Buy nothing: neither monitoring nor a thickness survey is worth its cost."

    strategy = STRATEGIES[best.design["strategy"]]
    action = strategy.describe(settings, best.design)
    return f"{action}. {worth_text(best, settings.currency)}"


def assumptions(settings: HullSettings) -> list[str]:
    """Return a paragraph for each part of the model, and for each oddity that it has."""
    decision = settings.decision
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


def trust(settings: HullSettings) -> list[str]:
    """Return how far the numbers can be trusted."""
    return [
        f"All designs share {settings.sampling.outcomes:,} simulated futures, and each VoI has a "
        "standard error. Raise sampling.outcomes to tell close designs apart.",
        "Errors that last over all visits, the surrogate's among them, count as fresh errors that "
        "are large enough to do at least as much harm. So the VoI errs on the low side.",
        "Load scatter is taken as Gaussian, and the same at every loss. Drift and failure of "
        "gauges are left out.",
    ]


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
        f"a threshold of {decision.threshold:g} mm ± {decision.threshold_cov:.0%}, doing nothing "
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
