"""The model of a problem before any reading."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from voiopt.core import Floats, InputError, Quota
from voiopt.problems.field.inputs._correlation import field_correlation
from voiopt.problems.field.inputs._covariance import read_covariance
from voiopt.problems.field.inputs._location_table import (
    LocationTable,
    per_location,
    read_location_table,
    read_roughness,
)
from voiopt.problems.field.inputs._loss import read_loss
from voiopt.problems.field.inputs._quotas import read_quotas
from voiopt.problems.field.inputs._sensors import read_sensors
from voiopt.problems.field.inputs._time import read_timeline
from voiopt.problems.field.inputs._transform import read_transform, transform_notes
from voiopt.problems.field.model import (
    MAX_DENSE,
    Belief,
    Correlation,
    FieldModel,
    GroupCorrelation,
    JointGaussian,
    MixedCorrelation,
    RoughCorrelation,
)
from voiopt.problems.field.model.time import Timeline
from voiopt.problems.field.schema import FieldSettings


class PriorInputs(NamedTuple):
    """What a problem describes, before any reading.

    Attributes:
        model: The model. Under `[time]` its field is that at the start.
        timeline: How the field deteriorates, if it does.
        quotas: The limits on the candidates of each group.
        notes: Anything that was guessed or ignored.
    """

    model: FieldModel
    timeline: Timeline | None
    quotas: dict[str, Quota]
    notes: list[str]


def read_prior(settings: FieldSettings, folder: Path) -> PriorInputs:
    """Read the table of locations, and build the model.

    Args:
        settings: The problem's checked keys. Its readings in hand are not read here.
        folder: What paths are relative to.
    """
    source = read_location_table(settings, folder)
    table = source.table

    mean = per_location("mean", settings, table)
    loss = read_loss(settings, table, source.locations.ids)
    sd, correlation = _read_sd_and_correlation(settings, source, folder)
    smooth = correlation
    if settings.field.shared_sd:
        by_group = GroupCorrelation(source.locations.group_numbers)
        sd, correlation = MixedCorrelation.of_sum(
            (sd, correlation), (np.full(len(sd), settings.field.shared_sd), by_group)
        )
    roughness = read_roughness(settings, table)
    if roughness.any():
        sd, correlation = _with_roughness(sd, correlation, roughness)
    transform = read_transform(settings.field, loss.limit, source.locations.ids)

    belief = Belief(source.locations, mean, sd, correlation, source.field_unit, transform)
    sensors = read_sensors(settings, table, belief, loss.limit)
    model = FieldModel(JointGaussian(belief, sensors), loss)
    timeline = read_timeline(settings, table, model, smooth)
    quotas = read_quotas(settings.search.max_per or {}, table, sensors)
    notes = [*table.notes, *transform_notes(model, is_fitted=settings.fit is not None)]
    return PriorInputs(model, timeline, quotas, notes)


def _with_roughness(
    sd: Floats, correlation: Correlation, roughness: Floats
) -> tuple[Floats, Correlation]:
    whole_sd = np.sqrt(sd**2 + roughness**2)
    smooth_ratio = np.divide(sd, whole_sd, out=np.ones(len(sd)), where=whole_sd > 0)
    return whole_sd, RoughCorrelation(correlation, smooth_ratio)


def _read_sd_and_correlation(
    settings: FieldSettings,
    source: LocationTable,
    folder: Path,
) -> tuple[Floats, Correlation]:
    prior = settings.field
    if prior.covariance is None:
        sd = per_location("sd", settings, source.table)
        return sd, field_correlation(prior, source.locations)

    has_sd = prior.sd is not None or "sd" in source.table
    if has_sd or prior.length is not None:
        raise InputError("field.covariance replaces field.length and sd. Leave those out.")
    if len(source.locations) > MAX_DENSE:
        raise InputError(f"field.covariance is for at most {MAX_DENSE:,} locations. Give a length.")
    try:
        return read_covariance(prior.covariance, folder, source.locations.ids, source.table.notes)
    except InputError as error:
        raise InputError(f"field.covariance: {error}") from None
