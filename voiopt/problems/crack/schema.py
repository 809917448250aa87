"""The keys of a crack problem. Lengths are in mm, stresses in MPa and energies in J."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from voiopt.core import nearest
from voiopt.files import (
    Checked,
    NonNegative,
    Positive,
    ProblemSettings,
    Range,
    Settings,
    Text,
    Uncertain,
    function_name,
)
from voiopt.problems.common import Detection
from voiopt.sampling import as_distribution

# The total strain at which a pipe steel's yield strength is defined.
YIELD_STRAIN = 0.005

# The built-in burst models, and the keys of the steel that each needs.
_MODEL_KEYS = {
    "corlas": ("yield_strength", "tensile_strength", "charpy"),
    "modified-b31g": ("yield_strength",),
}
_MODELS = tuple(_MODEL_KEYS)
# In MPa. A lower figure is most likely in ksi.
_LEAST_YIELD_STRENGTH = 120
# No pipe steel's yield strength is a smaller share of its tensile strength.
_LEAST_YIELD_RATIO = 0.3
# The highest value that the range of each design variable may reach.
_SEARCH_CEILINGS = {"threshold": 1, "depth_limit": 1, "ratio_limit": 10}


def _check_model(value: Any) -> Any:
    if not callable(value) and value not in _MODELS:
        raise ValueError(nearest(value, _MODELS))
    return value


class Pipe(Settings):
    """The section `[pipe]`: its size, its steel, its pressure, and the model of its bursting."""

    diameter: Positive
    wall: Positive
    pressure: Positive
    model: Annotated[Any, Checked(_check_model, function_name)] = "corlas"
    yield_strength: Positive | None = None
    tensile_strength: Positive | None = None
    charpy: Positive | None = None
    youngs_modulus: Positive = 207_000.0
    profile: Literal["elliptical", "rectangular"] = "elliptical"
    flow_stress: Literal["average", "yield-plus"] = "average"
    model_factor: Uncertain = as_distribution(1.0)

    @model_validator(mode="after")
    def _fits_the_model(self) -> Self:
        if self.wall >= self.diameter / 2:
            raise ValueError(f"wall is {self.wall:g}. Give less than half the diameter, in mm.")
        if self.model_factor.mean <= 0:
            raise ValueError(f"model_factor is {self.model_factor}. Give one above 0.")
        if not callable(self.model):
            self._check_steel()
        return self

    def _check_steel(self) -> None:
        for key in _MODEL_KEYS[str(self.model)]:
            if getattr(self, key) is None:
                raise ValueError(f"{key} is missing, and {self.model} needs it. Add it.")

        strength = self.steel("yield_strength")
        elastic_limit = YIELD_STRAIN * self.youngs_modulus
        if not _LEAST_YIELD_STRENGTH <= strength < elastic_limit:
            raise ValueError(f"yield_strength is {strength:g}. Give a pipe steel's, in MPa.")
        if self.model != "corlas":
            return

        yield_ratio = strength / self.steel("tensile_strength")
        if not _LEAST_YIELD_RATIO < yield_ratio <= 1:
            raise ValueError(
                f"tensile_strength is {self.tensile_strength:g}. Give one in MPa, from the yield "
                "strength to about three times that."
            )

    def steel(self, key: Literal["yield_strength", "tensile_strength", "charpy"]) -> float:
        """Return a property that the pipe's model needs, and that is therefore never None."""
        return getattr(self, key)


class Crack(Settings):
    """The section `[crack]`: the priors of its size, which are independent."""

    depth: Uncertain
    length: Uncertain

    @model_validator(mode="after")
    def _is_uncertain(self) -> Self:
        for key, size in self:
            if size.law is None or size.mean <= 0:
                raise ValueError(f"{key} is {size}. Give a distribution with a mean above 0.")
        return self


class Tool(Settings):
    """One of `[[tools]]`. Each noise is the standard deviation of a sizing error.

    `detection` is a curve over the crack's true depth. A tool without one finds every crack.
    """

    name: Text
    depth_noise: NonNegative
    length_noise: NonNegative
    cost: NonNegative = 0.0
    detection: Detection | None = None

    def __hash__(self) -> int:
        # A tabled curve holds lists, which have no hash. Equality still compares it.
        return hash((self.name, self.depth_noise, self.length_noise))


class Decision(Settings):
    """The section `[decision]`: the costs, and the kind of policy that decides on repair."""

    failure_cost: Positive
    repair_cost: Positive
    policy: Literal["threshold", "cost-ratio", "rule"] = "threshold"
    max_threshold: Annotated[Positive, Field(lt=1)] | None = None
    prior_action: Literal["best", "do-nothing"] = "best"

    @property
    def cap(self) -> float | None:
        """The safety cap, if there is one and the policy heeds it."""
        if self.policy == "cost-ratio":
            return None
        return self.max_threshold

    @property
    def allowed_probability(self) -> float:
        """The safety cap or, without one, 1."""
        return self.cap or 1.0

    @property
    def cost_ratio(self) -> float:
        """The failure probability above which a repair pays."""
        return self.repair_cost / self.failure_cost

    @property
    def best_threshold(self) -> float:
        """The threshold of least loss within the cap.

        The cost ratio minimises the loss for every reading, and the loss rises on either side.
        """
        return min(self.cost_ratio, self.allowed_probability)


class Search(Settings):
    """The section `[search]`: the range of each design variable."""

    threshold: Range = (1e-10, 0.5)
    depth_limit: Range = (0.2, 1.0)
    ratio_limit: Range = (1.0, 1.5)

    @model_validator(mode="after")
    def _is_in_range(self) -> Self:
        for key, ceiling in _SEARCH_CEILINGS.items():
            low, high = getattr(self, key)
            if not 0 < low < high <= ceiling:
                raise ValueError(f"{key} is {[low, high]}. Give a range within (0, {ceiling}].")
        return self


class ListingSettings(Settings):
    """The section `[listing]`: the errors of the listed sizes, and the growth in depth since."""

    depth_noise: Positive | None = None
    length_noise: Positive | None = None
    growth: NonNegative = 0.0


class CrackSettings(ProblemSettings):
    """A whole problem file of the kind `crack`."""

    pipe: Pipe
    crack: Crack
    tools: Annotated[list[Tool], Field(min_length=1)]
    decision: Decision
    search: Search = Search()
    listing: ListingSettings = ListingSettings()

    def tool_named(self, name: str) -> Tool:
        """Return the tool of this name, which a checked design holds."""
        return next(tool for tool in self.tools if tool.name == name)
