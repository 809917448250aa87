"""What a problem was built from, so that it can be built again with other values."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

import numpy as np

from voiopt.core._keys import copied
from voiopt.fingerprints import Fingerprinted


@dataclass(frozen=True, kw_only=True, eq=False)
class Recipe(Fingerprinted):
    """The arguments of `from_settings`, and the settings that the problem then stated.

    Attributes:
        from_settings: The kind's own.
        given: The keys as the user gave them, with their tables and functions, and no defaults.
        stated: A copy of the new problem's `settings`.
        ignores_edits: Whether the kind is known to take no notice of an edit to `settings`.
    """

    from_settings: Callable[[Mapping[str, Any], Path], Any]
    given: dict[str, Any]
    stated: dict[str, Any]
    ignores_edits: bool
    given_folder: Path
    absolute_folder: Path

    # This keeps it out of the fingerprint of the problem that holds it.
    _is_attached = True

    @classmethod
    def of(
        cls, problem: Any, given: Mapping[str, Any], folder: Path, *, ignores_edits: bool
    ) -> Self:
        """Return the recipe of a problem that was just built from `given`."""
        return cls(
            from_settings=type(problem).from_settings,
            given=_snapshot(given),
            stated=copied(problem.settings),
            ignores_edits=ignores_edits,
            given_folder=folder,
            absolute_folder=folder.absolute(),
        )

    @property
    def folder(self) -> Path:
        """What paths are relative to. Messages name it as the user did, while that is right."""
        has_moved = self.given_folder.absolute() != self.absolute_folder
        return self.absolute_folder if has_moved else self.given_folder

    def differs_from(self, settings: Mapping[str, Any]) -> bool:
        """Return whether `settings` are no longer those that the problem stated."""
        try:
            return bool(settings != self.stated)
        except ValueError:
            # An array has taken the place of something else.
            return True

    def _fingerprint_parts(self) -> tuple[()]:
        return ()


def _snapshot(value: Any) -> Any:
    """Copy the data that the user may go on to edit. Functions and other objects are shared."""
    if isinstance(value, Mapping):
        return {key: _snapshot(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_snapshot(item) for item in value]
    if type(value) is tuple:
        return tuple(_snapshot(item) for item in value)
    is_array = isinstance(value, np.ndarray) or hasattr(value, "iloc")
    return value.copy() if is_array else value
