"""A crack's share of the report: its policies and tools compared, and the caveats."""

from voiopt.core import ReportContent, Section, TextTable
from voiopt.core.text import amount
from voiopt.problems.crack.comparison import Comparison
from voiopt.problems.crack.model import Outcome
from voiopt.problems.crack.report._advice import against_best_action
from voiopt.problems.crack.report._assumptions import shared_assumptions
from voiopt.problems.crack.report._figures import (
    detection_chart,
    loss_chart,
    repair_region_chart,
    tools_chart,
)
from voiopt.report import LinkedContent


def render_comparison(comparison: Comparison) -> ReportContent:
    """Word and draw the comparison."""
    policies = Section(
        f"Repair policies with {comparison.tool.name}",
        "Repairing when the failure probability passes repair cost / failure cost has the "
        "least expected loss. Regret is what another policy loses beyond that."
        + _nothing_found_text(comparison),
        [loss_chart(comparison), repair_region_chart(comparison)],
        _policy_table(comparison),
    )

    tool_figures = [tools_chart(comparison)]
    if comparison.detection:
        tool_figures.append(detection_chart(comparison))
    tools = Section(
        "Tools",
        "Each tool at its best threshold. A tool pays if it lies above the dotted line.",
        tool_figures,
    )
    return LinkedContent(
        linked=None,
        headline=against_best_action(comparison.prior, comparison.best),
        sections=[policies, tools],
        assumptions=_assumptions(comparison),
        trust=_trust(comparison),
    )


def _nothing_found_text(comparison: Comparison) -> str:
    """Return sentences to append to the policies' text, or none for a tool that cannot miss."""
    finding = comparison.nothing_found
    if finding is None or finding.failure_probability is None:
        return ""

    text = (
        f" The tool finds nothing with a probability of {finding.probability:.3g}, and the "
        f"failure probability is then {finding.failure_probability:.2g}. The loss steps "
        "there, since any lower threshold repairs after that finding too."
    )
    cap = comparison.settings.decision.cap
    if cap and finding.failing > cap:
        text += " The cracks that it misses put every operators' rule past the safety cap."
    return text


def _policy_table(comparison: Comparison) -> TextTable:
    settings = comparison.settings
    limits = comparison.limits
    rule = f"depth over {limits.depth_limit:.0%} or pressure ratio under {limits.ratio_limit:.3f}"
    outcomes = {
        f"Cost ratio: probability {settings.decision.cost_ratio:.2g}": comparison.under_cost_ratio,
        f"Threshold: probability {comparison.threshold:.2g}": comparison.under_threshold,
        f"Operators' rule: {rule}": comparison.under_rule,
    }

    least_loss = min(outcome.loss for outcome in outcomes.values())
    rows = [
        [name, *_outcome_cells(outcome, least_loss, settings.currency)]
        for name, outcome in outcomes.items()
    ]
    headers = ["Policy", "Expected loss", "Regret", "P(repair)", "P(fails unrepaired)"]
    if comparison.nothing_found is not None:
        headers.append("If nothing is found")
        for row, outcome in zip(rows, outcomes.values(), strict=True):
            row.append("repair" if outcome.repairs_unfound else "leave")
    return TextTable(headers, rows)


def _outcome_cells(outcome: Outcome, least_loss: float, currency: str) -> list[str]:
    regret = outcome.loss - least_loss
    # A regret within the numerical error would be false precision.
    shown_regret = regret if regret > outcome.error else 0
    return [
        amount(outcome.loss, currency),
        amount(shown_regret, currency),
        f"{outcome.repair_probability:.3g}",
        f"{outcome.miss_probability:.2e}",
    ]


def _assumptions(comparison: Comparison) -> list[str]:
    settings = comparison.settings
    crack = settings.crack
    probability = comparison.prior.failure_probability
    baseline = "the better action" if settings.decision.prior_action == "best" else "doing nothing"
    return [
        f"The depth is {crack.depth} mm, and the length {crack.length} mm, independently. "
        f"The prior failure probability is {probability:.4g}.",
        *shared_assumptions(settings),
        f"The VoI on the front and in the files is measured against {baseline} without "
        "inspection. The amounts at the top are against the best action that is allowed.",
    ]


def _trust(comparison: Comparison) -> list[str]:
    currency = comparison.settings.currency
    caveats = [
        "The losses come from quadrature, not sampling. The numerical error of the "
        f"recommended design's loss is about {comparison.error:.2g} {currency}.",
        "Small probabilities rest on the tails of the priors and of the tool's errors, which "
        "data rarely pin down. The burst model's own error counts only through model_factor.",
    ]
    if comparison.detection:
        caveats.append(
            "What finding nothing means rests on how often a tool misses a deep crack. Trials "
            "rarely pin down that end of a detection curve."
        )
    return caveats
