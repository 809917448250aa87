"""The hidden states of one component, on which every policy is found and scored."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from voiopt.core import Bools, Floats, Ints
from voiopt.problems.inspection.damage import Chain
from voiopt.problems.inspection.findings import finding_names, likelihoods
from voiopt.problems.inspection.schema import InspectionSettings, Tool

NO_TRANSITION = np.zeros((0, 0))


@dataclass(frozen=True, kw_only=True)
class States:
    """n states of a component, by its age from 0 to T years.

    A state is a size in a chain, or else a path of damage or a group of paths, which it keeps for
    life. A belief is a weight on each state. It need not add up to 1: costs are linear in it.

    Attributes:
        prior: The belief to start from, shape (n,). It adds up to 1.
        transition: A chain's, shape (n, n), or else `NO_TRANSITION`.
        risk: The probability of a new failure in the year after each age, shape (T, n).
        failed: Whether each state has failed at each age, shape (T + 1, n).
        failure_ends: Whether a failure ends the life, or else stays hidden.
        likelihood: The probability of each of the F findings at each age, shape (T + 1, F, n).
        tool_starts: Where each tool's findings start among them, and F to close.
        replicate_starts: Where each replicate's states start, and n to close.
    """

    prior: Floats
    transition: Floats
    risk: Floats
    failed: Bools
    failure_ends: bool
    likelihood: Floats
    tool_starts: Ints
    replicate_starts: Ints

    @property
    def life(self) -> int:
        """T."""
        return len(self.risk)

    @cached_property
    def goes_on(self) -> Floats:
        """1 where the life goes on and 0 where it has ended, shape (T + 1, n)."""
        return np.where(self.failed & self.failure_ends, 0.0, 1.0)

    @cached_property
    def replicate_shares(self) -> Floats:
        """Each replicate's share of the prior, shape (R,)."""
        cumulative = np.append(0, np.cumsum(self.prior))
        return np.diff(cumulative[self.replicate_starts])

    def findings_of(self, tool: int) -> slice:
        """Return where a tool's findings lie among all."""
        return slice(self.tool_starts[tool], self.tool_starts[tool + 1])

    def grown(self, beliefs: Floats, age: int) -> Floats:
        """Return beliefs at `age`, shape (..., n), a year later and without lives that end."""
        if self.transition.size:
            beliefs = beliefs @ self.transition
        return beliefs * self.goes_on[age + 1]

    def expected(self, costs: Floats, age: int) -> Floats:
        """Return what costs at `age` + 1, shape (..., n), come to from each state at `age`."""
        costs = costs * self.goes_on[age + 1]
        return costs @ self.transition.T if self.transition.size else costs


def tool_starts(tools: Sequence[Tool]) -> Ints:
    """Return where each tool's findings start among those of all tools, and their count."""
    return np.cumsum([0, *(len(finding_names(tool)) for tool in tools)])


def states_of_chain(chain: Chain, settings: InspectionSettings) -> States:
    """Return a chain's sizes as states."""
    life = settings.decision.life
    count = len(chain.sizes)
    is_failure = np.arange(count) == count - 1
    risk = chain.transition[:, -1] * ~is_failure
    return States(
        prior=chain.prior,
        transition=chain.transition,
        risk=np.tile(risk, (life, 1)),
        failed=np.tile(is_failure, (life + 1, 1)),
        failure_ends=settings.decision.failure == "ends",
        likelihood=np.tile(likelihoods(settings.tools, chain.sizes), (life + 1, 1, 1)),
        tool_starts=tool_starts(settings.tools),
        replicate_starts=np.array([0, count]),
    )
