"""A hull problem's settings, checked and turned into arrays."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from voiopt.core import Design, Floats, InputError, Subset, space_of
from voiopt.files import read_table
from voiopt.problems.hull.model._curves import draw_prior_scores, loss_curves
from voiopt.problems.hull.model._gauges import GaugeModel, read_gauge_model
from voiopt.problems.hull.model._nodes import Nodes
from voiopt.problems.hull.model._notes import model_notes
from voiopt.problems.hull.model._plan import Plan, make_plan
from voiopt.problems.hull.model._schema import USUAL_OUTCOMES, HullSettings
from voiopt.problems.hull.model._strategies import survey_date

# The prior loss and the EVPI are means over these curves.
_PRIOR_CURVES = 2**16
# The gauge model covers all but this share of the prior's losses at either end.
_UNCOVERED_SHARE = 1e-5
# It stops at this many thresholds. The plate has failed by then, and a model may be singular.
_MOST_THRESHOLDS = 3
# Outcomes × dates × gauges. A plan's simulated readings are all in memory at once.
_MAX_READINGS = 2**24
# The likelihood takes memory too, however few the gauges are.
_LEAST_GAUGES_COUNTED = 16
# Components × dates. Each has its own gains.
_MAX_GAINS = 2**19


@dataclass(frozen=True, kw_only=True)
class HullModel:
    """All that is known of the hull before any reading.

    Attributes:
        settings: The problem's keys.
        prior_scores: Draws of the curve's parameters, as normal scores, shape (N, parameters).
        prior_curves: Their thickness loss in mm, shape (D, N).
        gauges: What the G candidate gauges read.
        gauge_variable: The design variable that chooses among them.
        gauge_positions: Their x and y, shape (G, 2), if the user gave them.
        notes: Warnings for the user.
    """

    settings: HullSettings
    prior_scores: Floats
    prior_curves: Floats
    gauges: GaugeModel
    gauge_variable: Subset
    gauge_positions: Floats | None
    notes: list[str]

    @property
    def outcome_count(self) -> int:
        """How many futures to simulate."""
        return min(self.settings.sampling.outcomes, _most_outcomes(self.settings))

    @property
    def most_components(self) -> int:
        """How many components the memory allows."""
        return _most_components(self.settings)

    def plan(self, design: Design) -> Plan:
        """Return the plan of a complete design."""
        return make_plan(self.settings, space_of(self.gauge_variable), design)


def build_model(settings: HullSettings, folder: Path, *, highest_threshold: float) -> HullModel:
    """Check the settings against each other, and read their files from `folder`.

    The gauges' model is run as far as the `highest_threshold`, in mm, needs.
    """
    # A wrong year is refused now, and not at the first evaluation.
    survey_date(settings)
    _check_size(settings)

    scores = draw_prior_scores(settings, _PRIOR_CURVES)
    curves = loss_curves(settings, scores)
    span = _span_of_losses(settings, curves, most=_MOST_THRESHOLDS * highest_threshold)
    nodes = Nodes(span=span, scale=highest_threshold)
    gauges = read_gauge_model(settings.gauges, folder, nodes)
    notes = model_notes(settings, gauges)
    return HullModel(
        settings=settings,
        prior_scores=scores,
        prior_curves=curves,
        gauges=gauges,
        gauge_variable=_gauge_variable(settings, gauges.names),
        gauge_positions=_read_positions(settings, gauges.names, folder, notes),
        notes=notes,
    )


def _most_outcomes(settings: HullSettings) -> int:
    gauge_count = max(settings.search.max_gauges, _LEAST_GAUGES_COUNTED)
    return _MAX_READINGS // (settings.decision.date_count * gauge_count)


def _most_components(settings: HullSettings) -> int:
    return _MAX_GAINS // settings.decision.date_count


def _check_size(settings: HullSettings) -> None:
    outcomes = settings.sampling.outcomes
    # The default gives way to the limit.
    if outcomes > _most_outcomes(settings) and outcomes != USUAL_OUTCOMES:
        raise InputError(
            f"sampling.outcomes is {outcomes:,}, and the limit for these dates "
            f"and gauges is {_most_outcomes(settings):,}. Use fewer."
        )

    components = settings.sampling.components
    if components > _most_components(settings):
        raise InputError(
            f"sampling.components is {components:,}, and the limit for these dates is "
            f"{_most_components(settings):,}. Use fewer."
        )


def _span_of_losses(settings: HullSettings, curves: Floats, *, most: float) -> tuple[float, float]:
    """Return the range that holds both the prior curves and z1's flat prior."""
    curves_low, curves_high = np.quantile(curves, [_UNCOVERED_SHARE, 1 - _UNCOVERED_SHARE])
    flat_low, flat_high = settings.date_prior
    return min(curves_low, flat_low), max(min(curves_high, most), flat_high)


def _gauge_variable(settings: HullSettings, names: list[str]) -> Subset:
    max_gauges = settings.search.max_gauges
    default = settings.gauges.default
    if default is None:
        default = names[:max_gauges]

    try:
        return Subset("gauges", names, max_size=max_gauges, default=default)
    except InputError as error:
        raise InputError(f"gauges.default: {error}") from None


def _read_positions(
    settings: HullSettings, names: list[str], folder: Path, notes: list[str]
) -> Floats | None:
    if settings.gauges.positions is None:
        return None

    table = read_table(settings.gauges.positions, folder, ["id", "x", "y"])
    notes.extend(table.notes)
    row_of = {name: row for row, name in enumerate(table.ids("id"))}
    for name in names:
        if name not in row_of:
            raise InputError(f"gauges.positions: {table.source} lacks {name!r}. Add it.")

    positions = np.column_stack([table.numbers("x"), table.numbers("y")])
    return positions[[row_of[name] for name in names]]
