"""What the built-in kinds share."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, Generic, Self, TypeVar

from voiopt.core import Problem
from voiopt.files import ProblemSettings, validate
from voiopt.fingerprints import digest

Inputs = TypeVar("Inputs", bound=ProblemSettings)

# No evaluation depends on these, but for the limits, which the variables carry.
_NOT_HASHED = {"format", "kind", "name", "description", "currency"}
_NOT_HASHED |= {"search", "layouts", "placeholders", "variables"}


class Kind(Problem, Generic[Inputs]):
    """A problem whose constructor takes its checked settings, and the folder of its files."""

    _schema: type[Inputs]
    _inputs: Inputs

    @classmethod
    def from_settings(cls, settings: Mapping[str, Any], folder: Path) -> Self:
        make: Any = cls
        return make(validate(cls._schema, settings), Path(folder))

    def _sources(self) -> tuple[Any, ...]:
        """Return the tables and functions that the settings only name.

        They should be as given, since what is computed from them can differ between machines.
        """
        return ()

    def fingerprint(self) -> str:
        # Only what the user set counts, so that a later release can add keys.
        given = self._inputs.model_dump(exclude_unset=True, exclude_none=True, exclude=_NOT_HASHED)
        return digest(self.kind, given, self.variables, self._sources())
