"""What to do next, given the inspections so far."""

from collections.abc import Mapping
from typing import Any

from voiopt.core import Problem, problem_record, restriction_of
from voiopt.problems.common import Findings
from voiopt.problems.inspection._problem import parts_of
from voiopt.problems.inspection.analysis import outlook
from voiopt.problems.inspection.designs import best_of_sweep, tools_allowed
from voiopt.problems.inspection.history import read_service
from voiopt.problems.inspection.policies import quiet_risk, steps_of
from voiopt.problems.inspection.report import (
    UpdateData,
    plan_rows,
    risk_of,
    update_content,
    update_details,
    update_notes,
    update_summary,
)
from voiopt.problems.inspection.schema import ANY_TOOL


def update_inspection(
    problem: Problem,
    history: Any,
    *,
    now: int | None,
    value: str | None,
    date: str | None,
    where: Mapping[str, Any],
) -> Findings:
    """Return the next step and the plan from there. `voiopt.update` explains the arguments."""
    analysis, curves = parts_of(problem)
    settings = analysis.settings
    service = read_service(
        history, settings, now=now, year_column=date, finding_column=value, where=where
    )
    restriction = restriction_of(problem)
    tools = tools_allowed(settings, restriction.fixed.get("tool", ANY_TOOL))
    plan = best_of_sweep(restriction.whole, restriction.fixed, analysis).scored.policy
    ahead = outlook(analysis, tools, plan, service)

    policy = ahead.advice.policy
    new = analysis.component.policy_scorer.states
    in_place = ahead.component.scorer.states
    failed = in_place.failed[service.age]
    data = UpdateData(
        settings=settings,
        curves=curves,
        service=service,
        outlook=ahead,
        steps=steps_of(policy, new, analysis.prices, in_place),
        risk=risk_of(ahead.advice.ledger, analysis.component.resolution),
        quiet_risk=quiet_risk(policy, new, in_place),
        has_failed=0.0 if in_place.failure_ends else float(in_place.prior @ failed),
    )
    return Findings(
        summary=update_summary(data),
        rows=plan_rows(data.steps, settings.tools, now=service.now),
        details=update_details(data),
        notes=[*problem.notes, *update_notes(data)],
        _problem=problem_record(problem),
        _stem="update",
        _content=update_content(data),
    )
