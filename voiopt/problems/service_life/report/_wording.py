"""The recommendation, the assumptions and the caveats, in words."""

from voiopt.core import Evaluation
from voiopt.core.text import amount, count_of
from voiopt.problems.service_life.report._accuracy import could_pay
from voiopt.problems.service_life.schema import ServiceLifeSettings
from voiopt.report import worth_text


def recommendation(best: Evaluation, front: list[Evaluation], currency: str) -> str:
    """Say how long to monitor, and whether a large error puts that in doubt."""
    advice = _advice(best, currency)
    if "note" in best.details:
        return f"{advice} {best.details['note']}"
    if best.net > 0:
        return advice

    doubtful = [rival for rival in front if "note" in rival.details and could_pay(rival)]
    if not doubtful:
        return advice
    rival = max(doubtful, key=lambda evaluation: evaluation.net + evaluation.voi_se)
    return f"{advice} Monitoring for {_window_text(rival)} may still pay. {rival.details['note']}"


def _window_text(evaluation: Evaluation) -> str:
    start = evaluation.design["start"]
    duration = evaluation.design["duration"]
    if duration == 1:
        return f"1 year (year {start + 1})"
    return f"{count_of(duration, 'year')} (years {start + 1} to {start + duration})"


def _advice(best: Evaluation, currency: str) -> str:
    prior_year = best.details["prior_inspection_year"]
    if best.net <= 0 or best.design["duration"] == 0:
        criterion = best.details["prior_repair_criterion"]
        return (
            f"Do not monitor. Inspect in year {prior_year}, and repair at a damage of "
            f"{criterion:.3g}."
        )

    action = (
        f"Monitor for {_window_text(best)}, then choose the year of inspection from the damage seen"
    )
    if "repair_criterion" in best.design:
        action += f", and repair at a damage of {best.design['repair_criterion']:.3g}"
    return f"{action}. {worth_text(best, currency)} Without it, inspect in year {prior_year}."


def assumptions(settings: ServiceLifeSettings) -> list[str]:
    """Return a paragraph for each part of the model."""
    structure = settings.structure
    failure = (
        f"Over {structure.life} years, the structure fails when resistance × its factor × "
        f"(1 − damage) is below {structure.design_parameter:g} × the year's load × its factor. "
        f"The resistance is {structure.resistance}; its factor {structure.resistance_factor}; the "
        f"load {structure.load}; its factor {structure.load_factor}."
    )
    damage = (
        f"Each year adds to the damage a fixed but unknown rate, {settings.damage.rate}, and "
        f"independent scatter, {settings.damage.scatter}."
    )
    inspection = (
        "There is one inspection, which finds the damage exactly. A repair sets it to 0, and "
        "changes neither the resistance nor the rate. A failure ends the life."
    )

    decision = settings.decision
    costs = (
        f"An inspection costs {amount(decision.inspection_cost)}, a repair "
        f"{amount(decision.repair_cost)} and a failure "
        f"{amount(decision.failure_cost, settings.currency)}, "
        f"discounted at {decision.interest:.1%}."
    )

    monitoring = settings.monitoring
    readings = (
        f"Monitoring reads each year's increment with an error of {monitoring.noise:g}. It costs "
        f"{amount(monitoring.installation_cost)} and {amount(monitoring.yearly_cost)} a year, "
        "discounted, and paid even if the structure fails first."
    )
    return [failure, damage, inspection, costs, readings]


def trust(*, path_count: int, replicate_count: int) -> list[str]:
    """Return how far the numbers can be trusted."""
    return [
        f"All designs share {path_count:,} simulated lives in {replicate_count} independent "
        "groups. Each group is scored under the policy that the others choose, so no VoI is "
        "flattered by its own sample. The errors come from the scatter between the groups. "
        "If rare lives carry the risk, they are drawn more often and weighted down.",
        "Designs whose values differ by less than their errors are as good as each other. "
        "Raise sampling.paths to tell them apart.",
        "The VoI is that of following the policy's rows. A finer rule, or one that used each "
        "reading, could be worth more. Where that gain is estimated to exceed the sampling error, "
        "it is given as the error.",
    ]
