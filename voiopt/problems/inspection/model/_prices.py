"""What each event costs, by the step in which it happens."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from voiopt.core import Floats
from voiopt.problems.inspection.schema import InspectionSettings


@dataclass(frozen=True, kw_only=True)
class Prices:
    """Costs discounted to the start. Step t, from 0 to T − 1, is the year t + 1 of the life.

    Attributes:
        discount: Shape (T,).
        tools: The cost of an inspection with each tool, not discounted. It is infinite for a tool
            that a policy may not use.
        repair: Shape (T,).
        failure: Shape (T,).
    """

    discount: Floats
    tools: Floats
    repair: Floats
    failure: Floats

    @classmethod
    def of(cls, settings: InspectionSettings) -> Self:
        """Return the prices that a problem states."""
        decision = settings.decision
        discount = (1 + decision.interest) ** -np.arange(decision.life, dtype=float)
        return cls(
            discount=discount,
            tools=np.array([tool.cost for tool in settings.tools]),
            repair=decision.repair_cost * discount,
            failure=decision.failure_cost * discount,
        )

    @property
    def usable_tools(self) -> list[int]:
        """The tools that a policy may use."""
        return np.flatnonzero(np.isfinite(self.tools)).tolist()

    def seen_from(self, step: int) -> Self:
        """Return these prices discounted to a later step."""
        factor = self.discount[step]
        return replace(
            self,
            discount=self.discount / factor,
            repair=self.repair / factor,
            failure=self.failure / factor,
        )

    def with_only(self, tools: list[int], *, factor: float = 1.0) -> Self:
        """Return these prices for a policy that has only `tools`, at `factor` times their cost."""
        costs = np.full(len(self.tools), np.inf)
        costs[tools] = factor * self.tools[tools]
        return replace(self, tools=costs)
