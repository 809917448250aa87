"""The sensors that a plan leans on: what it loses if one of them fails."""

from collections.abc import Mapping

from voiopt.core import Section, TextTable
from voiopt.core.text import amount, count_of
from voiopt.report import with_unit

_MOST_LISTED = 5
# Sensors that mirror each other lose the same, but for rounding.
_TIE = 1 - 1e-6


def reliance_sections(
    losses: Mapping[str, float], *, voi: float, currency: str, noun: str = "sensor"
) -> list[Section]:
    """Return a section that names the sensor that a plan leans on most, if it has any sensor.

    Args:
        losses: By each sensor's id, the VoI that is lost if it alone fails.
        voi: The VoI of the whole plan.
        currency: The unit of both.
        noun: What a sensor is called.
    """
    if not losses:
        return []

    ranked = sorted(losses, key=lambda name: -losses[name])
    rows = [[name, amount(losses[name])] for name in ranked[:_MOST_LISTED]]
    headers = [noun.capitalize(), with_unit("VoI lost if it alone fails", currency)]
    text = _leaning_text(losses, voi=voi, currency=currency, noun=noun)
    section = Section(
        title=f"If a {noun} fails",
        text=f"{text} plan.csv lists every {noun} of the plan.",
        table=TextTable(headers, rows) if len(rows) > 1 else None,
    )
    return [section]


def _leaning_text(losses: Mapping[str, float], *, voi: float, currency: str, noun: str) -> str:
    largest = max(losses.values())
    if largest <= 0 or voi <= 0:
        return f"The plan loses nothing if any one {noun} fails."

    first, *tied = [name for name, loss in losses.items() if loss >= _TIE * largest]
    text = (
        f"The plan leans most on {noun} {first}. If that alone fails, the VoI falls by "
        f"{amount(largest, currency)}, or {min(largest / voi, 1):.1%}."
    )
    if tied:
        text += f" The same holds for {count_of(len(tied), 'other')}."
    return text
