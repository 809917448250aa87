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
from voiopt.sampling import as_distribution

MODELS = ("corlas", "modified-b31g")


def _model(value: Any) -> Any:
    if not callable(value) and value not in MODELS:
        raise ValueError(nearest(value, MODELS))
    return value


class Pipe(Settings):
    diameter: Positive
    wall: Positive
    pressure: Positive
    model: Annotated[Any, Checked(_model, function_name)] = "corlas"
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
        if callable(self.model):
            return self
        for key in ("yield_strength", "tensile_strength", "charpy"):
            if getattr(self, key) is None and (key == "yield_strength" or self.model == "corlas"):
                raise ValueError(f"{key} is missing, and {self.model} needs it. Add it.")
        strength = self.yield_strength or 0.0
        if not 120 <= strength < 0.005 * self.youngs_modulus:
            raise ValueError(f"yield_strength is {strength:g}. Give a pipe steel's, in MPa.")
        if self.model == "corlas" and not 0.3 < strength / (self.tensile_strength or 1) <= 1:
            raise ValueError(
                f"tensile_strength is {self.tensile_strength:g}. Give one in MPa, from the yield "
                "strength to about three times that."
            )
        return self


class Crack(Settings):
    depth: Uncertain
    length: Uncertain

    @model_validator(mode="after")
    def _is_uncertain(self) -> Self:
        for key, size in (("depth", self.depth), ("length", self.length)):
            if size.law is None or size.mean <= 0:
                raise ValueError(f"{key} is {size}. Give a distribution with a mean above 0.")
        return self


class Tool(Settings):
    name: Text
    depth_noise: NonNegative
    length_noise: NonNegative
    cost: NonNegative = 0.0


class Decision(Settings):
    failure_cost: Positive
    repair_cost: Positive
    policy: Literal["threshold", "cost-ratio", "rule"] = "threshold"
    max_threshold: Annotated[Positive, Field(lt=1)] | None = None
    prior_action: Literal["best", "do-nothing"] = "best"

    @property
    def cap(self) -> float | None:
        """The safety cap, if there is one and the policy heeds it."""
        return None if self.policy == "cost-ratio" else self.max_threshold


class Search(Settings):
    threshold: Range = (1e-10, 0.5)
    depth_limit: Range = (0.2, 1.0)
    ratio_limit: Range = (1.0, 1.5)

    @model_validator(mode="after")
    def _is_in_range(self) -> Self:
        for key, most in (("threshold", 1), ("depth_limit", 1), ("ratio_limit", 10)):
            low, high = getattr(self, key)
            if not 0 < low < high <= most:
                raise ValueError(f"{key} is {[low, high]}. Give a range within (0, {most}].")
        return self


class Listing(Settings):
    depth_noise: Positive | None = None
    length_noise: Positive | None = None
    growth: NonNegative = 0.0


class CrackSettings(ProblemSettings):
    pipe: Pipe
    crack: Crack
    tools: Annotated[list[Tool], Field(min_length=1)]
    decision: Decision
    search: Search = Search()
    listing: Listing = Listing()
