"""A hull's share of the report."""

from typing import TYPE_CHECKING

import numpy as np

from voiopt.core import Evaluation, ReportContent, ResultData, Section, TextTable
from voiopt.core.text import amount, count_of, value_text
from voiopt.problems.hull import _figures
from voiopt.problems.hull._plan import inspection_date
from voiopt.problems.hull._schema import HullSettings
from voiopt.report import LinkedContent, LinkedFigure, voi_text, worth_text
from voiopt.surrogates.emulator import validation_table

if TYPE_CHECKING:
    from voiopt.problems.hull._problem import HullProblem


def recommend(settings: HullSettings, result: ResultData) -> str:
    """Say what to fit, and how to read it."""
    best, currency, decision = result.best, settings.currency, settings.decision
    design = best.design
    if best.net <= 0:
        return "Buy nothing: neither monitoring nor a thickness survey is worth its cost."
    if design["strategy"] == "z0":
        year = decision.dates[inspection_date(settings)]
        action = f"Fit no gauge, and take {design['readings']} thickness readings in year {year:g}"
    else:
        action = (
            f"Fit {count_of(len(design['gauges']), 'gauge')} ({value_text(design['gauges'])}), and "
            f"take {count_of(design['readings'], 'reading')} of each every "
            f"{12 * design['interval'] / decision.per_year:g} months for "
            f"{count_of(design['duration'], 'year')}"
        )
    return f"{action}. {worth_text(best, currency)}"


def hull_report(problem: "HullProblem", result: ResultData) -> ReportContent:
    """Return the paths, the comparison of strategies, the surrogate's check and the caveats."""
    settings, model, decision = problem._inputs, problem._model, problem._inputs.decision
    compared = {
        name: result.baselines[name][0] if name in result.baselines else problem.evaluate(design)
        for name, design in problem.named_designs.items()
    }
    monitors = result.best.design["strategy"] != "z0" and result.best.cost > 0
    compared["best found"] = result.best
    shown = result.best if monitors else compared["z2"]

    paths = [_figures.prior_paths(decision.dates, problem._pool, decision.threshold)]
    if shown.design["gauges"]:
        found = problem.posteriors(shown.design | {"strategy": "z2"}, 32)
        paths.append(_figures.posterior_paths(found, decision.threshold))
    sections = [Section("Corrosion", figures=paths), _strategies(problem, compared, shown)]
    if model.surrogate is not None:
        check = model.surrogate.cross_validate()
        text = "Each run of the model, predicted from the others. Errors are in the readings' unit."
        figures = [_figures.validation_figure(check)]
        sections.append(Section("The surrogate", text, figures, validation_table(check)))
    linked = None
    if problem._positions is not None:
        figure = _figures.gauge_map(model, problem._positions, decision.threshold)
        linked = LinkedFigure(figure, "gauges", model.names)
    return LinkedContent(
        linked=linked, sections=sections, assumptions=_assumptions(settings), trust=_trust(settings)
    )


def _strategies(
    problem: "HullProblem", compared: dict[str, Evaluation], shown: Evaluation
) -> Section:
    decision = problem._inputs.decision
    thresholds = decision.threshold * np.linspace(0.5, 1.5, 7)
    priced = {name: each for name, each in compared.items() if each.cost}
    values = problem.voi_by_threshold([each.design for each in priced.values()], list(thresholds))
    ratios = {
        name: voi.sum(axis=1) / priced[name].cost for name, voi in zip(priced, values, strict=True)
    }
    title = "VoI per unit of cost"
    figures = [_figures.curves_by_threshold(thresholds, ratios, "λ", title, decision.threshold)]
    if "z0" in ratios:
        # Where the survey barely pays, the ratio says nothing.
        survey = np.where(ratios["z0"] > 1.2, ratios["z0"] - 1, np.nan)
        relative = {name: (each - 1) / survey for name, each in ratios.items()}
        title = "Against the thickness survey, where that pays"
        figures.append(
            _figures.curves_by_threshold(thresholds, relative, "χ", title, decision.threshold)
        )
    if shown.voi > 0:
        factor = (
            decision.growth[: shown.design["duration"] * decision.per_year].sum()
            / decision.per_year
        )
        now = shown.details["installation_cost"], shown.details["upkeep_cost"] / factor
        figures.append(_figures.cost_map(shown.voi, factor, now))
    rows = [
        [name, voi_text(each), amount(each.cost), amount(each.net)]
        + [
            "–" if each.details[key] is None else f"{each.details[key]:.3g}"
            for key in ("lambda", "chi")
        ]
        for name, each in compared.items()
    ]
    return Section(
        "Strategies",
        "z0 is one thickness survey. z1 judges each visit's 50 readings alone; z2 and z3 fit the "
        "whole curve to 1 and 50 readings a visit. λ is VoI / cost, and χ is λ − 1 over the "
        "survey's λ − 1.",
        figures,
        TextTable(["Strategy", "VoI", "Cost", "EVOI", "λ", "χ"], rows),
    )


def _assumptions(settings: HullSettings) -> list[str]:
    decision, gauges = settings.decision, settings.gauges
    false_alarm_cost, crossing = decision.repair_line
    slope = decision.failure_cost - false_alarm_cost / crossing
    curve = "the user's curve" if settings.corrosion.curve else "gamma / (alpha + beta·exp(−years))"
    priors = "; ".join(f"{name} {law}" for name, law in settings.corrosion.priors.items())
    inputs = [f"{name} ({law}) changes from visit to visit" for name, law in gauges.loads.items()]
    inputs += [f"{name} ({law}) is fixed but unknown" for name, law in gauges.unknowns.items()]
    notes = [
        f"The thickness loss follows {curve}, with {priors}.",
        f"At each of {len(decision.dates)} dates, with p the probability that the loss has passed "
        f"a threshold of {decision.threshold:g} mm ± {decision.threshold_cov:.0%}, doing nothing "
        f"costs {amount(decision.failure_cost)}·p and a repair {amount(false_alarm_cost)} "
        f"{'−' if slope < 0 else '+'} {amount(abs(slope))}·p, "
        f"inflated at {decision.inflation:.1%}. A repair does not change the later dates.",
        f"A reading's noise is {gauges.noise}. " + "".join(f"{each}. " for each in inputs),
    ]
    if false_alarm_cost + slope < 0:
        turning = -false_alarm_cost / slope
        notes.append(
            f"That repair cost is negative for p above {turning:.2f}, so losses can be negative, "
            "and the VoI is larger than with costs that stay positive."
        )
    if decision.data == "all":
        notes.append("As in the paper, each decision uses all readings, future ones included.")
    if decision.exceedance == "independent":
        notes.append(
            "As in the paper's Eq. 17, the dates count as independent. The VoI can then be "
            "negative, or above the EVPI."
        )
    return notes


def _trust(settings: HullSettings) -> list[str]:
    return [
        f"All designs share {settings.sampling.outcomes:,} simulated futures, and each VoI has a "
        "standard error. Raise sampling.outcomes to tell close designs apart.",
        "Errors that last over all visits, the surrogate's among them, count as fresh errors that "
        "are large enough to do at least as much harm. So the VoI errs on the low side.",
        "Load scatter is taken as Gaussian, and the same at every loss. Drift and failure of "
        "gauges are left out.",
    ]
