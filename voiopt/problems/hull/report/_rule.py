"""An owner's rule of repair, in words and in a table."""

from voiopt.core import Evaluation, Section, TextTable
from voiopt.core.text import amount
from voiopt.problems.hull.model import HullSettings
from voiopt.problems.hull.report._data import RuleSweep
from voiopt.problems.hull.report._figures import rule_figure


def rule_text(settings: HullSettings, best: Evaluation) -> str:
    """Say when to repair."""
    text = (
        "Repair once the chance of failing before the next visit, or the end, exceeds "
        f"{_per_cent(best.design['repair_probability'])}"
    )
    rows = best.details["repairs_by_year"]
    if not rows:
        return f"{text}."

    losses = [row["loss"] for row in rows]
    estimate = _estimate_text(settings, min(losses), max(losses))
    return f"{text}: typically at an estimated {_estimated(settings)} of {estimate} mm."


def baseline_text(best: Evaluation) -> str:
    """Say what to do without any reading."""
    year = best.details["prior_repair_year"]
    action = "do not repair" if year is None else f"repair in year {year:g}"
    return f"Without readings, {action}."


def section(settings: HullSettings, best: Evaluation, rules: RuleSweep) -> Section:
    """Return the part of the report on the best design's rule."""
    details = best.details
    currency = settings.currency
    level = _estimate_text(settings, details["repair_loss"], details["repair_loss"])
    text = (
        f"The rule repairs with a probability of {_per_cent(details['repair_share'])}, and lets "
        f"the plate fail with one of {_per_cent(details['failure_probability'])}, against "
        f"{_per_cent(details['prior_failure_probability'])} without readings. It saves "
        f"{amount(details['rule_gain'], currency)}. Repairing simply when the estimated "
        f"{_estimated(settings)} reaches {level} mm would save "
        f"{amount(details['repair_loss_gain'], currency)}. In Python, problem.advise gives the "
        "estimate and the rule's verdict from real readings."
    )

    headers = [
        "Repair in the year up to",
        "Probability",
        f"Estimated {_estimated(settings)} then, mm",
        "In 8 repairs of 10, mm",
    ]
    rows = [
        [
            f"{row['year']:g}",
            _per_cent(row["probability"]),
            _estimate_text(settings, row["loss"], row["loss"]),
            _estimate_text(settings, row["loss_low"], row["loss_high"]),
        ]
        for row in details["repairs_by_year"]
    ]
    figure = rule_figure(rules, chosen=best.design["repair_probability"], currency=currency)
    table = TextTable(headers, rows) if rows else None
    return Section("When to repair", text, figures=[figure], table=table)


def _estimated(settings: HullSettings) -> str:
    return "loss" if settings.corrosion.thickness is None else "thickness"


def _estimate_text(settings: HullSettings, low: float, high: float) -> str:
    """Give a range of losses in mm, as thicknesses if that as built is known."""
    thickness = settings.corrosion.thickness
    ends = [low, high] if thickness is None else [thickness - high, thickness - low]
    return " to ".join(dict.fromkeys(f"{end:.2f}" for end in ends))


def _per_cent(probability: float) -> str:
    return f"{float(f'{100 * probability:.2g}'):g}%"
