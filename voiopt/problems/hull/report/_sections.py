"""Lays out the sections of a hull's report."""

from typing import Any

from voiopt.core import Evaluation, Figure, ReportContent, Section, TextTable
from voiopt.core.text import amount
from voiopt.files import PLAN_MARK
from voiopt.problems.common import reliance_sections
from voiopt.problems.hull.model import STRATEGIES
from voiopt.problems.hull.report import _figures, _rule, _wording
from voiopt.problems.hull.report._data import (
    BEST,
    FittedGauge,
    GaugeMap,
    ReportData,
    ThresholdSweep,
)
from voiopt.report import LinkedContent, LinkedFigure, voi_text, with_unit
from voiopt.surrogates import Validation
from voiopt.surrogates.emulator import validation_table


def render(data: ReportData) -> ReportContent:
    """Return the curves, the comparison of strategies, the surrogate's check and the caveats."""
    sections = [*_reliance_sections(data), _corrosion_section(data), _strategies_section(data)]
    if data.rules is not None:
        sections.insert(0, _rule.section(data.settings, data.compared[BEST], data.rules))
    if data.validation is not None:
        sections.append(_surrogate_section(data.validation))

    return LinkedContent(
        preface=_wording.preface(data.settings),
        linked=_linked_figure(data.gauge_map),
        sections=sections,
        assumptions=_wording.assumptions(data.settings),
        trust=_wording.trust(data.outcome_count),
        plan=[_plan_row(gauge) for gauge in data.fitted],
    )


def _reliance_sections(data: ReportData) -> list[Section]:
    return reliance_sections(
        {gauge.name: gauge.loss for gauge in data.fitted},
        voi=data.compared[BEST].voi,
        currency=data.settings.currency,
        noun="gauge",
    )


def _plan_row(gauge: FittedGauge) -> dict[str, Any]:
    return {"id": gauge.name, **gauge.coordinates, "cost": gauge.cost, PLAN_MARK: gauge.loss}


def _corrosion_section(data: ReportData) -> Section:
    figures = [_figures.prior_figure(data)]
    if data.posteriors is not None:
        threshold = data.settings.decision.threshold
        figures.append(_figures.posterior_figure(data.posteriors, threshold))
    return Section("Corrosion", figures=figures)


def _strategies_section(data: ReportData) -> Section:
    currency = data.settings.currency
    figures = []
    if data.sweep is not None:
        figures = _sweep_figures(data.sweep, data.settings.decision.threshold)
    if data.cost_map is not None:
        figures.append(_figures.cost_figure(data.cost_map, currency))

    amounts = [with_unit(title, currency) for title in ("VoI", "Cost", "VoI − cost")]
    rows = [_strategy_row(name, evaluation) for name, evaluation in data.compared.items()]
    return Section(
        "Strategies",
        "The strategies with their default gauges and readings, beside the best design. λ is the "
        "VoI for each unit of cost, so a design pays if λ is above 1. χ is its gain for each unit "
        "of cost, λ − 1, as a multiple of the survey's.",
        figures=figures,
        table=TextTable(["Strategy", *amounts, "λ", "χ"], rows),
    )


def _sweep_figures(sweep: ThresholdSweep, threshold: float) -> list[Figure]:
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
        f"{name}: {STRATEGIES[name].summary}" if name in STRATEGIES else name,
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
