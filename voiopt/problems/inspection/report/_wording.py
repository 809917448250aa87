"""The recommendation, the assumptions, and how far to trust the numbers."""

from voiopt.core import Evaluation, ResultData
from voiopt.core.text import amount, count_of
from voiopt.problems.inspection.curves import Curves
from voiopt.problems.inspection.designs import NO_INSPECTION, OPTIMAL, PERIODIC
from voiopt.problems.inspection.findings import finding_names, first_alarm
from voiopt.problems.inspection.policies import REPAIR
from voiopt.problems.inspection.report._data import ReportData
from voiopt.problems.inspection.report._plan import course_text, quiet_text
from voiopt.problems.inspection.schema import InspectionSettings, Tool
from voiopt.report import worth_text

# A smaller saving would be printed as 0%.
_LEAST_SAVING = 0.005
_LOOSE_FLOOR = 0.03
_LEAST_STATED_PROBABILITY = 1e-10

_LAWS = {
    "paris": (
        "A crack grows by Paris's law with the exponent {exponent:g}, over {cycles:,.0f} cycles a "
        "year. Its initial size is {initial}, ln C is {log_c}, and the stress range is "
        "{stress_range}. Each keeps its value for the component's life."
    ),
    "corrosion": "After its onset the damage grows at a steady rate, which is {rate}.",
    "increments": "Each year adds {increment} to the damage, whatever the years before did.",
    "markov": "The damage moves between the stated sizes as a Markov chain, from the first.",
}


def recommendation(
    result: ResultData,
    course: list[tuple[int, int]],
    settings: InspectionSettings,
    tool: Tool | None,
) -> str:
    """Say what to do. `course` is the best design's `quiet_course`, and `tool` its rule's."""
    best = result.best
    currency = settings.currency
    used = [settings.tools[action] for _, action in course if action != REPAIR]
    note = best.details.get("note", "")

    if not used:
        repairs = course_text(course, settings.tools) or "plan no repair"
        loss = amount(best.details["total_cost"], currency)
        verdict = "No inspection that was tried is worth its cost."
        return (
            f"{verdict} Do not inspect, and {repairs}. The expected loss is {loss}. {note}".strip()
        )

    plan = course_text(course, settings.tools)
    sentences = [f"As long as {quiet_text(used)}, {plan}."]
    if tool is None:
        sentences.append("The report says what to do on each finding.")
    else:
        sentences.append(f"That is the rule: {rule_text(best, tool)}.")
    sentences.append(worth_text(best, currency))

    if best.net < 0:
        sentences.append("It is better not to inspect at all.")
    if best.design["policy"] == OPTIMAL and PERIODIC in result.baselines:
        periodic = cheapest(result.baselines[PERIODIC])
        saving = 1 - best.details["total_cost"] / periodic.details["total_cost"]
        if saving > _LEAST_SAVING:
            sentences.append(f"In all it costs {saving:.0%} less than the best periodic rule.")
    sentences.append(f"Seen from now, the highest yearly failure probability is {peak_text(best)}.")
    return " ".join([*sentences, note]).strip()


def cheapest(evaluations: list[Evaluation]) -> Evaluation:
    """Return the feasible design of least total cost or, if none is feasible, the safest."""

    def rank(evaluation: Evaluation) -> tuple[float, float]:
        return max([0.0, *evaluation.constraints.values()]), -evaluation.net

    return min(evaluations, key=rank)


def peak_text(evaluation: Evaluation) -> str:
    """Format the highest yearly failure probability."""
    return probability_text(evaluation.details["peak_failure_probability"])


def probability_text(probability: float) -> str:
    """Format a failure probability. No model is good for the digits of a tiny one."""
    if probability < _LEAST_STATED_PROBABILITY:
        return f"below {_LEAST_STATED_PROBABILITY:.0e}"
    return f"{probability:.1e}"


def rule_text(evaluation: Evaluation, tool: Tool) -> str:
    """Word a periodic or threshold rule."""
    design = evaluation.design
    if design["policy"] == PERIODIC:
        when = "every year" if design["interval"] == 1 else f"every {design['interval']} years"
    else:
        when = f"before any year whose failure probability is over {design['threshold']:g}"

    alarms = finding_names(tool)[first_alarm(tool, design.get("repair_above", 0.0)) :]
    if not alarms:
        action = "never repair"
    elif tool.detection and len(alarms) == len(finding_names(tool)) - 1:
        action = "repair whatever is found"
    else:
        action = f"repair on a reading of {alarms[0].split()[0]} or more"
    return f"inspect with {tool.name} {when}, and {action}"


def design_label(evaluation: Evaluation, settings: InspectionSettings) -> str:
    """Word a design of a sweep, for a row of a table."""
    policy = evaluation.design["policy"]
    if policy == OPTIMAL:
        return "The best policy found"
    if policy == NO_INSPECTION:
        repairs = [(year, REPAIR) for year in evaluation.details["repair_years"]]
        return f"No inspection: {course_text(repairs, settings.tools) or 'no repair'}"
    tool = next(tool for tool in settings.tools if tool.name == evaluation.design["tool"])
    return f"{policy.capitalize()}: {rule_text(evaluation, tool)}"


def assumptions(settings: InspectionSettings, curves: Curves | None) -> list[str]:
    """Return the model in sentences."""
    damage = settings.damage
    decision = settings.decision
    currency = settings.currency
    if curves is not None:
        growth = curves.description
    elif callable(damage.model):
        growth = "The paths of the damage come from your function."
    else:
        growth = _LAWS[damage.model].format(**dict(damage))

    failure = (
        f"The component fails when the damage reaches {amount(damage.limit, damage.unit)}, which "
        f"costs {amount(decision.failure_cost, currency)}"
    )
    if decision.failure == "ends":
        failure += " and ends the life."
    else:
        failure += (
            " once. The failure stays hidden and costs nothing further, so a policy gains nothing "
            "by repairing a component that has surely failed."
        )

    sentences = [
        growth,
        failure,
        f"A repair costs {amount(decision.repair_cost, currency)}. It takes a year without risk, "
        "and leaves a new component whose damage is independent of the old one's.",
        *(_tool_text(tool, currency) for tool in settings.tools),
        "Given the damage, the errors of one inspection are independent of the next one's.",
        f"The life is {count_of(decision.life, 'year')}, and nothing after it counts. Costs are "
        f"discounted at {100 * decision.interest:.3g}% a year.",
    ]
    if decision.max_failure_probability:
        sentences.append(
            f"No year's failure probability may be over {decision.max_failure_probability:g}, as "
            "seen from now and over all findings. After an alarming finding it can be higher: "
            "`voiopt update` then plans anew, so that the cap holds from there on."
        )
    return sentences


def trust(data: ReportData) -> list[str]:
    """Return how the numbers were found, and how near the best policy is to the optimum."""
    model = data.settings.damage.model
    if model == "markov":
        scoring = "Every cost is exact for this chain."
    elif model == "increments":
        scoring = (
            f"Every design is scored on a chain of {data.state_count} sizes. Its error comes from "
            "a coarser chain, on which the best policy was found."
        )
    else:
        scoring = (
            "The best policy is found on groups of paths, and scored on fresh paths. Rules are "
            f"scored on {data.state_count} groups of those. An error covers sampling and grouping."
        )
    return [scoring, *_floor_text(data)]


def _floor_text(data: ReportData) -> list[str]:
    floor = data.floor
    if floor is None:
        return []
    currency = data.settings.currency
    where = "" if data.settings.damage.model == "markov" else "On the states that it was found on, "
    text = (
        f"{where}{'the' if where else 'The'} best policy costs {amount(floor['best'], currency)}, "
        f"and no policy can cost less than {amount(floor['cost'], currency)}. So it is proven to "
        f"be within {floor['gap']:.1%} of the optimum."
    )
    if floor["gap"] > _LOOSE_FLOOR:
        text += " Most of that gap is usually the floor's: raise search.floor_seconds to narrow it."
    if data.settings.decision.max_failure_probability:
        text += " Under a cap some gap stays, as the floor also holds for policies that draw lots."
    return [text]


def _tool_text(tool: Tool, currency: str) -> str:
    abilities = []
    if tool.detection:
        abilities.append(f"detects by {tool.detection}")
    if tool.classes:
        abilities.append(f"sizes with a normal error of sd {tool.noise:g}")
    return f"{tool.name} costs {amount(tool.cost, currency)}, and {' and '.join(abilities)}."
