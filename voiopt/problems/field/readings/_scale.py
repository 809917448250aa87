"""Readings on the scale on which the field is Gaussian.

A plan converts the noise by the transform's slope at the limit. Once a reading is in, it may lie
where the slope is many times that, as one near a wall's nominal thickness does. It would then pass
for a very exact sign that its neighbours are sound. So such a reading is replaced by the Gaussian
one that would give its location the same posterior mean and variance.
"""

from typing import NamedTuple

import numpy as np

from voiopt.core import Floats, Ints
from voiopt.problems.field.model import BoxCox, FieldModel
from voiopt.problems.field.readings._matching import Readings

# A reading outside the transform's range goes at most this many sds past the mean and the limit.
_FAR_OUT = 4
# The limit's slope serves a reading whose own is at most this many times as steep.
_CLOSE_SLOPES = 1.5

# Noise can put a reading past the origin. Beyond this many sds, it tells no more.
_PAST_ORIGIN = 2

# The posterior is summed over this many nodes, within this many sds of the reading and the prior.
_NODES = 201
_REACH = 6
# A reading that tells nothing would have an infinite variance. It keeps this share of the prior's.
_MOST_VARIANCE_LEFT = 0.999


class Transformed(NamedTuple):
    """T readings, as they would be if each were linear in the Gaussian field.

    Attributes:
        values: The readings, shape (T,).
        extra_variance: What each one's error has beyond its sensor's noise, shape (T,).
        out_of_range: The positions of those that the transform does not cover.
    """

    values: Floats
    extra_variance: Floats
    out_of_range: Ints


class Normals(NamedTuple):
    """Independent normal distributions. Both arrays have shape (n,)."""

    mean: Floats
    sd: Floats


def transformed(readings: Readings, prior: FieldModel, field_there: Normals) -> Transformed:
    """Put the readings through the field's transform. Those of other quantities stay.

    Args:
        readings: The T readings.
        prior: The model before any reading.
        field_there: The prior of the field where and when each was taken.
    """
    values = readings.values.astype(float)
    extra_variance = np.zeros(len(values))
    transform = prior.belief.transform
    if not isinstance(transform, BoxCox):
        return Transformed(values, extra_variance, out_of_range=np.zeros(0, dtype=np.intp))

    sensors = prior.sensors
    of_field = np.flatnonzero(sensors.reads_field[readings.sensors])
    chosen = readings.sensors[of_field]
    locations = sensors.locations[chosen]
    implied = sensors.implied_values(chosen, values[of_field])
    noise = sensors.noise[chosen] / np.abs(sensors.unit_gains[chosen])
    mean = field_there.mean[of_field]
    sd = field_there.sd[of_field]

    is_covered = transform.covers(implied)
    scores = _end_of_the_range(Normals(mean, sd), prior.loss.limit[locations], transform)
    scores[is_covered] = transform.forward(implied[is_covered])
    slopes = np.full(len(implied), np.inf)
    slopes[is_covered] = transform.slope(implied[is_covered])

    # A reading past the limit is never discounted.
    is_steep = slopes > _CLOSE_SLOPES * transform.slope(prior.loss.limit[locations])
    is_steep &= ~prior.loss.is_past_limit(implied, locations) & (noise > 0) & (sd > 0)
    equivalent = _equivalent_readings(
        Normals(implied[is_steep], noise[is_steep]),
        Normals(mean[is_steep], sd[is_steep]),
        transform,
    )
    scores[is_steep] = equivalent.mean
    steep = chosen[is_steep]
    variances = (sensors.gains[steep] * equivalent.sd) ** 2
    extra_variance[of_field[is_steep]] = np.maximum(variances - sensors.noise[steep] ** 2, 0)

    values[of_field] = sensors.offsets[chosen] + sensors.gains[chosen] * scores
    return Transformed(values, extra_variance, out_of_range=of_field[~is_covered])


def _end_of_the_range(prior: Normals, limit: Floats, transform: BoxCox) -> Floats:
    """Return the score of a reading at or past the transform's origin, under each prior."""
    # Multiplied by the direction, the origin is at the low end of the scale.
    direction = transform.direction
    lower = np.minimum(direction * prior.mean, direction * transform.forward(limit))
    far_out = lower - _FAR_OUT * prior.sd

    origin = -1 / transform.power if transform.power > 0 else -np.inf
    return direction * np.maximum(far_out, origin)


def _equivalent_readings(readings: Normals, prior: Normals, transform: BoxCox) -> Normals:
    """Match moments, for `readings` in the user's unit and a `prior` on the Gaussian scale."""
    # This works with distances from the origin, and so needs no mirror.
    direction = transform.direction
    of_distance = BoxCox(transform.power)
    distance = direction * (readings.mean - transform.origin)
    distance = np.maximum(distance, -_PAST_ORIGIN * readings.sd)
    mean = direction * prior.mean

    highest = of_distance.forward(distance + _REACH * readings.sd)
    lowest = np.minimum(mean, highest) - _REACH * prior.sd
    nearest = distance - _REACH * readings.sd
    lowest[nearest > 0] = of_distance.forward(nearest[nearest > 0])
    nodes = np.linspace(lowest, highest, _NODES)

    misfit = ((of_distance.inverse(nodes) - distance) / readings.sd) ** 2
    misfit += ((nodes - mean) / prior.sd) ** 2
    weights = np.exp((misfit.min(axis=0) - misfit) / 2)
    weights /= weights.sum(axis=0)
    posterior_mean = (weights * nodes).sum(axis=0)
    posterior_variance = (weights * (nodes - posterior_mean) ** 2).sum(axis=0)

    # The share of the prior's variance that a Gaussian reading explains is also its weight.
    explained = 1 - np.minimum(posterior_variance / prior.sd**2, _MOST_VARIANCE_LEFT)
    return Normals(
        mean=direction * (mean + (posterior_mean - mean) / explained),
        sd=prior.sd * np.sqrt(1 / explained - 1),
    )
