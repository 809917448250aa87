"""Computes the numbers for the report on a search, and hands them to `report`."""

from dataclasses import replace

from voiopt.core import FastScoring, ReportContent, ResultData, SubsetSpace
from voiopt.problems.common import reliance_sections
from voiopt.problems.field._given import FieldInputs
from voiopt.problems.field.dated import DatedPosterior
from voiopt.problems.field.model import FieldModel
from voiopt.problems.field.report import overview_of, plan_rows, run_content
from voiopt.problems.field.report.time import stop_content
from voiopt.problems.field.scoring import losses_if_left_out, single_sensor_voi


def report_on(
    result: ResultData,
    inputs: FieldInputs,
    model: FieldModel,
    space: SubsetSpace,
    scoring: FastScoring | None,
    *,
    batch_size: int,
) -> ReportContent:
    """Return a field's share of the report. `model` is the field given any readings in hand."""
    single_voi = single_sensor_voi(model, scoring, batch_size)
    overview = overview_of(model, result, single_voi)
    content = run_content(overview, inputs.settings)

    layout = space.indices(result.best.design["sensors"])
    losses = losses_if_left_out(model, scoring, layout)
    by_sensor = dict(zip(layout, losses.tolist(), strict=True))
    by_id = {model.sensors.ids[sensor]: loss for sensor, loss in by_sensor.items()}
    reliance = reliance_sections(by_id, voi=result.best.voi, currency=inputs.settings.currency)
    content = replace(content, sections=[*reliance, *content.sections])

    posterior = inputs.posterior
    if not isinstance(posterior, DatedPosterior):
        return replace(content, plan=plan_rows(model, inputs.settings, by_sensor))
    return stop_content(content, result, posterior, inputs.lives(posterior), space, by_sensor)
