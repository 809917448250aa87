"""The finished numbers that the report shows."""

from dataclasses import dataclass

from voiopt.core import Evaluation, Floats
from voiopt.problems.service_life.schema import ServiceLifeSettings


@dataclass(frozen=True, kw_only=True)
class Sweep:
    """The feasible designs along one of `duration` and `start`, with the other held.

    Attributes:
        varied: The name of the variable that changes.
        held: The name of the other.
        held_years: The value of the other.
        years: The n values of the varied one.
        voi, voi_se, net: The VoI, its standard error and the VoI less the cost, each of shape (n,).
    """

    varied: str
    held: str
    held_years: int
    years: list[int]
    voi: Floats
    voi_se: Floats
    net: Floats


@dataclass(frozen=True, kw_only=True)
class ValueMap:
    """A grid of designs.

    Attributes:
        durations: The grid's columns.
        starts: The grid's rows.
        voi, net: The VoI, and that less the cost, shape (starts, durations). NaN is infeasible.
    """

    durations: list[int]
    starts: list[int]
    voi: Floats
    net: Floats


@dataclass(frozen=True, kw_only=True)
class ReportData:
    """All that the report shows.

    Attributes:
        settings: The problem's keys.
        best: The recommended design.
        sweeps: One for each of `duration` and `start` that has more than one value.
        value_map: The two together, if both have.
        prior_total: The cost without monitoring, for an inspection in each of the years 1 to T.
        prior_terms: The five terms of that cost, by name.
        path_count: How many lives were simulated.
        replicate_count: How many independent groups they form.
    """

    settings: ServiceLifeSettings
    best: Evaluation
    sweeps: list[Sweep]
    value_map: ValueMap | None
    prior_total: list[float]
    prior_terms: dict[str, list[float]]
    path_count: int
    replicate_count: int
