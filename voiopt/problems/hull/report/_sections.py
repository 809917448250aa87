"""Lays out the sections of a hull's report."""

from voiopt.core import Evaluation, Figure, ReportContent, Section, TextTable
from voiopt.core.text import amount
from voiopt.problems.hull.report import _figures, _wording
from voiopt.problems.hull.report._data import GaugeMap, ReportData
from voiopt.report import LinkedContent, LinkedFigure, voi_text
from voiopt.surrogates import Validation
from voiopt.surrogates.emulator import validation_table


def render(data: ReportData) -> ReportContent:
    """Return the curves, the comparison of strategies, the surrogate's check and the caveats."""
    sections = [_corrosion_section(data), _strategies_section(data)]
    if data.validation is not None:
        sections.append(_surrogate_section(data.validation))

    return LinkedContent(
        linked=_linked_figure(data.gauge_map),
        sections=sections,
        assumptions=_wording.assumptions(data.settings),
        trust=_wording.trust(data.settings),
    )


def _corrosion_section(data: ReportData) -> Section:
    figures = [_figures.prior_figure(data)]
    if data.posteriors is not None:
        threshold = data.settings.decision.threshold
        figures.append(_figures.posterior_figure(data.posteriors, threshold))
    return Section("Corrosion", figures=figures)


def _strategies_section(data: ReportData) -> Section:
    figures = _sweep_figures(data)
    if data.cost_map is not None:
        figures.append(_figures.cost_figure(data.cost_map))

    rows = [_strategy_row(name, evaluation) for name, evaluation in data.compared.items()]
    return Section(
        "Strategies",
        "z0 is one thickness survey. z1 judges each visit's 50 readings alone; z2 and z3 fit the "
        "whole curve to 1 and 50 readings a visit. λ is VoI / cost, and χ is λ − 1 over the "
        "survey's λ − 1.",
        figures=figures,
        table=TextTable(["Strategy", "VoI", "Cost", "EVOI", "λ", "χ"], rows),
    )


def _sweep_figures(data: ReportData) -> list[Figure]:
    sweep = data.sweep
    threshold = data.settings.decision.threshold
    lambda_figure = _figures.ratio_figure(
        sweep.thresholds,
        sweep.lambdas,
        symbol="λ",
        title="VoI per unit of cost",
        threshold=threshold,
    )
    if not sweep.chis:
        return [lambda_figure]

    chi_figure = _figures.ratio_figure(
        sweep.thresholds,
        sweep.chis,
        symbol="χ",
        title="Against the thickness survey, where that pays",
        threshold=threshold,
    )
    return [lambda_figure, chi_figure]


def _strategy_row(name: str, evaluation: Evaluation) -> list[str]:
    return [
        name,
        voi_text(evaluation),
        amount(evaluation.cost),
        amount(evaluation.net),
        _ratio_text(evaluation.details["lambda"]),
        _ratio_text(evaluation.details["chi"]),
    ]


def _ratio_text(ratio: float | None) -> str:
    return "–" if ratio is None else f"{ratio:.3g}"


def _surrogate_section(validation: Validation) -> Section:
    return Section(
        "The surrogate",
        "Each run of the model, predicted from the others. Errors are in the readings' unit.",
        figures=[_figures.validation_figure(validation)],
        table=validation_table(validation),
    )


def _linked_figure(gauges: GaugeMap | None) -> LinkedFigure | None:
    if gauges is None:
        return None
    return LinkedFigure(_figures.gauge_figure(gauges), variable="gauges", items=gauges.names)
