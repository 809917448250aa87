"""Warnings: of inputs that look wrong, and of numbers that cannot be trusted."""

from voiopt.core import Floats
from voiopt.problems.inspection.analysis import Scored
from voiopt.problems.inspection.curves import Curves
from voiopt.problems.inspection.policies import error_of
from voiopt.problems.inspection.report._data import Risk
from voiopt.problems.inspection.schema import InspectionSettings

# Errors above these shares of the value get a note.
_DOUBTFUL_PROBABILITY = 0.1
_DOUBTFUL_VOI = 0.05
_NEGLIGIBLE_PROBABILITY = 1e-8
_POOR_GROUPING = 0.03
# Nobody means a component that fails this surely in its first year, or this rarely in its life.
_SURE_FAILURE = 0.5
_NO_FAILURE = 1e-12


def input_notes(failing: Floats, settings: InspectionSettings) -> list[str]:
    """Return warnings on a problem whose component, left alone, fails with these odds by age."""
    notes = []
    if failing[0] > _SURE_FAILURE:
        notes.append(
            f"A new component fails in its first year with probability {failing[0]:.2g}. "
            "Check the units in [damage]."
        )
    if failing.sum() < _NO_FAILURE:
        notes.append(
            "No failure within the life shows in the model, so nothing is worth inspecting for. "
            "Check the units in [damage]."
        )

    limit = settings.damage.limit
    for tool in settings.tools:
        if tool.classes and tool.classes[0] >= limit:
            notes.append(
                f"The classes of {tool.name!r} begin at {tool.classes[0]:g}, and damage.limit is "
                f"{limit:g}. They are sizes of the damage, such as a loss of wall, and not what is "
                "left."
            )
    return notes


def accuracy_note(
    risk: Risk,
    settings: InspectionSettings,
    curves: Curves | None,
    *,
    voi: float = 0.0,
    voi_se: float = 0.0,
) -> str:
    """Say which numbers are doubtful and what helps, or return "" if none is."""
    doubts = []
    cap = settings.decision.max_failure_probability
    could_matter = risk.peak + 2 * risk.peak_error > min(_NEGLIGIBLE_PROBABILITY, cap or 1)
    if could_matter and risk.peak_error > _DOUBTFUL_PROBABILITY * risk.peak:
        doubts.append(
            f"The highest yearly failure probability, {risk.peak:.2g}, is uncertain by "
            f"{risk.peak_error:.2g}."
        )
    if voi > 0 and voi_se > _DOUBTFUL_VOI * voi:
        doubts.append(f"The VoI is uncertain by {voi_se / voi:.0%}.")
    if curves is not None and risk.peak < curves.least_supported_probability:
        doubts.append(
            f"Failure probabilities this small rest on the smooth model's tail: {curves.count:,} "
            f"curves show none below {curves.least_supported_probability:.2g}. The cost of "
            "failures may be several times too high or too low."
        )
    if not doubts:
        return ""

    if cap:
        doubts.append("So the cap may not hold.")
    return " ".join([*doubts, _remedy(settings)])


def grouping_note(scored: Scored, settings: InspectionSettings) -> str:
    """Warn if a best policy was found on groups that stand poorly for the paths."""
    if scored.fitted_cost is None:
        return ""
    total = scored.ledger.total
    excess = total[0] - scored.fitted_cost
    # The two costs rest on separate samples, each with about this error.
    if excess <= max(_POOR_GROUPING * total[0], 3 * error_of(total)):
        return ""

    note = (
        f"This policy costs {excess / scored.fitted_cost:.0%} more than on the few states that it "
        "was found on. Its stated cost holds, but a better policy may exist, whatever the floor."
    )
    if callable(settings.damage.model) or settings.damage.model == "curves":
        note += " If each year's growth is independent, use the model 'increments'."
    return note


def _remedy(settings: InspectionSettings) -> str:
    if settings.damage.model == "curves":
        return "More curves help, or a law of growth that is fitted to them."
    if settings.damage.model == "increments":
        return "If the growth is this steady, the model 'corrosion' suits it better."
    return "Raise sampling.paths."
