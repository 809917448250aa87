"""A plan's steps: as rows for a file, as tables to read, and in a sentence."""

from itertools import groupby
from typing import Any

from voiopt.core import Section, TextTable
from voiopt.files import STEPS_MARK
from voiopt.problems.inspection.findings import finding_names
from voiopt.problems.inspection.policies import REPAIR, Step
from voiopt.problems.inspection.schema import Tool

_MOST_FURTHER_STEPS = 20
# A run of this many years or more is given by its ends.
_LEAST_RUN = 4
_LEAST_SHOWN_CHANCE = 1e-6


def plan_rows(steps: list[Step], tools: list[Tool], *, now: int) -> list[dict[str, Any]]:
    """Return a row for each step and finding, after one for the start."""
    start = {"step": 0, "year": now, "action": "start", "tool": None, "step_probability": 1.0}
    no_finding = {"finding": None, "finding_probability": None}
    rows = [start | no_finding | _next_cells(steps[0] if steps else None, tools)]
    for step in steps:
        cells = {
            "step": step.number,
            "year": step.year,
            "action": _action(step),
            "tool": _tool_name(step, tools),
            "step_probability": step.probability,
        }
        if step.action == REPAIR:
            rows.append(cells | no_finding | _next_cells(step.following[0], tools))
            continue
        names = finding_names(tools[step.action])
        for name, chance, following in zip(names, step.chances, step.following, strict=True):
            finding = {"finding": name, "finding_probability": chance}
            rows.append(cells | finding | _next_cells(following, tools))
    return rows


def plan_sections(steps: list[Step], tools: list[Tool], file_name: str) -> list[Section]:
    """Return the steps while nothing is found, and then the likeliest others."""
    quiet = quiet_steps(steps)
    if not quiet:
        return []
    text = (
        "An inspection is at the end of its year, and a repair takes its year. Start at step 1, "
        "and after each inspection follow the row of its finding."
    )
    sections = [Section("While nothing is found", text, table=_table(quiet, tools))]

    others = sorted(steps[len(quiet) :], key=lambda step: -step.probability)
    shown = sorted(others[:_MOST_FURTHER_STEPS], key=lambda step: step.number)
    if shown:
        text = f"These are the likeliest of the other {len(others):,} steps. {file_name} has all."
        if len(shown) == len(others):
            text = ""
        sections.append(Section("After a finding", text, table=_table(shown, tools)))
    return sections


def quiet_steps(steps: list[Step]) -> list[Step]:
    """Return the steps that are taken while every finding is the least alarming."""
    quiet = steps[:1]
    while quiet and (following := quiet[-1].following[0]):
        quiet.append(following)
    return quiet


def course_text(course: list[tuple[int, int]], tools: list[Tool]) -> str:
    """Word years and actions: "inspect with A at the end of years 4 and 9, then repair in …"."""
    clauses = []
    for action, run in groupby(course, key=lambda step: step[1]):
        years = years_text([year for year, _ in run])
        if action == REPAIR:
            clauses.append(f"repair in {years}")
        else:
            clauses.append(f"inspect with {tools[action].name} at the end of {years}")
    return "; then ".join(clauses)


def years_text(years: list[int]) -> str:
    """Return "year 4", or "years 4, 9 and 12 to 17"."""
    if len(years) == 1:
        return f"year {years[0]}"
    parts = []
    for _, numbered in groupby(enumerate(years), key=lambda pair: pair[1] - pair[0]):
        run = [str(year) for _, year in numbered]
        parts += [f"{run[0]} to {run[-1]}"] if len(run) >= _LEAST_RUN else run
    listed = f"{', '.join(parts[:-1])} and {parts[-1]}" if len(parts) > 1 else parts[0]
    return f"years {listed}"


def quiet_text(tools: list[Tool]) -> str:
    """Say what the least alarming finding of these tools is."""
    conditions = []
    for tool in tools:
        first = finding_names(tool)[0]
        conditions.append("nothing is found" if tool.detection else f"readings stay {first}")
    return " and ".join(dict.fromkeys(conditions))


def step_text(step: Step | None, tools: list[Tool]) -> str:
    """Say what a step does, and when."""
    if step is None:
        return "nothing more"
    return course_text([(step.year, step.action)], tools)


def _table(steps: list[Step], tools: list[Tool]) -> TextTable:
    rows = []
    for step in steps:
        is_repair = step.action == REPAIR
        action = "Repair" if is_repair else f"Inspect with {tools[step.action].name}"
        names = [""] if is_repair else finding_names(tools[step.action])
        lead = [str(step.number), str(step.year), action]
        for name, chance, following in zip(names, step.chances, step.following, strict=True):
            odds = "" if is_repair else _chance_text(chance)
            rows.append([*lead, name, odds, _then_text(following, tools)])
            lead = ["", "", ""]
    return TextTable(["Step", "Year", "Action", "Finding", "Probability", "Then"], rows)


def _then_text(step: Step | None, tools: list[Tool]) -> str:
    if step is None:
        return "Nothing more"
    if step.action == REPAIR:
        return f"Repair in year {step.year} (step {step.number})"
    tool = f" with {tools[step.action].name}" if len(tools) > 1 else ""
    return f"Inspect in year {step.year}{tool} (step {step.number})"


def _chance_text(chance: float) -> str:
    if chance < _LEAST_SHOWN_CHANCE:
        return "next to 0"
    return f"{100 * chance:.3g}%"


def _action(step: Step) -> str:
    return "repair" if step.action == REPAIR else "inspect"


def _tool_name(step: Step, tools: list[Tool]) -> str | None:
    return None if step.action == REPAIR else tools[step.action].name


def _next_cells(step: Step | None, tools: list[Tool]) -> dict[str, Any]:
    return {
        "next_action": step and _action(step),
        "next_year": step and step.year,
        "next_tool": step and _tool_name(step, tools),
        STEPS_MARK: step and step.number,
    }
