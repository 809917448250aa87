"""The keys of a service-life problem. Times are in whole years."""

import math
from numbers import Real
from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from voiopt.core import plain
from voiopt.files import (
    Checked,
    NonNegative,
    Positive,
    ProblemSettings,
    Seeded,
    Settings,
    Uncertain,
    Whole,
    WholeRange,
    check_range,
)
from voiopt.sampling import as_distribution

MAX_PATH_YEARS = 2**27


def _criterion(value: Any) -> float | tuple[float, float]:
    if isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value):
        return float(value)
    if isinstance(value, list | tuple):
        return check_range(value)
    raise ValueError("Give a number, or a range as [low, high].")


class Structure(Settings):
    life: Annotated[Whole, Field(ge=2, le=200)]
    resistance: Uncertain
    load: Uncertain
    design_parameter: Positive = 1.0
    resistance_factor: Uncertain = as_distribution(1.0)
    load_factor: Uncertain = as_distribution(1.0)

    @model_validator(mode="after")
    def _is_physical(self) -> Self:
        for key in ("resistance", "load", "resistance_factor", "load_factor"):
            if getattr(self, key).mean <= 0:
                raise ValueError(f"{key} is {getattr(self, key)}. Give a mean above 0.")
        return self


class Damage(Settings):
    rate: Uncertain
    scatter: Uncertain = as_distribution(0.0)

    @model_validator(mode="after")
    def _is_a_share(self) -> Self:
        for key, law in self:
            if max(abs(law.mean), law.sd) > 1:
                raise ValueError(f"{key} is {law}. Give a share of the resistance: 0.01 for 1%.")
        return self


class Decision(Settings):
    interest: Annotated[NonNegative, Field(lt=1)]
    inspection_cost: NonNegative
    repair_cost: NonNegative
    failure_cost: NonNegative
    repair_criterion: Annotated[float | tuple[float, float], Checked(_criterion, plain)]


class Monitoring(Settings):
    installation_cost: NonNegative = 0.0
    yearly_cost: NonNegative = 0.0
    noise: NonNegative = 0.0


class Search(Settings):
    duration: WholeRange | None = None
    start: WholeRange | None = None


class Sampling(Seeded):
    paths: Annotated[Whole, Field(ge=2**10)] = 2**19


class ServiceLifeSettings(ProblemSettings):
    structure: Structure
    damage: Damage
    decision: Decision
    monitoring: Monitoring = Monitoring()
    search: Search = Search()
    sampling: Sampling = Sampling()
