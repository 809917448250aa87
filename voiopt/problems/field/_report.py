"""A field's share of the report."""

from voiopt.core import Floats, LinkedFigure, ReportContent, ResultData, Section, amount, count_of
from voiopt.problems.field._maps import location_map
from voiopt.problems.field._model import FieldModel
from voiopt.problems.field._schema import FieldSettings


def field_report(
    settings: FieldSettings, model: FieldModel, alone: Floats, result: ResultData
) -> ReportContent:
    """Return the maps and the caveats. `alone` is each sensor's VoI on its own, shape (M,)."""
    failure = model.stakes.failure_probability
    layout = location_map(
        model, failure, "Sensors, over the failure probability", with_sensors=True
    )
    unit = f" ({settings.currency})" if settings.currency else ""
    blind = int(model.stakes.repairs_blind.sum())
    maps = Section(
        "Before any reading",
        f"Without readings, repair is the better action at {blind:,} of "
        f"{count_of(len(failure), 'location')}. A reading is worth most where it could change "
        "the action, there or nearby.",
        [
            location_map(model, failure, "Prior failure probability"),
            location_map(model, alone, f"VoI of one sensor at each location{unit}"),
        ],
    )
    return ReportContent(
        linked=LinkedFigure(layout, "sensors", model.ids),
        sections=[maps],
        assumptions=_assumptions(settings, model),
        trust=[
            "Each VoI, and the EVPI, comes from a closed form and has no sampling error.",
            "The numbers are only as good as the prior. The VoI is sensitive to the standard "
            "deviation and the correlation length, so run again with other plausible values.",
        ],
    )


def _span(values: Floats, currency: str = "") -> str:
    low, high = float(values.min()), float(values.max())
    return amount(low, currency) if low == high else f"{amount(low)} to {amount(high, currency)}"


def _assumptions(settings: FieldSettings, model: FieldModel) -> list[str]:
    prior, currency, stakes = settings.field, settings.currency, model.stakes
    length = (
        ", ".join(f"{length:g} along {axis}" for axis, length in prior.length.items())
        if isinstance(prior.length, dict)
        else f"{prior.length:g}"
    )
    wraps = "".join(
        f" The axis {axis} closes round a circumference of {circumference:g}."
        for axis, circumference in prior.wrap.items()
    )
    return [
        f"The quantity is a Gaussian field over {count_of(len(model.ids), 'location')}, with mean "
        f"{_span(model.mean)}, standard deviation {_span(model.sd)} and {prior.correlation} "
        f"correlation of length {length}.{wraps}",
        f"A location fails if the quantity is {settings.decision.fails} {_span(model.limit)}, "
        f"which costs {_span(stakes.failure_cost, currency)}. A repair prevents that for "
        f"{_span(stakes.repair_cost, currency)}.",
        "Each location gets the action of least expected loss, and the losses add up.",
        *(
            f"Each {sensor.name} costs {amount(sensor.cost, currency)} and reads with an "
            f"independent Gaussian error of standard deviation {sensor.noise:g}."
            for sensor in settings.sensors
        ),
    ]
