"""Warnings that follow a problem into every report."""

from voiopt.problems.field.readings import Posterior


def placeholder_notes(keys: list[str]) -> list[str]:
    """Return a warning if any `keys` still have the value that `fit` made up."""
    if not keys:
        return []
    return [
        f"Placeholders stand for {', '.join(keys)}. Set them before you rely on a plan, or "
        "remove any that is right from [placeholders]."
    ]


def reading_notes(posterior: Posterior) -> list[str]:
    """Return what was guessed or skipped among the readings, and warn of implausible ones."""
    readings = posterior.readings
    notes = list(readings.notes)
    if len(posterior.implausible):
        worst = posterior.implausible[0]
        notes.append(
            f"{len(posterior.implausible)} of {len(readings)} readings are implausible under the "
            f"prior, and are used all the same. The worst is {readings.values[worst]:g}, at "
            f"{readings.origins[worst]}: {abs(posterior.residuals[worst]):.1f} standard deviations "
            "off. Check them, and the prior."
        )
    return notes
