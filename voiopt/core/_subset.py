"""The subset variable, and the limits that searches keep to."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from voiopt.core._arrays import Bools, Floats, Ints
from voiopt.core._errors import InputError, nearest, require_whole, shown
from voiopt.core._variables import Choice, Integer, Real, require_distinct

Indices = tuple[int, ...]
"""A subset, as rising positions in `Subset.items`."""


@dataclass(frozen=True, eq=False)
class Subset:
    """A set of the M ids in `items`, such as the locations that get a sensor.

    Searches keep to the limits. A set past them can be evaluated, and is marked infeasible.

    Attributes:
        max_size: The most items; all of them, unless given.
        default: The set that is evaluated unless one is given; `required`, unless given.
        required, forbidden: Items that every set must hold, and that none may.
        costs, budget: Each item's cost, shape (M,), and the most that a set's may add up to.
        conflicts: Under the name of a rule, pairs of positions in `items` that exclude each other.
    """

    name: str
    items: Sequence[str]
    max_size: int = 0
    default: Sequence[str] = ()
    _: KW_ONLY
    required: Sequence[str] = ()
    forbidden: Sequence[str] = ()
    costs: Any = None
    budget: float | None = None
    conflicts: Mapping[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        def store(key: str, value: Any) -> None:
            object.__setattr__(self, key, value)

        store("items", tuple(str(item) for item in self.items))
        if not self.items:
            raise InputError(f"{self.name} has no items. Give at least one.")
        require_distinct(self.name, self.items)
        most = require_whole(f"max_size of {self.name}", self.max_size, 0) or len(self.items)
        store("max_size", min(most, len(self.items)))
        for key in ("required", "forbidden"):
            store(key, tuple(self.check(getattr(self, key))))
        store("default", tuple(self.check(self.default)) or self.required)
        if self.budget is not None and np.shape(self.costs) != (len(self.items),):
            raise InputError(f"{self.name} has a budget. Give costs too, one for each item.")
        pairs = {
            rule: np.asarray(each, np.intp).reshape(-1, 2) for rule, each in self.conflicts.items()
        }
        store("conflicts", {rule: each for rule, each in pairs.items() if len(each)})
        if broken := self.violations(self.required):
            raise InputError(
                f"The required {self.name} {shown(list(self.required))} break the limit "
                f"{' and '.join(broken)}. Require fewer, or loosen it."
            )

    @cached_property
    def _positions(self) -> dict[str, int]:
        return {item: position for position, item in enumerate(self.items)}

    @cached_property
    def base(self) -> Indices:
        """The least subset that is allowed: the required items."""
        return self.indices(self.required)

    @cached_property
    def _usable(self) -> Bools:
        usable = np.ones(len(self.items), dtype=bool)
        usable[list(self.indices(self.forbidden))] = False
        return usable

    @cached_property
    def _costs(self) -> Floats:
        return np.asarray(self.costs, dtype=float)

    @cached_property
    def _rivalries(self) -> tuple[Ints, Ints]:
        pairs = np.vstack([np.zeros((0, 2), np.intp), *self.conflicts.values()])
        both = np.vstack([pairs, pairs[:, ::-1]])
        both = both[np.argsort(both[:, 0], kind="stable")]
        return np.searchsorted(both[:, 0], np.arange(len(self.items) + 1)), both[:, 1]

    def rivals(self, item: int) -> Ints:
        """Return the positions of the items that `item` excludes."""
        starts, others = self._rivalries
        return others[starts[item] : starts[item + 1]]

    @property
    def has_rules(self) -> bool:
        """Whether there is any limit besides `max_size`."""
        return bool(self.required or self.forbidden or self.conflicts or self.budget is not None)

    def check(self, value: Any) -> list[str]:
        """Return the ids in `value` in the order of `items`, or raise `InputError`.

        `value` is a collection of ids, or text with commas between them.
        """
        if isinstance(value, str):
            parts = [value] if value in self._positions else value.split(",")
            value = [part.strip() for part in parts if part.strip()]
        if not isinstance(value, Iterable):
            raise InputError(f"{self.name} is {shown(value)}. Give a list of ids.")
        chosen = [str(item) for item in value]
        for item in chosen:
            if item not in self._positions:
                raise InputError(
                    f"{self.name} holds the unknown id {shown(item)}. {nearest(item, self.items)}"
                )
        if len(set(chosen)) < len(chosen):
            require_distinct(self.name, chosen)
        return sorted(chosen, key=self._positions.__getitem__)

    def violations(self, ids: Sequence[str]) -> dict[str, float]:
        """Return, by name, how far the set `ids` is past each limit that it breaks."""
        excess: dict[str, float] = {"count": len(ids) - self.max_size}
        if self.has_rules:
            held = np.zeros(len(self.items), dtype=bool)
            held[list(self.indices(ids))] = True
            excess["required"] = (~held[list(self.base)]).sum()
            excess["forbidden"] = (held & ~self._usable).sum()
            excess |= {
                rule: held[pairs].all(axis=1).sum() for rule, pairs in self.conflicts.items()
            }
            if self.budget is not None:
                excess["budget"] = -self._room(np.flatnonzero(held).tolist())
        return {f"{self.name}_{rule}": float(by) for rule, by in excess.items() if by > 0}

    def _room(self, subset: Sequence[int]) -> float:
        # The margin keeps rounding from refusing a set that costs exactly the budget.
        return (self.budget or 0.0) * (1 + 1e-12) - self._costs[list(subset)].sum()

    def addable(self, subset: Sequence[int]) -> Bools:
        """Return which items a search may add to `subset`, given as positions; shape (M,)."""
        allowed = self._usable & (len(subset) < self.max_size)
        allowed[list(subset)] = False
        if self.budget is not None:
            allowed &= self._costs <= self._room(subset)
        if self.conflicts and len(subset):
            allowed[np.concatenate([self.rivals(member) for member in subset])] = False
        return allowed

    def swappable(self, subset: Indices) -> Bools:
        """Return which items may replace each member of `subset`, shape (size, M)."""
        allowed = np.tile(self._usable, (len(subset), 1))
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


Variable = Real | Integer | Choice | Subset
