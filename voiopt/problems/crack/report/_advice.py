"""The recommendation for one crack, in plain sentences."""

from dataclasses import replace

from voiopt.core import Design, Evaluation, ResultData
from voiopt.core.text import amount
from voiopt.problems.crack.model import NothingFound, Outcome, PriorDecision, RuleLimits
from voiopt.problems.crack.report._nothing_found import nothing_found_advice
from voiopt.problems.crack.schema import Decision
from voiopt.report import worth_text


def advice(
    prior: PriorDecision, result: ResultData, outcome: Outcome, nothing_found: NothingFound | None
) -> str:
    """Say which tool to use and when to repair, or what to do if no tool pays.

    `outcome` and `nothing_found` are the best design's. The latter is None without a curve.
    """
    best = result.best
    currency = result.problem["currency"]

    headline = against_best_action(prior, best)
    if headline.net <= 0:
        action = "repair" if prior.repair_is_due else "leave"
        return (
            f"Buy no inspection, and {action} the crack: "
            "no tool is worth its cost under this policy."
        )

    condition = _repair_condition(prior.decision, best.design)
    sentences = [
        f"Inspect with {best.design['tool']}, and repair if {condition}.",
        worth_text(headline, currency),
    ]
    if prior.baseline_loss != prior.loss_within_cap:
        sentences.append(_baseline_caveat(prior, best, currency))
    if nothing_found is not None:
        sentences.append(nothing_found_advice(nothing_found, outcome, prior.decision))
    return " ".join(sentences)


def against_best_action(prior: PriorDecision, best: Evaluation) -> Evaluation:
    """Restate `best` against the best action without inspection that the safety cap allows."""
    return replace(
        best,
        voi=prior.loss_within_cap - (best.posterior_loss or 0.0),
        prior_loss=prior.loss_within_cap,
        evpi=prior.loss_within_cap - prior.perfect_loss,
    )


def _repair_condition(decision: Decision, design: Design) -> str:
    if decision.policy == "rule":
        limits = RuleLimits.of(design)
        return (
            f"the measured depth is over {limits.depth_limit:.0%} of the wall or its failure "
            f"pressure ratio is under {limits.ratio_limit:.3f}"
        )

    threshold = design.get("threshold", decision.cost_ratio)
    return f"the readings put the failure probability at {threshold:.2g} or more"


def _baseline_caveat(prior: PriorDecision, best: Evaluation, currency: str) -> str:
    """Say that `voi` is against doing nothing, although a repair is due without inspection."""
    baseline = "doing nothing"
    if prior.baseline_loss < prior.loss_within_cap:
        baseline += ", which the safety cap forbids"

    return (
        "That value is against repairing unseen, the best action without inspection. The VoI in "
        f"the tables, {amount(best.voi, currency)}, is against {baseline}."
    )
