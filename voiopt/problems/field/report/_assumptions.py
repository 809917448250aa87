"""The model in words: the field, the decision and the sensors."""

import numpy as np

from voiopt.core import Floats
from voiopt.core.text import amount, count_of, value_text
from voiopt.problems.field.model import Belief, BoxCox, FieldModel, Loss, RoughCorrelation, Sensors
from voiopt.problems.field.report._maps import sensor_symbol
from voiopt.problems.field.report._numbers import transform_text
from voiopt.problems.field.schema import FieldSettings, Prior, Quantity


def model_assumptions(settings: FieldSettings, model: FieldModel) -> list[str]:
    """Return sentences that describe the model."""
    currency = settings.currency
    sentences = [_describe_loss(model.loss, currency, unit=model.belief.unit)]
    length_unit = model.locations.unit
    # The words for a field that deteriorates are in `time`.
    if settings.time is None:
        sentences.insert(0, _describe_field(settings.field, model.belief))

    evidence = model.belief.evidence
    if evidence is not None:
        readings = count_of(len(evidence.sensors), "reading")
        sentences.append(f"The mean and sd allow for {readings} in hand.")
    unit = "location" if model.loss.parts is None else "part"
    sentences.append(f"Each {unit} gets the action of least expected loss, and the losses add up.")

    for quantity in settings.quantities:
        correlation = _describe_correlation(quantity, length_unit)
        sentences.append(
            f"{quantity.name} has standard deviation {quantity.sd:g} and {correlation}."
        )
    for position in range(len(settings.sensors)):
        sentences.append(
            _describe_sensor(settings, position, model.sensors, unit=model.belief.unit)
        )
    return sentences


def _describe_field(prior: Prior, belief: Belief) -> str:
    locations = count_of(len(belief.locations), "location")
    correlation = _describe_correlation(prior, belief.locations.unit)
    unit = belief.unit
    if isinstance(belief.transform, BoxCox):
        text = (
            f"The quantity is a field over {locations} that is Gaussian on the scale "
            f"{transform_text(belief.transform)}, with {correlation}. Its median is "
            f"{range_of(belief.median, unit)}, and its sd, taken as half the width of the central "
            f"68%, is {range_of(belief.spread, unit)}. Errors of reading are converted at the "
            "limit."
        )
    else:
        text = (
            f"The quantity is a Gaussian field over {locations}, with mean "
            f"{range_of(belief.mean, unit)}, standard deviation {range_of(belief.sd, unit)} and "
            f"{correlation}."
        )
    if isinstance(belief.correlation, RoughCorrelation):
        percentages = np.round(100 * (1 - belief.correlation.smooth_ratio**2), 1)
        text += (
            f" Before any reading, {range_of(percentages)}% of the variance is roughness, which "
            "only a sensor at that very location can read."
        )
    if prior.shared_sd:
        text += f" Each group has a part with sd {prior.shared_sd:g} in common."
    for axis, circumference in prior.wrap.items():
        length = _length_text(circumference, belief.locations.unit)
        text += f" The axis {axis} closes round a circumference of {length}."
    return text


def _describe_correlation(section: Prior | Quantity, length_unit: str) -> str:
    length = section.length
    if length is None and isinstance(section, Prior):
        is_given = section.covariance is not None
        return "the user's covariance" if is_given else "no correlation over distance"
    if length is None:
        return "one value everywhere"

    if isinstance(length, dict):
        lengths = ", ".join(
            f"{_length_text(value, length_unit)} along {axis}" for axis, value in length.items()
        )
    else:
        lengths = _length_text(length, length_unit)
    return f"{section.correlation} correlation of length {lengths}"


def _length_text(length: float, unit: str) -> str:
    return f"{length:g} {unit}".rstrip()


def _describe_loss(loss: Loss, currency: str, *, unit: str) -> str:
    side = "below" if loss.fails_below else "above"
    subject = "A location fails if the quantity is"
    if loss.parts is not None:
        subject = f"Each of the parts, {len(loss.parts.names):,} in all, fails if it is anywhere"
    return (
        f"{subject} {side} {range_of(loss.limit, unit)}, "
        f"which costs {range_of(loss.failure_cost, currency)}. "
        f"A repair prevents that for {range_of(loss.repair_cost, currency)}."
    )


def _describe_sensor(settings: FieldSettings, position: int, sensors: Sensors, *, unit: str) -> str:
    sensor = settings.sensors[position]
    currency = settings.currency
    within = "" if settings.time is None else " on one visit to a group"
    is_this_type = sensors.types == position
    cost = range_of(sensors.costs[is_this_type], currency)
    # A sensor with gains reads in a unit of its own.
    noise = range_of(sensors.noise[is_this_type], "" if sensor.reads else unit)
    terms = [f"{value_text(gain)} × {name}" for name, gain in sensor.reads.items()]
    reads = " + ".join(terms) or "the quantity"

    text = (
        f"Each {sensor.name} ({sensor_symbol(position)} on the map) costs {cost}, and reads "
        f"{reads} with a Gaussian error of standard deviation {noise}"
    )
    if isinstance(sensor.calibration, str):
        text += f", and one that all of its type share{within} (the column {sensor.calibration})"
    elif sensor.calibration:
        text += f", and one of {sensor.calibration:g} that all of its type share{within}"
    return f"{text}."


def range_of(values: Floats, currency: str = "") -> str:
    low = float(values.min())
    high = float(values.max())
    if low == high:
        return amount(low, currency)
    return f"{amount(low)} to {amount(high, currency)}"
