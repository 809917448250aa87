"""A crack's share of the report: its policies and tools compared, and the caveats."""

from voiopt.core import ReportContent, Section, TextTable
from voiopt.core.text import amount
from voiopt.problems.crack.comparison import Comparison
from voiopt.problems.crack.model import Outcome
from voiopt.problems.crack.report._assumptions import shared_assumptions
from voiopt.problems.crack.report._figures import loss_chart, repair_region_chart, tools_chart


def render_comparison(comparison: Comparison) -> ReportContent:
    """Word and draw the comparison."""
    policies = Section(
        f"Repair policies with {comparison.tool.name}",
        "Repairing when the failure probability passes repair cost / failure cost has the "
        "least expected loss. Regret is what another policy loses beyond that.",
        [loss_chart(comparison), repair_region_chart(comparison)],
        _policy_table(comparison),
    )
    tools = Section(
        "Tools",
        "Each tool at its best threshold. A tool pays if it lies above the dotted line.",
        [tools_chart(comparison)],
    )
    return ReportContent(
        sections=[policies, tools],
        assumptions=_assumptions(comparison),
        trust=_trust(comparison),
    )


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
        f"The VoI is measured against {baseline} without inspection.",
    ]


def _trust(comparison: Comparison) -> list[str]:
    currency = comparison.settings.currency
    return [
        "The losses come from quadrature, not sampling. The numerical error of the "
        f"recommended design's loss is about {comparison.error:.2g} {currency}.",
        "Small probabilities rest on the tails of the priors and of the tool's errors, which "
        "data rarely pin down. The burst model's own error counts only through model_factor.",
    ]
