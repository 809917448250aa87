"""A service life's share of the report."""

from typing import TYPE_CHECKING

import numpy as np

from voiopt.core import Evaluation, Figure, Integer, ReportContent, ResultData, Section, TextTable
from voiopt.core.text import amount, count_of
from voiopt.problems.service_life._paths import REPLICATES, TERMS
from voiopt.problems.service_life._schema import ServiceLifeSettings
from voiopt.report import axis, band, chart, line, rule, worth_text

if TYPE_CHECKING:
    from voiopt.problems.service_life._problem import ServiceLifeProblem

_MAP_STEPS = 25


def recommend(result: ResultData) -> str:
    """Say how long to monitor."""
    best, currency = result.best, result.problem["currency"]
    design, year = best.design, best.details["prior_inspection_year"]
    if best.net <= 0 or not design["duration"]:
        criterion = best.details["prior_repair_criterion"]
        return f"Do not monitor. Inspect in year {year}, and repair at a damage of {criterion:.3g}."
    repair = (
        f", and repair at a damage of {design['repair_criterion']:.3g}" if len(design) > 2 else ""
    )
    years = f"years {design['start'] + 1} to {design['start'] + design['duration']}"
    return (
        f"Monitor for {count_of(design['duration'], 'year')} ({years}), then choose the year of "
        f"inspection from the damage seen{repair}. {worth_text(best, currency)} Without it, "
        f"inspect in year {year}."
    )


def service_life_report(
    problem: "ServiceLifeProblem", settings: ServiceLifeSettings, paths: int, result: ResultData
) -> ReportContent:
    """Return the policy, the sweeps, the prior analysis and the caveats."""
    best, currency = result.best, settings.currency
    duration, start = (each for each in problem.variables if isinstance(each, Integer))
    costs = problem.prior_costs()
    terms = [line(name, costs["year"], costs[name], at + 1) for at, name in enumerate(TERMS)]
    prior = chart(
        [line("total", costs["year"], costs["total"]), *terms],
        axis("Year of inspection"),
        axis("Expected discounted cost", currency),
        shapes=[rule("best year", x=best.details["prior_inspection_year"])],
    )
    sections = [
        Section(
            "How long, and from when",
            "The inspection waits for the monitoring to end, so the VoI falls again at long "
            "durations, and can be negative. Bands are two standard errors.",
            [_sweep(problem, best, each) for each in (duration, start) if each.low < each.high]
            + _maps(problem, best, duration, start),
        ),
        Section("Without monitoring", "The five terms of the cost of one inspection.", [prior]),
    ]
    if best.design["duration"]:
        sections.insert(0, _policy(best))
    return ReportContent(
        sections=sections,
        assumptions=_assumptions(settings),
        trust=[
            f"All designs share {paths:,} simulated lives in {REPLICATES} independent groups. Each "
            "group is scored under the policy that the others choose, so no VoI is flattered by "
            "its own sample. The errors come from the scatter between the groups.",
            "Designs whose values differ by less than their errors are as good as each other. "
            "Raise sampling.paths to tell them apart.",
            "The VoI is that of a table on the sum of the readings. A finer table, or one that "
            "used each reading, could be worth a little more.",
        ],
    )


def _policy(best: Evaluation) -> Section:
    start, end = best.design["start"], best.design["start"] + best.design["duration"]

    def reading(low: float | None, high: float | None) -> str:
        if low is None:
            return "any" if high is None else f"below {high:z.3f}"
        return f"{low:z.3f} or more" if high is None else f"{low:z.3f} to {high:z.3f}"

    rows = [
        [reading(row["damage_from"], row["damage_to"]), str(row["inspection_year"])]
        for row in best.details["policy"]
    ]
    return Section(
        "The policy",
        f"At the end of year {end}, add up the damage read in years {start + 1} to {end}, and look "
        "up the year of inspection. Neighbouring years cost nearly the same.",
        table=TextTable(["Damage seen", "Inspect at the end of year"], rows),
    )


def _sweep(problem: "ServiceLifeProblem", best: Evaluation, variable: Integer) -> Figure:
    through = best.design | {"duration": best.design["duration"] or problem.complete()["duration"]}
    every = problem.evaluate_many(through | {variable.name: value} for value in variable.values)
    found = [each for each in every if each.feasible]
    x = [each.design[variable.name] for each in found]
    voi, error = np.array([(each.voi, each.voi_se) for each in found]).reshape(-1, 2).T
    traces = [
        *band("± 2 errors", x, voi - 2 * error, voi + 2 * error),
        line("VoI", x, voi),
        line("VoI − cost", x, [each.net for each in found], 1),
    ]
    other = "start" if variable.name == "duration" else "duration"
    title = f"With a {other} of {count_of(through[other], 'year')}"
    # Waiting too long can cost so much that it would flatten the part that matters.
    top = voi.max(initial=0.0)
    reach = {"range": [-top, 1.2 * top]} if voi.min(initial=0.0) < -2 * top < 0 else {}
    values = axis("Value", problem.currency) | reach
    return chart(traces, axis(variable.name, "years"), values, title)


def _maps(
    problem: "ServiceLifeProblem", best: Evaluation, duration: Integer, start: Integer
) -> list[Figure]:
    if duration.low == duration.high or start.low == start.high:
        return []
    x, y = (list(each.values[:: 1 + len(each.values) // _MAP_STEPS]) for each in (duration, start))
    found = problem.evaluate_many(best.design | {"duration": d, "start": s} for s in y for d in x)
    figures = []
    for title, key in (("VoI", "voi"), ("VoI − cost", "net")):
        z = np.array([getattr(each, key) if each.feasible else np.nan for each in found])
        reach = max(np.nanmax(z), 0) or 1.0
        cells: Figure = {"type": "heatmap", "x": x, "y": y, "z": z.reshape(len(y), len(x))}
        cells |= {"colorscale": [[0, "#d55e00"], [0.5, "#f7f7f7"], [1, "#0072b2"]]}
        cells |= {"zmin": -reach, "zmax": reach, "colorbar": {"thickness": 12}, "name": title}
        figures.append(chart([cells], axis("duration", "years"), axis("start", "years"), title))
    return figures


def _assumptions(settings: ServiceLifeSettings) -> list[str]:
    structure, decision, monitoring = settings.structure, settings.decision, settings.monitoring
    return [
        f"Over {structure.life} years, the structure fails when resistance × its factor × "
        f"(1 − damage) is below {structure.design_parameter:g} × the year's load × its factor. "
        f"The resistance is {structure.resistance}; its factor {structure.resistance_factor}; the "
        f"load {structure.load}; its factor {structure.load_factor}.",
        f"Each year adds to the damage a fixed but unknown rate, {settings.damage.rate}, and "
        f"independent scatter, {settings.damage.scatter}.",
        "There is one inspection, which finds the damage exactly. A repair sets it to 0, and "
        "changes neither the resistance nor the rate. A failure ends the life.",
        f"An inspection costs {amount(decision.inspection_cost)}, a repair "
        f"{amount(decision.repair_cost)} and a failure "
        f"{amount(decision.failure_cost, settings.currency)}, "
        f"discounted at {decision.interest:.1%}.",
        f"Monitoring reads each year's increment with an error of {monitoring.noise:g}. It costs "
        f"{amount(monitoring.installation_cost)} and {amount(monitoring.yearly_cost)} a year, "
        "discounted, and paid even if the structure fails first.",
    ]
