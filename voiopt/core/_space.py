"""A subset variable as searches see it: positions, and the moves that keep to its limits."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from voiopt.core._arrays import Bools, Floats, Ints

Indices = tuple[int, ...]
"""A subset, as rising positions in `items`."""

# This share of the budget keeps rounding from refusing a set that costs exactly that much.
_ROUNDING = 1e-12


class Quota(NamedTuple):
    """Item i is in the group `groups[i]`, and a subset holds at most `limits[g]` of group g."""

    groups: Ints
    limits: Ints

    def room(self, subset: Sequence[int]) -> Ints:
        """Return how many more items each group may have. It is below 0 if there are too many."""
        return self.limits - np.bincount(self.groups[list(subset)], minlength=len(self.limits))


class _Rivalries(NamedTuple):
    """Item i excludes the items `rivals[starts[i] : starts[i + 1]]`."""

    starts: Ints
    rivals: Ints


class SubsetSpace:
    """The subsets of M items that a `Subset` allows. `space_of` gives it.

    Attributes:
        base: The least subset that is allowed: the required items.
        usable: Which items are not forbidden, shape (M,).
        costs: Each item's cost, shape (M,), or None if only an evaluation can tell.
        conflicts: Under the name of a rule, pairs of positions that exclude each other.
        quotas: Under the name of a rule, a limit on the items of each group.
        has_rules: Whether anything but `max_size` limits a subset.
    """

    def __init__(
        self,
        name: str,
        positions: Mapping[str, int],
        *,
        max_size: int,
        required: Sequence[str],
        forbidden: Sequence[str],
        costs: Floats | None,
        budget: float | None,
        conflicts: Mapping[str, Ints],
        quotas: Mapping[str, Quota],
    ) -> None:
        self.name = name
        self.items = tuple(positions)
        self._positions = positions
        self.max_size = max_size
        self.costs = costs
        self.budget = budget
        self.conflicts = {rule: pairs for rule, pairs in conflicts.items() if len(pairs)}
        self.quotas = dict(quotas)
        self.base = self.indices(required)
        self.usable = ~self._mask(self.indices(forbidden))
        self.has_rules = budget is not None or any([required, forbidden, self.conflicts, quotas])

    def indices(self, ids: Iterable[str]) -> Indices:
        """Return the positions of `ids` in `items`, rising."""
        return tuple(sorted(self._positions[item] for item in ids))

    def ids(self, indices: Iterable[int]) -> list[str]:
        """Return the ids at these positions of `items`."""
        return [self.items[index] for index in indices]

    def design(self, indices: Iterable[int]) -> dict[str, list[str]]:
        """Return the design that holds the items at these positions."""
        return {self.name: self.ids(indices)}

    def cost(self, subset: Sequence[int]) -> float:
        """Return the sum of these items' costs."""
        if self.costs is None:
            return 0.0
        return float(self.costs[list(subset)].sum())

    def violations(self, ids: Sequence[str]) -> dict[str, float]:
        """Return, by name, how far the set `ids` is past each limit that it breaks."""
        excesses: dict[str, float] = {"count": len(ids) - self.max_size}
        if self.has_rules:
            excesses |= self._rule_excesses(self.indices(ids))
        return {
            f"{self.name}_{rule}": float(excess) for rule, excess in excesses.items() if excess > 0
        }

    def addable(self, subset: Sequence[int]) -> Bools:
        """Return which items a search may add to `subset`, shape (M,)."""
        has_room = len(subset) < self.max_size
        allowed = self.usable & has_room
        allowed[list(subset)] = False
        if self.budget is not None and self.costs is not None:
            allowed &= self.costs <= self._budget_left(subset)
        if self.conflicts and len(subset):
            rivals = np.concatenate([self._rivals(member) for member in subset])
            allowed[rivals] = False
        for quota in self.quotas.values():
            allowed &= quota.room(subset)[quota.groups] > 0
        return allowed

    def swappable(self, subset: Indices) -> Bools:
        """Return which items may replace each member of `subset`, shape (size, M)."""
        allowed = np.tile(self.usable, (len(subset), 1))
        if self.has_rules:
            for slot, member in enumerate(subset):
                may_leave = member not in self.base
                allowed[slot] = self.addable(without(subset, slot)) & may_leave
        allowed[:, list(subset)] = False
        return allowed

    def fill(self, wanted: Sequence[int]) -> Indices:
        """Return the required items, and as many of `wanted` as fit, in order of preference."""
        if not self.has_rules:
            return tuple(sorted(wanted[: self.max_size]))
        return tuple(sorted((*self.base, *self.admitted(wanted))))

    def admitted(self, wanted: Iterable[int]) -> list[int]:
        """Return those of `wanted` that fit, in their order, when added one by one to `base`."""
        allowed = self.addable(self.base)
        room = self.max_size - len(self.base)
        budget_left = np.inf if self.budget is None else self._budget_left(self.base)
        costs = np.zeros(len(self.items)) if self.costs is None else self.costs

        rooms = [(quota.groups, quota.room(self.base)) for quota in self.quotas.values()]

        added: list[int] = []
        for item in wanted:
            if any(group_room[groups[item]] <= 0 for groups, group_room in rooms):
                continue
            if allowed[item] and len(added) < room and costs[item] <= budget_left:
                added.append(item)
                budget_left -= costs[item]
                allowed[item] = False
                if self.conflicts:
                    allowed[self._rivals(item)] = False
                for groups, group_room in rooms:
                    group_room[groups[item]] -= 1
        return added

    def within(self, items: Ints) -> "SubsetSpace":
        """Return the subsets of just these rising `items`, under the limits that they can break."""
        ids = self.ids(items.tolist())
        conflicts = {
            rule: np.searchsorted(items, pairs[np.isin(pairs, items).all(axis=1)])
            for rule, pairs in self.conflicts.items()
        }
        return SubsetSpace(
            self.name,
            {name: position for position, name in enumerate(ids)},
            max_size=min(self.max_size, len(ids)),
            required=self.ids(np.intersect1d(items, self.base).astype(int).tolist()),
            forbidden=self.ids(items[~self.usable[items]].tolist()),
            costs=None if self.costs is None else self.costs[items],
            budget=self.budget,
            conflicts=conflicts,
            quotas={
                rule: Quota(quota.groups[items], quota.limits)
                for rule, quota in self.quotas.items()
            },
        )

    def most_cost(self) -> float:
        """Return the most that a subset may cost, with room for rounding."""
        return np.inf if self.budget is None else self.budget * (1 + _ROUNDING)

    def _mask(self, subset: Indices) -> Bools:
        is_member = np.zeros(len(self.items), dtype=bool)
        is_member[list(subset)] = True
        return is_member

    def _rule_excesses(self, subset: Indices) -> dict[str, float]:
        is_member = self._mask(subset)
        excesses = {
            "required": (~is_member[list(self.base)]).sum(),
            "forbidden": (is_member & ~self.usable).sum(),
        }
        for rule, pairs in self.conflicts.items():
            excesses[rule] = is_member[pairs].all(axis=1).sum()
        for rule, quota in self.quotas.items():
            excesses[rule] = np.maximum(-quota.room(subset), 0).sum()
        if self.budget is not None and self._budget_left(subset) < 0:
            excesses["budget"] = self.cost(subset) - self.budget
        return excesses

    def _budget_left(self, subset: Sequence[int]) -> float:
        budget = self.budget or 0.0
        return budget * (1 + _ROUNDING) - self.cost(subset)

    @cached_property
    def rivalries(self) -> _Rivalries:
        """All the `conflicts`, by item."""
        pairs = np.vstack([np.zeros((0, 2), dtype=np.intp), *self.conflicts.values()])
        items, rivals = np.vstack([pairs, pairs[:, ::-1]]).T
        order = np.argsort(items, kind="stable")
        starts = np.searchsorted(items[order], np.arange(len(self.items) + 1))
        return _Rivalries(starts, rivals[order])

    def _rivals(self, item: int) -> Ints:
        starts, rivals = self.rivalries
        return rivals[starts[item] : starts[item + 1]]


def with_item(subset: Indices, item: int) -> Indices:
    """Return `subset` with one more item."""
    return tuple(sorted((*subset, item)))


def without(subset: Indices, slot: int) -> Indices:
    """Return `subset` without the member in its place `slot`."""
    return subset[:slot] + subset[slot + 1 :]
