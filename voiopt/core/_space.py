"""A subset variable as searches see it: positions, and the moves that keep to its limits."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property

import numpy as np

from voiopt.core._arrays import Bools, Floats, Ints

Indices = tuple[int, ...]
"""A subset, as rising positions in `items`."""


class SubsetSpace:
    """The subsets of M items that a `Subset` allows. `space_of` gives it.

    Attributes:
        base: The least subset that is allowed: the required items.
        usable: Which items are not forbidden, shape (M,).
        costs: Each item's cost, shape (M,), or None if only an evaluation can tell.
        conflicts: Under the name of a rule, pairs of positions that exclude each other.
    """

    def __init__(
        self,
        name: str,
        positions: Mapping[str, int],
        max_size: int,
        required: Sequence[str],
        forbidden: Sequence[str],
        costs: Floats | None,
        budget: float | None,
        conflicts: Mapping[str, Ints],
    ) -> None:
        self.name, self.items, self._positions = name, tuple(positions), positions
        self.max_size, self.costs, self.budget = max_size, costs, budget
        self.conflicts = {rule: pairs for rule, pairs in conflicts.items() if len(pairs)}
        self.base = self.indices(required)
        self.usable = np.ones(len(self.items), dtype=bool)
        self.usable[list(self.indices(forbidden))] = False
        self.has_rules = bool(required or forbidden or self.conflicts or budget is not None)

    @cached_property
    def _rivalries(self) -> tuple[Ints, Ints]:
        pairs = np.vstack([np.zeros((0, 2), np.intp), *self.conflicts.values()])
        both = np.vstack([pairs, pairs[:, ::-1]])
        both = both[np.argsort(both[:, 0], kind="stable")]
        return np.searchsorted(both[:, 0], np.arange(len(self.items) + 1)), both[:, 1]

    def _rivals(self, item: int) -> Ints:
        starts, others = self._rivalries
        return others[starts[item] : starts[item + 1]]

    def violations(self, ids: Sequence[str]) -> dict[str, float]:
        """Return, by name, how far the set `ids` is past each limit that it breaks."""
        excess: dict[str, float] = {"count": len(ids) - self.max_size}
        if self.has_rules:
            held = np.zeros(len(self.items), dtype=bool)
            held[list(self.indices(ids))] = True
            excess["required"] = (~held[list(self.base)]).sum()
            excess["forbidden"] = (held & ~self.usable).sum()
            excess |= {
                rule: held[pairs].all(axis=1).sum() for rule, pairs in self.conflicts.items()
            }
            if self.budget is not None and self._room(members := self.indices(ids)) < 0:
                excess["budget"] = self.cost(members) - self.budget
        return {f"{self.name}_{rule}": float(by) for rule, by in excess.items() if by > 0}

    def cost(self, subset: Sequence[int]) -> float:
        """Return the sum of these items' costs."""
        return 0.0 if self.costs is None else float(self.costs[list(subset)].sum())

    def _room(self, subset: Sequence[int]) -> float:
        # The margin keeps rounding from refusing a set that costs exactly the budget.
        return (self.budget or 0.0) * (1 + 1e-12) - self.cost(subset)

    def addable(self, subset: Sequence[int]) -> Bools:
        """Return which items a search may add to `subset`, shape (M,)."""
        allowed = self.usable & (len(subset) < self.max_size)
        allowed[list(subset)] = False
        if self.budget is not None and self.costs is not None:
            allowed &= self.costs <= self._room(subset)
        if self.conflicts and len(subset):
            allowed[np.concatenate([self._rivals(member) for member in subset])] = False
        return allowed

    def swappable(self, subset: Indices) -> Bools:
        """Return which items may replace each member of `subset`, shape (size, M)."""
        allowed = np.tile(self.usable, (len(subset), 1))
        if self.has_rules:
            for slot, member in enumerate(subset):
                rest = subset[:slot] + subset[slot + 1 :]
                allowed[slot] = self.addable(rest) & (member not in self.base)
        allowed[:, list(subset)] = False
        return allowed

    def fill(self, wanted: Sequence[int]) -> Indices:
        """Return the required items, and as many of `wanted` as fit, in order of preference."""
        if not self.has_rules:
            return tuple(sorted(wanted[: self.max_size]))
        subset, allowed = self.base, self.addable(self.base)
        for item in wanted:
            if allowed[item]:
                subset = (*subset, item)
                allowed = self.addable(subset)
        return tuple(sorted(subset))

    def indices(self, ids: Iterable[str]) -> Indices:
        """Return the positions of `ids` in `items`, rising."""
        return tuple(sorted(self._positions[item] for item in ids))

    def ids(self, indices: Iterable[int]) -> list[str]:
        """Return the ids at these positions of `items`."""
        return [self.items[index] for index in indices]

    def design(self, indices: Iterable[int]) -> dict[str, list[str]]:
        """Return the design that holds the items at these positions."""
        return {self.name: self.ids(indices)}
