"""The inputs of a field that people guess."""

from typing import Any

from voiopt.problems.field._given import FieldInputs


def guesses_of(inputs: FieldInputs) -> Any:
    """Return them."""
    return []
