"""Warnings that follow a problem into every report."""

from typing import NamedTuple

from voiopt.core.text import count_of
from voiopt.problems.field.model import Loss
from voiopt.problems.field.readings import Posterior
from voiopt.problems.field.schema import FitRecord


def placeholder_notes(keys: list[str]) -> list[str]:
    """Return a warning if any `keys` still have the value that `fit` made up."""
    if not keys:
        return []
    return [
        f"Placeholders stand for {', '.join(keys)}. Set them before you rely on a plan, or "
        "remove any that is right from [placeholders]."
    ]


def fit_record_notes(record: FitRecord | None, loss: Loss, *, is_forecast: bool) -> list[str]:
    """Repeat the checks that a fit failed, and hold its readings against the limit as it is now."""
    if record is None:
        return []
    notes = list(record.failed_checks)

    side = "below" if loss.fails_below else "above"
    if record.fails not in (None, side):
        notes.append(
            f"The field was fitted and checked for failure {record.fails} the limit, and "
            f"decision.fails is {side!r}. Fit it again with --fails {side}."
        )

    below = _Side("below", record.lowest, is_beyond=loss.limit.min() < record.lowest)
    above = _Side("above", record.highest, is_beyond=loss.limit.max() > record.highest)
    failing, sound = (below, above) if loss.fails_below else (above, below)
    # A forecast is meant to reach a limit that no reading has.
    if failing.is_beyond and not is_forecast:
        notes.append(
            f"{_beyond_text(failing)} So the failure probabilities are an extrapolation, which "
            "those readings cannot check."
        )
    if sound.is_beyond:
        notes.append(
            f"{_beyond_text(sound)} So every one of them would fail. Check the limit, its unit, "
            "and the side that fails."
        )
    return notes


class _Side(NamedTuple):
    """One end of a fit's readings, and whether any limit lies beyond it."""

    name: str
    extreme: float
    is_beyond: bool


def _beyond_text(side: _Side) -> str:
    return (
        f"The limit lies {side.name} all the readings of the fit, which reach {side.extreme:.10g}."
    )


def reading_notes(posterior: Posterior) -> list[str]:
    """Return what was guessed or skipped among the readings, and warn of implausible ones."""
    readings = posterior.readings
    notes = list(readings.notes)
    if len(posterior.out_of_range):
        first = posterior.out_of_range[0]
        notes.append(
            f"field.transform does not reach {count_of(len(posterior.out_of_range), 'reading')}, "
            f"such as {readings.values[first]:g} at {readings.origins[first]}. Each counts as a "
            "reading at the far end of its range."
        )
    if len(posterior.implausible):
        worst = posterior.implausible[0]
        notes.append(
            f"{len(posterior.implausible)} of {len(readings)} readings are implausible under the "
            f"prior, and are used all the same. The worst is {readings.values[worst]:g}, at "
            f"{readings.origins[worst]}: {abs(posterior.residuals[worst]):.1f} standard deviations "
            "off. Check them, and the prior."
        )
    return notes
