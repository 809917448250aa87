"""The transform that a problem file describes, and where it is only approximate."""

import numpy as np

from voiopt.core import Floats, InputError, shown
from voiopt.problems.field.model import NO_TRANSFORM, BoxCox, FieldModel, Transform
from voiopt.problems.field.schema import Prior

# A reading's error is converted by the slope at the limit. That serves for the slope over
# the range of the error, unless they differ by more than this factor.
_MOST_CHANGE_OF_SLOPE = 1.5
# With every location this many sds from its limit, the mean may be on the wrong scale.
_FAR_FROM_THE_LIMIT = 8


def read_transform(prior: Prior, limit: Floats, ids: list[str]) -> Transform:
    """Return the field's transform, or raise `InputError` if a limit is outside its range."""
    if prior.transform is None:
        return NO_TRANSFORM
    transform = BoxCox(**dict(prior.transform))

    is_covered = transform.covers(limit)
    if not is_covered.all():
        first = int(is_covered.argmin())
        side = "below" if transform.mirror else "above"
        raise InputError(
            f"decision.limit is {limit[first]:g} at {shown(ids[first])}, and field.transform only "
            f"takes values {side} {transform.origin:g}. Change its shift, or fit again with this "
            "limit."
        )
    with np.errstate(over="ignore"):
        slope = transform.slope(limit)
    if not (
        np.isfinite(transform.forward(limit)).all() and 0 < slope.min() <= slope.max() < np.inf
    ):
        raise InputError(
            f"field.transform.power is {transform.power:g}, which overflows at the limit. "
            "Give one nearer to 1."
        )
    return transform


def transform_notes(model: FieldModel, *, is_fitted: bool) -> list[str]:
    """Warn where the transform makes the results approximate, or seems to be misunderstood."""
    if model.belief.transform is NO_TRANSFORM:
        return []
    notes = []
    sensors = model.sensors
    if (sensors.reads_field & ~sensors.reads_field_alone).any():
        notes.append(
            "A sensor reads the field together with another quantity. Under field.transform such "
            "a reading is taken as linear about the limit, so its VoI and what it implies are "
            "approximate."
        )
    if _slope_changes_within_the_error(model):
        notes.append(
            "A sensor's error is large beside the curvature of field.transform. It is converted by "
            "the slope at the limit, so the VoI and the probabilities are approximate."
        )
    if not is_fitted and _mean_seems_untransformed(model):
        median = np.median(model.belief.transform.inverse(model.belief.mean))
        notes.append(
            f"Under field.transform, field.mean stands for a typical value of {median:.4g}. If "
            "that is not meant, give the mean, the sd and the roughness on the transform's scale."
        )
    return notes


def _slope_changes_within_the_error(model: FieldModel) -> bool:
    sensors = model.sensors
    transform = model.belief.transform
    direct = sensors.reads_field_alone
    parts = [sensors.noise, *(source.sd for source in sensors.disturbances)]
    error = np.linalg.norm(parts, axis=0)[direct] / np.abs(sensors.unit_gains[direct])
    limit = model.loss.limit[sensors.locations[direct]]

    for value in (limit - error, limit + error):
        if not transform.covers(value).all():
            return True
        change = np.abs(np.log(transform.slope(value) / transform.slope(limit)))
        if (change > np.log(_MOST_CHANGE_OF_SLOPE)).any():
            return True
    return False


def _mean_seems_untransformed(model: FieldModel) -> bool:
    belief = model.belief
    limit = model.loss.limit
    as_stated = np.abs(belief.mean - belief.transform.forward(limit))
    if_untransformed = np.abs(belief.mean - limit)
    is_far = as_stated > _FAR_FROM_THE_LIMIT * belief.sd
    return bool((is_far & (if_untransformed < as_stated)).all())
