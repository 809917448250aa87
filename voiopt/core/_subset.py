"""The subset variable."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from voiopt.core._arrays import Floats, Ints
from voiopt.core._errors import InputError, nearest, require_whole, shown
from voiopt.core._space import SubsetSpace
from voiopt.core._variables import Choice, Integer, Real, finite_number, names_in, require_distinct
from voiopt.fingerprints import Fingerprinted


@dataclass(frozen=True, eq=False)
class Subset(Fingerprinted):
    """A set of the M ids in `items`, such as the locations that get a sensor.

    Searches keep to the limits. A set past them can be evaluated, and is marked infeasible.

    Attributes:
        max_size: The most items; all of them, unless given.
        default: The set that is evaluated unless one is given; `required`, unless given.
        required, forbidden: Items that every set must hold, and that none may.
        costs, budget: Each item's cost, shape (M,), and the most that a set's may add up to.
    """

    name: str
    items: Sequence[str]
    max_size: int | None = None
    _: KW_ONLY
    default: Sequence[str] = ()
    required: Sequence[str] = ()
    forbidden: Sequence[str] = ()
    costs: Sequence[float] | Floats | None = None
    budget: float | None = None
    _conflicts: Mapping[str, Ints] = field(default_factory=dict, repr=False)

    def __post_init__(self) -> None:
        def store(key: str, value: Any) -> None:
            object.__setattr__(self, key, value)

        store("items", names_in(self.name, "items", self.items))
        most = len(self.items) if self.max_size is None else self.max_size
        store("max_size", min(require_whole(f"max_size of {self.name}", most, 1), len(self.items)))
        for key in ("required", "forbidden"):
            store(key, tuple(self.check(getattr(self, key))))
        store("default", tuple(self.check(self.default)) or self.required)
        if self.budget is not None:
            store("budget", finite_number(f"The budget of {self.name}", self.budget))
        if self.budget is not None or self.costs is not None:
            store("costs", self._checked_costs())
        if broken := self._space.violations(self.required):
            raise InputError(
                f"The required {self.name} {shown(list(self.required))} break the limit "
                f"{' and '.join(broken)}. Require fewer, or loosen it."
            )

    def _checked_costs(self) -> Floats:
        costs = np.asarray(self.costs)
        usable = costs.shape == (len(self.items),) and costs.dtype.kind in "iuf"
        if not (usable and np.isfinite(costs).all() and costs.min() >= 0):
            raise InputError(
                f"The costs of {self.name} are {shown(self.costs)}. Give one of at least 0 for "
                "each item."
            )
        return costs.astype(float)

    @cached_property
    def _positions(self) -> dict[str, int]:
        return {item: position for position, item in enumerate(self.items)}

    @cached_property
    def _space(self) -> SubsetSpace:
        return SubsetSpace(
            self.name,
            self._positions,
            self.max_size or len(self.items),
            self.required,
            self.forbidden,
            None if self.costs is None else np.asarray(self.costs),
            self.budget,
            self._conflicts,
        )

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

    def _fingerprint_parts(self) -> list[Any]:
        keys = {key: getattr(self, key) for key in ("name", "items", "max_size", "costs", "budget")}
        conflicts = {
            rule: np.unique(pairs, axis=0) for rule, pairs in self._space.conflicts.items()
        }
        return [keys, self.required, self.forbidden, conflicts]


Variable = Real | Integer | Choice | Subset


def space_of(variable: Subset) -> SubsetSpace:
    """Return the variable as searches see it."""
    return variable._space


def violations(variables: Iterable[Variable], design: Mapping[str, Any]) -> dict[str, float]:
    """Return, by name, how far the subsets of a complete design are past their limits."""
    return {
        name: excess
        for variable in variables
        if isinstance(variable, Subset)
        for name, excess in variable._space.violations(design[variable.name]).items()
    }
