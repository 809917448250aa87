"""A field's share of the report."""

import numpy as np

from voiopt.core import Floats, ReportContent, ResultData, Section
from voiopt.core.text import amount, count_of, value_text
from voiopt.problems.field._maps import SYMBOLS, location_map
from voiopt.problems.field._model import FieldModel
from voiopt.problems.field._schema import FieldSettings, Prior, Quantity
from voiopt.report import LinkedContent, LinkedFigure


def field_report(
    settings: FieldSettings, model: FieldModel, alone: Floats, result: ResultData
) -> ReportContent:
    """Return the maps and the caveats. `alone` is each sensor's VoI on its own, shape (M,)."""
    failure = model.stakes.failure_probability
    shown = [*result.front, *(each for found in result.baselines.values() for each in found)]
    used = {sensor for each in shown for sensor in each.design["sensors"]}
    sensors = np.array(
        [at for at, name in enumerate(model.candidates.ids) if name in used], np.intp
    )
    layout = location_map(model, failure, "Sensors, over the failure probability", sensors)
    unit = f" ({settings.currency})" if settings.currency else ""
    best_alone = np.zeros(len(failure))
    np.maximum.at(best_alone, model.candidates.places, alone)
    blind = int(model.stakes.repairs_blind.sum())
    maps = Section(
        "Before the new readings",
        f"Without them, repair is the better action at {blind:,} of "
        f"{count_of(len(failure), 'location')}. A reading is worth most where it could change "
        "the action, there or nearby.",
        [
            location_map(model, failure, "Prior failure probability"),
            location_map(model, best_alone, f"VoI of one sensor at each location{unit}"),
        ],
    )
    return LinkedContent(
        linked=LinkedFigure(layout, "sensors", [model.candidates.ids[at] for at in sensors]),
        sections=[maps],
        assumptions=[*model_assumptions(settings, model), *settings.search.described()],
        trust=[
            "Each VoI, and the EVPI, comes from a closed form and has no sampling error.",
            "The numbers are only as good as the prior. The VoI is sensitive to the standard "
            "deviation and the correlation length, so run again with other plausible values.",
        ],
    )


def _span(values: Floats, currency: str = "") -> str:
    low, high = float(values.min()), float(values.max())
    return amount(low, currency) if low == high else f"{amount(low)} to {amount(high, currency)}"


def model_assumptions(settings: FieldSettings, model: FieldModel) -> list[str]:
    """Describe the field, the decision and the sensors."""
    prior, currency, stakes = settings.field, settings.currency, model.stakes
    wraps = "".join(
        f" The axis {axis} closes round a circumference of {circumference:g}."
        for axis, circumference in prior.wrap.items()
    )
    return [
        f"The quantity is a Gaussian field over {count_of(len(model.ids), 'location')}, with mean "
        f"{_span(model.mean)}, standard deviation {_span(model.sd)} and "
        f"{_correlation(prior)}.{wraps}",
        f"A location fails if the quantity is {settings.decision.fails} {_span(model.limit)}, "
        f"which costs {_span(stakes.failure_cost, currency)}. A repair prevents that for "
        f"{_span(stakes.repair_cost, currency)}.",
        *(
            [f"The mean and sd allow for {count_of(len(model.taken.sensors), 'reading')} in hand."]
            if model.taken
            else []
        ),
        "Each location gets the action of least expected loss, and the losses add up.",
        *(
            f"{other.name} has standard deviation {other.sd:g} and {_correlation(other)}."
            for other in settings.quantities
        ),
        *(_sensor(settings, model, at) for at in range(len(settings.sensors))),
    ]


def _correlation(given: Prior | Quantity) -> str:
    if given.length is None:
        return "the user's covariance" if isinstance(given, Prior) else "one value everywhere"
    if isinstance(given.length, dict):
        lengths = ", ".join(f"{length:g} along {axis}" for axis, length in given.length.items())
        return f"{given.correlation} correlation of length {lengths}"
    return f"{given.correlation} correlation of length {given.length:g}"


def _sensor(settings: FieldSettings, model: FieldModel, number: int) -> str:
    sensor, own = settings.sensors[number], model.candidates.types == number
    reads = " + ".join(f"{value_text(gain)} × {name}" for name, gain in sensor.reads.items())
    shared = f", and one of {sensor.calibration:g} that all of its type share"
    return (
        f"Each {sensor.name} ({SYMBOLS[number % len(SYMBOLS)]} on the map) costs "
        f"{_span(model.costs[own], settings.currency)}, and reads {reads or 'the quantity'} with a "
        f"Gaussian error of standard deviation {_span(model.candidates.noise[own])}"
        f"{shared if sensor.calibration else ''}."
    )
