"""A design as gauges, dates of visits and costs."""

from dataclasses import dataclass

from voiopt.core import Design, Ints, SubsetSpace
from voiopt.problems.hull.model._schema import HullSettings
from voiopt.problems.hull.model._strategies import STRATEGIES, Costs, Strategy

_FREE = Costs(installation=0.0, upkeep=0.0)


@dataclass(frozen=True, kw_only=True)
class Plan:
    """What is read, when, and at what cost.

    Attributes:
        gauges: The positions of the fitted gauges among the candidates.
        readings: How often each gauge, or the thickness, is read at a visit.
        visits: The positions of the visits among the dates of decision, shape (V,).
        repair_probability: The rule of an owner's loss. The paper's has no use for it.
    """

    strategy: Strategy
    gauges: list[int]
    readings: int
    visits: Ints
    costs: Costs
    repair_probability: float = 1.0

    @property
    def reads_nothing(self) -> bool:
        """Whether there is no visit, for want of a gauge or because the interval is too long."""
        return len(self.visits) == 0


def make_plan(settings: HullSettings, candidates: SubsetSpace, design: Design) -> Plan:
    """Return the plan of a complete design."""
    strategy = STRATEGIES[design["strategy"]]
    readings = design["readings"]
    visits = strategy.visits(settings, design)
    if len(visits) == 0:
        return Plan(strategy=strategy, gauges=[], readings=readings, visits=visits, costs=_FREE)

    fitted = design["gauges"] if strategy.uses_gauges else []
    return Plan(
        strategy=strategy,
        gauges=list(candidates.indices(fitted)),
        readings=readings,
        visits=visits,
        costs=strategy.costs(settings, design, visits),
        repair_probability=design.get("repair_probability", 1.0),
    )
