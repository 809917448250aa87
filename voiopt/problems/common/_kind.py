"""The base class of the built-in kinds."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, Generic, Self, TypeVar

from voiopt.core import FIRST_REVISION, Problem, Recipe, with_changes
from voiopt.files import ProblemSettings, reseeded, validate
from voiopt.fingerprints import Fingerprinted, digest, with_imports

Inputs = TypeVar("Inputs", bound=ProblemSettings)

# No evaluation depends on these, but for the limits, which the variables carry.
_NOT_HASHED = {
    "format",
    "kind",
    "name",
    "description",
    "currency",
    "search",
    "layouts",
    "placeholders",
    "fit",
    "variables",
}


class Kind(Problem, Fingerprinted, Generic[Inputs]):
    """A problem whose constructor takes its checked settings, and the folder of its files.

    Attributes:
        _schema: The class of the settings.
        _inputs: The checked settings, which the constructor stores.
    """

    _schema: type[Inputs]
    _inputs: Inputs

    @classmethod
    def from_settings(cls, settings: Mapping[str, Any], folder: Path) -> Self:
        constructor: Any = cls
        problem = constructor(validate(cls._schema, settings), Path(folder))
        problem._recipe = Recipe.of(problem, settings, Path(folder), ignores_edits=True)
        return problem

    def fingerprint(self) -> str:
        keys = self._keys_set(exclude=_NOT_HASHED)
        sources = self._sources()
        functions = [source for source in sources if callable(source)]
        return with_imports(digest(self.kind, keys, self.variables, sources), *functions)

    def _reseeded(self, draw: int) -> Problem:
        """Return the same problem with another `sampling.seed` for each `draw`."""
        assert self._recipe is not None
        fresh: Any = reseeded(self._inputs, draw)
        given, _ = with_changes(self._recipe.given, [("sampling.seed", fresh.sampling.seed)])
        return self.from_settings(given, self._recipe.folder)

    def _sources(self) -> tuple[Any, ...]:
        """Return the tables and functions that the settings only name.

        They should be as given, since what is computed from them can differ between machines.
        """
        return ()

    def _fingerprint_parts(self) -> list[Any]:
        # A user's function that holds this problem may depend on its search or its layouts too.
        parts = [self.fingerprint(), self._keys_set(exclude=set()), self.named_designs]
        # Its stored values are no better than this problem's were.
        return parts if self._revision == FIRST_REVISION else [*parts, self._revision]

    def _keys_set(self, exclude: set[str]) -> dict[str, Any]:
        """Only what the user set counts, so that a later release can add keys."""
        return self._inputs.model_dump(exclude_unset=True, exclude_none=True, exclude=exclude)
