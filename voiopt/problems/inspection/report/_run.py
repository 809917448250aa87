"""Lays out the report on a run."""

import numpy as np

from voiopt.core import Evaluation, ReportContent, Section, TextTable
from voiopt.core.text import amount
from voiopt.problems.inspection.designs import NO_INSPECTION, OPTIMAL, RULE_VARIABLE
from voiopt.problems.inspection.report import _figures, _wording
from voiopt.problems.inspection.report._data import ReportData
from voiopt.problems.inspection.report._plan import plan_rows, plan_sections
from voiopt.report import LinkedContent, with_unit

_LEAST_SHOWN_ERROR = 1e-4


def render(data: ReportData) -> ReportContent:
    """Return the plan, its risk, the rules beside it, and the model."""
    tools = data.settings.tools
    model_figures = [_figures.damage_figure(data), *_figures.detection_figures(data.settings)]
    return LinkedContent(
        linked=None,
        sections=[
            *plan_sections(data.steps, tools, "plan.csv"),
            _risk_section(data),
            _rules_section(data),
            Section("The model", figures=model_figures),
        ],
        assumptions=_wording.assumptions(data.settings, data.curves),
        trust=_wording.trust(data),
        plan=plan_rows(data.steps, tools, now=0),
    )


def _risk_section(data: ReportData) -> Section:
    rivals = {}
    for policy in RULE_VARIABLE:
        best_rule = _wording.cheapest(data.families[policy])
        rivals[f"best {policy} rule"] = np.array(best_rule.details["failure_probability"])
    rivals["nothing is done"] = data.neglected

    risk = data.risk
    text = (
        f"As seen from now, over all findings, it is highest in year {risk.peak_year}: "
        f"{_wording.probability_text(risk.peak)}. Its sum over the whole life is "
        f"{_wording.probability_text(risk.yearly.sum())}. "
        "After a finding, `voiopt update` gives the probability that then holds."
    )
    return Section("Yearly failure probability", text, figures=[_figures.risk_figure(data, rivals)])


def _rules_section(data: ReportData) -> Section:
    order = [OPTIMAL, *RULE_VARIABLE, NO_INSPECTION]
    winners = [_wording.cheapest(data.families[name]) for name in order if name in data.families]
    least = _wording.cheapest([*winners, data.best]).details["total_cost"]

    currency = data.settings.currency
    text = "The best design of each sort, with its expected discounted costs."
    if data.settings.decision.max_failure_probability:
        text += " A cross marks a rule that breaks the cap."

    amounts = ["Inspections", "Repairs", "Failures", "Total", "More than the best"]
    headers = ["Design", *(with_unit(title, currency) for title in amounts)]
    rows = [_row(winner, data, least) for winner in winners]
    return Section(
        "Rules against the best policy",
        text,
        figures=[_figures.rule_figure(data, policy, least) for policy in RULE_VARIABLE],
        table=TextTable([*headers, "Highest yearly failure probability"], rows),
    )


def _row(evaluation: Evaluation, data: ReportData, least: float) -> list[str]:
    details = evaluation.details
    total = details["total_cost"]
    error = float(f"{details['total_cost_se']:.2g}")
    is_uncertain = error > _LEAST_SHOWN_ERROR * total
    excess = f"{amount(total - least)} ({total / least - 1:.0%})" if total > least > 0 else "–"
    return [
        _wording.design_label(evaluation, data.settings),
        amount(evaluation.cost),
        amount(details["expected_repair_cost"]),
        amount(details["expected_failure_cost"]),
        f"{amount(total)}\N{NBSP}±\N{NBSP}{amount(error)}" if is_uncertain else amount(total),
        excess if evaluation.feasible else "breaks the cap",
        _wording.peak_text(evaluation),
    ]
