"""The finished numbers that the report shows. λ is the VoI over the cost."""

from dataclasses import dataclass

from voiopt.core import Evaluation, Floats
from voiopt.problems.hull.analysis import Posteriors
from voiopt.problems.hull.model import HullSettings
from voiopt.surrogates import Validation

# What the comparison of strategies calls the best design.
BEST = "best found"


@dataclass(frozen=True, kw_only=True)
class ThresholdSweep:
    """How the designs that have a cost compare at other thresholds.

    Attributes:
        thresholds: The thresholds in mm, shape (n,).
        lambdas: Each design's λ by its name, shape (n,).
        chis: Its λ - 1 over the survey's, which is NaN where the survey barely pays. There are
            none if the survey is free.
    """

    thresholds: Floats
    lambdas: dict[str, Floats]
    chis: dict[str, Floats]


@dataclass(frozen=True, kw_only=True)
class RuleSweep:
    """What the best design's readings would save under other values of `repair_probability`.

    Both arrays have shape (n,).
    """

    probabilities: Floats
    gains: Floats


@dataclass(frozen=True, kw_only=True)
class CostMap:
    """What one design's λ would be at other costs.

    Attributes:
        installation_costs: The grid's columns, shape (n,).
        yearly_upkeeps: The grid's rows, shape (n,).
        lambdas: λ on that grid, shape (n, n).
        break_even_installation: The installation cost at which λ is 1, with no upkeep.
        break_even_upkeep: The yearly upkeep at which λ is 1, with free installation.
        installation_cost: The design's own cost of installation.
        yearly_upkeep: The design's own upkeep, before inflation or interest.
    """

    installation_costs: Floats
    yearly_upkeeps: Floats
    lambdas: Floats
    break_even_installation: float
    break_even_upkeep: float
    installation_cost: float
    yearly_upkeep: float


@dataclass(frozen=True, kw_only=True)
class GaugeMap:
    """Where the candidate gauges are, and how strongly they respond.

    Attributes:
        names: The names of the G gauges.
        positions: Their x and y, shape (G, 2).
        slopes: Their change of reading per mm lost, at the threshold, shape (G,).
    """

    names: list[str]
    positions: Floats
    slopes: Floats


@dataclass(frozen=True, kw_only=True)
class FittedGauge:
    """A gauge of the best design, and what that design would be without it.

    Attributes:
        name: The gauge's name.
        coordinates: Its `x` and `y`, if the gauges have positions.
        cost: What the design would cost less.
        loss: The VoI that it would lose, with the same schedule and rule.
    """

    name: str
    coordinates: dict[str, float]
    cost: float
    loss: float


@dataclass(frozen=True, kw_only=True)
class ReportData:
    """All that the report shows. A part that is None is left out.

    Attributes:
        settings: The problem's keys.
        outcome_count: How many futures were simulated.
        prior_band: The 5% and 95% quantiles of the thickness loss in mm, shape (2, D).
        prior_examples: A few curves from the prior, shape (n, D).
        posteriors: Some outcomes of monitoring.
        compared: The strategies and the best design, by name.
        sweep: The same at other thresholds, under the paper's loss.
        rules: The best design with other rules, under an owner's loss.
        cost_map: The value of monitoring at other costs.
        validation: The errors of the gauges' surrogate.
        gauge_map: The candidate gauges.
        fitted: The gauges of the best design.
    """

    settings: HullSettings
    outcome_count: int
    prior_band: Floats
    prior_examples: Floats
    posteriors: Posteriors | None
    compared: dict[str, Evaluation]
    sweep: ThresholdSweep | None
    rules: RuleSweep | None
    cost_map: CostMap | None
    validation: Validation | None
    gauge_map: GaugeMap | None
    fitted: list[FittedGauge]
