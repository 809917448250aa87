"""The base classes of a problem file's sections."""

from typing import Any, Literal, TypeVar

from pydantic import BaseModel, ConfigDict

from voiopt.files.schema._fields import Text, Whole

Model = TypeVar("Model", bound=BaseModel)

# The seeds of fresh draws lie this far apart, where no user's own seed is likely to be.
_SEED_STRIDE = 2**40


class Settings(BaseModel):
    """A section of a problem file. Unknown keys are errors."""

    model_config = ConfigDict(extra="forbid", frozen=True)


class ProblemSettings(Settings):
    """The keys that every kind of problem file has."""

    format: Literal[1] = 1
    kind: str = ""
    name: Text = "problem"
    description: str = ""
    currency: str = ""

    def problem_arguments(self) -> dict[str, Any]:
        """Return what `Problem.__init__` takes from a file."""
        return {
            "name": self.name,
            "currency": self.currency,
            "settings": self.model_dump(exclude_none=True),
        }


class Seeded(Settings):
    """The section `[sampling]` of a kind that draws random numbers."""

    seed: Whole = 0


def reseeded(settings: Model, draw: int) -> Model:
    """Return a copy of `settings` whose `sampling.seed` is another for each `draw` ≥ 1."""
    sampling = getattr(settings, "sampling")  # noqa: B009
    fresh_seed = sampling.seed + draw * _SEED_STRIDE
    fresh_sampling = sampling.model_copy(update={"seed": fresh_seed})
    return settings.model_copy(update={"sampling": fresh_sampling})
