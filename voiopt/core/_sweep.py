"""What a kind offers whose designs are few enough, family by family, to try them all."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

from voiopt.core._evaluation import Design

Stop = Callable[[float], bool]
"""Is told the share of some work that is done, and returns whether to stop."""


@dataclass(frozen=True)
class Sweep:
    """Making one costs nothing: the work begins when a family is read.

    Attributes:
        families: By name, designs that together hold the front. Each can be read once.
        prove: Returns entries for the result's `history` on how good the best design is.
    """

    families: dict[str, Iterable[Design]]
    prove: Callable[[Stop], dict[str, Any]]
