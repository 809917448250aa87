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


def _check_criterion(value: Any) -> float | tuple[float, float]:
    is_number = isinstance(value, Real) and not isinstance(value, bool)
    if is_number and math.isfinite(value):
        return float(value)
    if isinstance(value, list | tuple):
        return check_range(value)
    raise ValueError("Give a number, or a range as [low, high].")


class Structure(Settings):
    """The resistance and the load, and how long the structure must stand."""

    life: Annotated[Whole, Field(ge=2, le=200)]
    resistance: Uncertain
    load: Uncertain
    design_parameter: Positive = 1.0
    resistance_factor: Uncertain = as_distribution(1.0)
    load_factor: Uncertain = as_distribution(1.0)

    @model_validator(mode="after")
    def _is_physical(self) -> Self:
        for key in ("resistance", "load", "resistance_factor", "load_factor"):
            law = getattr(self, key)
            if law.mean <= 0:
                raise ValueError(f"{key} is {law}. Give a mean above 0.")
        return self


class Damage(Settings):
    """What each year adds to the damage, as a share of the resistance."""

    rate: Uncertain
    scatter: Uncertain = as_distribution(0.0)

    @model_validator(mode="after")
    def _is_a_share(self) -> Self:
        for key, law in self:
            if max(abs(law.mean), law.sd) > 1:
                raise ValueError(f"{key} is {law}. Give a share of the resistance: 0.01 for 1%.")
        return self


class Decision(Settings):
    """When an inspection leads to a repair, and what each event costs."""

    interest: Annotated[NonNegative, Field(lt=1)]
    inspection_cost: NonNegative
    repair_cost: NonNegative
    failure_cost: NonNegative
    repair_criterion: Annotated[float | tuple[float, float], Checked(_check_criterion, plain)]


class Monitoring(Settings):
    """The price and the noise of reading each year's damage."""

    installation_cost: NonNegative = 0.0
    yearly_cost: NonNegative = 0.0
    noise: NonNegative = 0.0


class Search(Settings):
    """The limits of the design variables."""

    duration: WholeRange | None = None
    start: WholeRange | None = None


class Sampling(Seeded):
    """How many lives to simulate."""

    paths: Annotated[Whole, Field(ge=2**10)] = 2**19


class ServiceLifeSettings(ProblemSettings):
    """The sections of a service-life problem's file."""

    structure: Structure
    damage: Damage
    decision: Decision
    monitoring: Monitoring = Monitoring()
    search: Search = Search()
    sampling: Sampling = Sampling()
