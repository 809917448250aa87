"""What a kind tells a study of sensitivity: its guesses, and what a plan commits to."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from voiopt.core._evaluation import Evaluation
from voiopt.core._keys import KeyPath
from voiopt.core._recipe import Recipe


class Guesses(ABC):
    """The inputs of one problem that people guess, and how to scale any input.

    Attributes:
        held: Says what a plan holds fixed from case to case, and what it leaves to adapt.
        shortcuts: Changes that spare a search work on which no plan depends.
    """

    held: str
    shortcuts: Mapping[str, Any]

    @abstractmethod
    def usual_keys(self, recipe: Recipe) -> list[str]:
        """Return the dotted keys to vary by default."""

    @abstractmethod
    def scaled(self, recipe: Recipe, key: str, factor: float) -> dict[str, Any]:
        """Return the changes that multiply an input by `factor`.

        Raises:
            InputError: If it cannot be scaled. The message says why.
        """

    @abstractmethod
    def check_in_use(self, recipe: Recipe, paths: list[KeyPath]) -> None:
        """Raise `InputError` if one of these keys, which were just set, has no effect."""


@dataclass(frozen=True, kw_only=True)
class Commitment:
    """The plan behind a design, for a kind whose designs mean other plans under other inputs.

    Attributes:
        identity: The same for two plans only if they always act alike.
        description: What the plan does, in a few words.
        evaluate_in: Evaluates this very plan in another whole problem of the kind. It raises
            `InputError` if the plan cannot be followed there.
    """

    identity: str
    description: str
    evaluate_in: Callable[[Any], Evaluation]
