"""The words and the report of `update`."""

from typing import Any

from voiopt.core import ReportContent, Section, TextTable
from voiopt.core.text import amount, count_of
from voiopt.problems.inspection.analysis import Scored
from voiopt.problems.inspection.history import finding_text
from voiopt.problems.inspection.policies import REPAIR, error_of, quiet_course
from voiopt.problems.inspection.report._data import UpdateData
from voiopt.problems.inspection.report._figures import risk_figure
from voiopt.problems.inspection.report._notes import accuracy_note
from voiopt.problems.inspection.report._plan import course_text, plan_sections, step_text
from voiopt.problems.inspection.report._wording import assumptions, probability_text

# A finding that is further out in its tail than this casts doubt on the model.
_SURPRISING = 1e-3
_FEWEST_PATHS = 200
_LIKELY_FAILED = 0.01
# As a share of the cost of a failure.
_LEAST_STATED_COST = 1e-10


def update_summary(data: UpdateData) -> str:
    """Say what to do next."""
    settings = data.settings
    now = data.service.now
    if data.steps:
        action = f"Next, {step_text(data.steps[0], settings.tools)}."
    else:
        action = "No further inspection or repair is worth its cost."

    unaided = data.outlook.leaving.ledger.failure_probability[0, now]
    cost = _cost_text(data.outlook.advice, data)
    return (
        f"{action} After {count_of(now, 'year')}, the probability of a failure in year {now + 1} "
        f"is {probability_text(unaided)} without a repair. The rest of the life is expected to "
        f"cost {cost}."
    )


def update_details(data: UpdateData) -> dict[str, Any]:
    """Return the figures for the whole. Costs are discounted to now, and lists run by year."""
    outlook = data.outlook
    total = outlook.advice.ledger.total
    now = data.service.now
    return {
        "now": now,
        "age": data.service.age,
        "total_cost": total[0],
        "total_cost_se": error_of(total),
        "repair_now_cost": outlook.repairing.ledger.total[0],
        "do_nothing_loss": outlook.leaving.ledger.total[0],
        "keeps_original_plan": outlook.advice is outlook.original,
        "already_failed_probability": data.has_failed,
        "years": list(range(now + 1, len(data.risk.yearly) + 1)),
        "failure_probability": data.risk.yearly[now:],
        "failure_probability_se": data.risk.errors[now:],
        "do_nothing_failure_probability": outlook.leaving.ledger.failure_probability[0, now:],
    }


def update_notes(data: UpdateData) -> list[str]:
    """Return what the user must know before acting on the advice."""
    evidence = data.outlook.component.evidence
    limit = data.settings.damage.limit
    notes = list(data.service.notes)

    for record in data.service.records:
        if record.reading is not None and record.reading >= limit:
            notes.append(
                f"The reading {finding_text(record)} is at or past the limit of {limit:g}."
            )
    if data.has_failed > _LIKELY_FAILED:
        notes.append(_hidden_failure_text(data))
    for record, probability in evidence.tail_probabilities:
        if probability < _SURPRISING:
            notes.append(
                f"The model gives a finding like {finding_text(record)} a probability of only "
                f"{probability:.1e}. Check it and [damage]: the advice trusts the model, and may "
                "put down to error what is real."
            )
    if evidence.effective_paths < _FEWEST_PATHS:
        notes.append(
            f"Only about {evidence.effective_paths:.0f} paths of the model fit these findings, so "
            "the advice is rough. Raise sampling.paths."
        )
    notes.append(accuracy_note(data.risk, data.settings, data.curves))
    notes.append(_change_text(data))
    return [note for note in notes if note]


def update_content(data: UpdateData) -> ReportContent:
    """Return the plan, its risk and the other choices."""
    neglected = {"nothing more is done": data.outlook.leaving.ledger.failure_probability[0]}
    figure = risk_figure(data, neglected, first_year=data.service.now + 1)
    return ReportContent(
        sections=[
            *plan_sections(data.steps, data.settings.tools, "update.csv"),
            _choices_section(data),
            Section("Yearly failure probability", "Given the findings so far.", figures=[figure]),
        ],
        assumptions=assumptions(data.settings, data.curves),
    )


def _cost_text(option: Scored, data: UpdateData) -> str:
    cost = float(option.ledger.total[0])
    is_noise = cost < _LEAST_STATED_COST * data.settings.decision.failure_cost
    return amount(0 if is_noise else cost, data.settings.currency)


def _hidden_failure_text(data: UpdateData) -> str:
    text = f"The component has failed already with probability {data.has_failed:.0%}."
    first = data.steps[0] if data.steps else None
    if first and (first.action, first.year) == (REPAIR, data.service.now + 1):
        return text
    return (
        f"{text} The model charges a hidden failure once, and so sees no gain in repairing one. If "
        "a failed component does further harm, repair it whatever this plan says."
    )


def _change_text(data: UpdateData) -> str:
    """Say why the advice leaves the plan that `run` gave, if the history has kept to that."""
    outlook = data.outlook
    cap = data.settings.decision.max_failure_probability
    if outlook.original is None or outlook.advice is outlook.original:
        return ""

    first_step = quiet_course(outlook.original.policy)[:1]
    planned = course_text(first_step, data.settings.tools)
    if cap and outlook.original.ledger.peak > cap:
        reason = "Given these findings that plan would break the cap"
    else:
        saving = 1 - outlook.advice.ledger.total[0] / outlook.original.ledger.total[0]
        reason = f"A plan made for these very findings costs {saving:.0%} less"
    comparison = f"The plan of `voiopt run` would next {planned or 'do nothing'}."
    if quiet_course(outlook.advice.policy)[:1] == first_step:
        comparison = "The plan of `voiopt run` has the same next step, but other later ones."
    return f"{comparison} {reason}, so this one takes its place."


def _choices_section(data: UpdateData) -> Section:
    outlook = data.outlook

    def row(name: str, option: Scored) -> list[str]:
        return [name, _cost_text(option, data), probability_text(option.ledger.peak)]

    repair = course_text([(data.service.now + 1, REPAIR)], data.settings.tools)
    rows = [
        row("This plan", outlook.advice),
        row(f"{repair.capitalize()}, and go on from new", outlook.repairing),
        row("Nothing more", outlook.leaving),
    ]
    headers = ["Choice", "Expected cost, discounted to now", "Highest yearly failure probability"]
    return Section("The choices", table=TextTable(headers, rows))
