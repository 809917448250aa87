"""The subset variable."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from voiopt.core._arrays import Floats, Ints
from voiopt.core._errors import (
    InputError,
    finite_number,
    nearest,
    require_distinct,
    require_whole,
    shown,
)
from voiopt.core._space import Quota, SubsetSpace
from voiopt.core._variables import Choice, Integer, Real, names_in, set_checked
from voiopt.fingerprints import Fingerprinted


@dataclass(frozen=True, eq=False)
class Subset(Fingerprinted):
    """A set of items, such as the locations that get a sensor, or the years with an inspection.

    Searches keep to the limits. A set past them can be evaluated, and is marked infeasible.

    Args:
        name: The key in a design. Reports count the items by it, so a plural reads best.
        items: The ids of the M items to choose among. Numbers become text.
        max_size: The most items; all of them, unless given.
        default: The set that is evaluated unless one is given; `required`, unless given.
        required: Items that every set must hold.
        forbidden: Items that no set may hold.
        costs: Each item's cost, in the problem's currency, shape (M,).
        budget: The most that the costs of a set may add up to.

    Example:
        >>> import voiopt
        >>> years = voiopt.Subset("years", [5, 10, 15], max_size=2)
        >>> years.check("15, 5")
        ['5', '15']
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
    _quotas: Mapping[str, Quota] = field(default_factory=dict, repr=False)

    def __post_init__(self) -> None:
        set_checked(self, items=names_in(self.name, "items", self.items))
        set_checked(
            self,
            max_size=self._checked_max_size(),
            required=tuple(self.check(self.required)),
            forbidden=tuple(self.check(self.forbidden)),
        )
        set_checked(self, default=tuple(self.check(self.default)) or self.required)
        if self.budget is not None:
            set_checked(self, budget=finite_number(f"The budget of {self.name}", self.budget))
        if self.budget is not None or self.costs is not None:
            set_checked(self, costs=self._checked_costs())

        broken = self._space.violations(self.required)
        if broken:
            raise InputError(
                f"The required {self.name} {shown(list(self.required))} break the limit "
                f"{' and '.join(broken)}. Require fewer, or loosen it."
            )

    def check(self, value: Any) -> list[str]:
        """Return the ids of a set in the order of `items`.

        Args:
            value: A collection of ids, or text with commas between them.

        Raises:
            InputError: If an id is unknown or repeated.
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
        require_distinct(self.name, chosen)
        return sorted(chosen, key=self._positions.__getitem__)

    def _checked_max_size(self) -> int:
        if self.max_size is None:
            return len(self.items)
        max_size = require_whole(f"max_size of {self.name}", self.max_size, least=1)
        return min(max_size, len(self.items))

    def _checked_costs(self) -> Floats:
        costs = np.asarray(self.costs)
        are_numbers = costs.shape == (len(self.items),) and costs.dtype.kind in "iuf"
        if not (are_numbers and np.isfinite(costs).all() and costs.min() >= 0):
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
            max_size=self.max_size or len(self.items),
            required=self.required,
            forbidden=self.forbidden,
            costs=None if self.costs is None else np.asarray(self.costs),
            budget=self.budget,
            conflicts=self._conflicts,
            quotas=self._quotas,
        )

    def _fingerprint_parts(self) -> list[Any]:
        keys = {
            "name": self.name,
            "items": self.items,
            "max_size": self.max_size,
            "costs": self.costs,
            "budget": self.budget,
        }
        conflicts = {
            rule: np.unique(pairs, axis=0) for rule, pairs in self._space.conflicts.items()
        }
        parts = [keys, self.required, self.forbidden, conflicts]
        # A subset without quotas keeps the hash that it has always had.
        return [*parts, self._quotas] if self._quotas else parts


Variable = Real | Integer | Choice | Subset


def space_of(variable: Subset) -> SubsetSpace:
    """Return the variable as searches see it."""
    return variable._space


def violations(variables: Iterable[Variable], design: Mapping[str, Any]) -> dict[str, float]:
    """Return, by name, how far the subsets of a complete design are past their limits."""
    broken = {}
    for variable in variables:
        if isinstance(variable, Subset):
            broken.update(space_of(variable).violations(design[variable.name]))
    return broken
