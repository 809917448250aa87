"""A crack's share of the report."""

import numpy as np
from scipy.optimize import minimize

from voiopt.core import ReportContent, ResultData, Section, TextTable
from voiopt.core.text import amount
from voiopt.problems.crack._figures import loss_curve, repair_region, tools_chart
from voiopt.problems.crack._inspection import Outcome, by_rule, by_threshold
from voiopt.problems.crack._schema import CrackSettings, Tool
from voiopt.problems.crack._study import CrackStudy
from voiopt.report import worth_text


def recommend(study: CrackStudy, result: ResultData) -> str:
    """Say which tool to use, and when to repair."""
    best, currency = result.best, result.problem["currency"]
    design = best.design
    within_cap = study.blind_loss - (best.posterior_loss or 0.0)
    if (within_cap if study.decision.prior_action == "best" else best.voi) <= best.cost:
        blind = "repair the crack" if study.repairs_blind else "leave the crack"
        return f"Buy no inspection, and {blind}: no tool is worth its cost under this policy."
    if "depth_limit" in design:
        when = (
            f"the measured depth is over {design['depth_limit']:.0%} of the wall or its failure "
            f"pressure ratio is under {design['ratio_limit']:.3f}"
        )
    else:
        threshold = design.get("threshold", study.cost_ratio)
        when = f"the readings put the failure probability at {threshold:.2g} or more"
    text = f"Inspect with {design['tool']}, and repair if {when}. {worth_text(best, currency)}"
    if study.prior_loss != study.blind_loss:
        barred = ", which the safety cap forbids" if study.prior_loss < study.blind_loss else ""
        text += (
            f" That value is against doing nothing{barred}; against repairing unseen it is "
            f"{amount(within_cap, currency)}."
        )
    return text


def _best_rule(settings: CrackSettings, study: CrackStudy, tool: Tool) -> tuple[float, float]:
    """Search the rule's two limits: a coarse grid, then Nelder and Mead's simplex."""
    bounds = [settings.search.depth_limit, settings.search.ratio_limit]
    cap = study.decision.cap or 1.0

    def penalised(limits: tuple[float, float]) -> float:
        outcome = study.under_rule(tool, *limits)
        return outcome.loss + study.decision.failure_cost * 100 * max(
            outcome.miss_probability - cap, 0
        )

    starts = [(d, r) for d in np.linspace(*bounds[0], 7) for r in np.linspace(*bounds[1], 9)]
    start = min(starts, key=penalised)
    found = minimize(penalised, start, method="Nelder-Mead", bounds=bounds, options={"maxfev": 90})
    return float(found.x[0]), float(found.x[1])


def _policy_table(outcomes: dict[str, Outcome], currency: str) -> TextTable:
    least = min(outcome.loss for outcome in outcomes.values())
    return TextTable(
        ["Policy", "Expected loss", "Regret", "P(repair)", "P(fails unrepaired)"],
        [
            [
                name,
                amount(outcome.loss, currency),
                amount(
                    outcome.loss - least if outcome.loss - least > outcome.error else 0, currency
                ),
                f"{outcome.repair_probability:.3g}",
                f"{outcome.miss_probability:.2e}",
            ]
            for name, outcome in outcomes.items()
        ],
    )


def crack_report(settings: CrackSettings, study: CrackStudy, result: ResultData) -> ReportContent:
    """Return the comparison of policies and tools, and the caveats."""
    design, currency = result.best.design, settings.currency
    tool = next(tool for tool in settings.tools if tool.name == design["tool"])
    threshold = design.get("threshold", study.best_threshold)
    if "depth_limit" in design:
        limits = design["depth_limit"], design["ratio_limit"]
    else:
        limits = _best_rule(settings, study, tool)
    rule = f"depth over {limits[0]:.0%} or pressure ratio under {limits[1]:.3f}"
    outcomes = {
        f"Cost ratio: probability {study.cost_ratio:.2g}": study.least(tool),
        f"Threshold: probability {threshold:.2g}": study.under_threshold(tool, threshold),
        f"Operators' rule: {rule}": study.under_rule(tool, *limits),
    }
    policies = {"operators' rule": by_rule(study.capacity, *limits)}
    if threshold < 1:
        policies = {f"probability {threshold:.2g}": by_threshold(threshold)} | policies
    sections = [
        Section(
            f"Repair policies with {tool.name}",
            "Repairing when the failure probability passes repair cost / failure cost has the "
            "least expected loss. Regret is what another policy loses beyond that.",
            [loss_curve(study, tool, threshold, currency), repair_region(study, tool, policies)],
            _policy_table(outcomes, currency),
        ),
        Section(
            "Tools",
            "Each tool at its best threshold. A tool pays if it lies above the dotted line.",
            [tools_chart(study, settings.tools, currency)],
        ),
    ]
    is_best = settings.decision.prior_action == "best"
    baseline = "the better action" if is_best else "doing nothing"
    return ReportContent(
        sections=sections,
        assumptions=[
            f"The depth is {settings.crack.depth} mm, and the length {settings.crack.length} mm, "
            f"independently. The prior failure probability is {study.failure_probability:.4g}.",
            *shared_assumptions(settings),
            f"The VoI is measured against {baseline} without inspection.",
        ],
        trust=[
            "The losses come from quadrature, not sampling. The numerical error of the "
            f"recommended design's loss is about {result.best.voi_se:.2g} {currency}.",
            "Small probabilities rest on the tails of the priors and of the tool's errors, which "
            "data rarely pin down. The burst model's own error counts only through model_factor.",
        ],
    )


def shared_assumptions(settings: CrackSettings) -> list[str]:
    """Describe the pipe, the tools and the decision."""
    pipe, decision, currency = settings.pipe, settings.decision, settings.currency
    model = "the user's model" if callable(pipe.model) else pipe.model
    return [
        f"The pipe is {pipe.diameter:g} × {pipe.wall:g} mm. It fails if its burst pressure, by "
        f"{model} with a model factor of {pipe.model_factor}, is below {pipe.pressure:g} MPa, or "
        "if the crack goes through the wall.",
        f"A failure costs {amount(decision.failure_cost, currency)}, and a repair prevents it for "
        f"{amount(decision.repair_cost, currency)}.",
        *(
            f"{tool.name} reads with unbiased Gaussian errors of {tool.depth_noise:g} mm in depth "
            f"and {tool.length_noise:g} mm in length, and costs {amount(tool.cost, currency)}."
            for tool in settings.tools
        ),
    ]
