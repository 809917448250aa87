"""The keys of a hull problem. Thickness is in mm and time in years."""

from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from voiopt.core import Floats, nearest
from voiopt.files import (
    Checked,
    Finite,
    NonNegative,
    Positive,
    ProblemSettings,
    Range,
    Seeded,
    Settings,
    TableInput,
    Text,
    Uncertain,
    Whole,
    function_name,
)
from voiopt.surrogates import Surrogate

MAX_DATES = 200
Counting = Annotated[Whole, Field(ge=1)]

_PROFILES = {"R1": (0.33, 0.2), "R2": (0.15, 0.1)}
_LOGISTIC = ("alpha", "beta", "gamma")
# These give the paper's yearly upkeep: 0.001 for z2's 24 readings, and for 1,200 readings 0.005
# under z3 and 0.002 under z1.
_PER_READING = 0.004 / 1176
_UPKEEP = 0.001 - 24 * _PER_READING
# As shares of the failure cost.
_USUAL_COSTS = {
    "inspection_cost": 0.1,
    "installation_cost": 0.04,
    "gauge_cost": 0.01,
    "logger_cost": 0.01 / 49,
    "yearly_cost": _UPKEEP,
    "reading_cost": _PER_READING,
    "reading_cost_z1": (0.002 - _UPKEEP) / 1200,
}


def _function(value: Any) -> Any:
    if not callable(value):
        raise ValueError("Give a function, in Python, or leave it out.")
    return value


def _model(value: Any) -> Any:
    if not (callable(value) or isinstance(value, str | Surrogate)):
        raise ValueError('Give the path of a surrogate, or "thickness".')
    return value


def _record_model(value: Any) -> str:
    return repr(value) if isinstance(value, Surrogate) else function_name(value)


class Corrosion(Settings):
    curve: Annotated[Any, Checked(_function, function_name)] = None
    priors: Annotated[dict[str, Uncertain], Field(min_length=1)]

    @model_validator(mode="after")
    def _names_the_parameters(self) -> Self:
        if self.curve is None and set(self.priors) != set(_LOGISTIC):
            odd = sorted(set(self.priors) ^ set(_LOGISTIC))[0]
            hint = nearest(odd, _LOGISTIC) if odd in self.priors else f"Add {odd}."
            raise ValueError(f"priors has {', '.join(self.priors)}. {hint}")
        return self


class Decision(Settings):
    start: Finite = 10.0
    years: Counting = 8
    per_year: Counting = 4
    inflation: Annotated[Finite, Field(gt=-1, lt=1)] = 0.02
    threshold: Positive
    threshold_cov: Annotated[Positive, Field(lt=1)] = 0.05
    failure_cost: Positive = 1.0
    profile: Literal["R1", "R2"] = "R1"
    false_alarm_cost: Positive | None = None
    break_even_probability: Annotated[Positive, Field(lt=1)] | None = None
    exceedance: Literal["first-passage", "independent"] = "first-passage"
    data: Literal["so-far", "all"] = "so-far"

    @model_validator(mode="after")
    def _is_not_too_fine(self) -> Self:
        if self.years * self.per_year > MAX_DATES:
            raise ValueError(
                f"years × per_year is {self.years * self.per_year}. Keep it to {MAX_DATES}."
            )
        return self

    @property
    def dates(self) -> Floats:
        return self.start + np.arange(1, self.years * self.per_year + 1) / self.per_year

    @property
    def growth(self) -> Floats:
        """The inflation of a cost at each date."""
        return (1 + self.inflation) ** (self.dates - self.start)

    @property
    def repair_line(self) -> tuple[float, float]:
        """The cost of a needless repair, and the probability above which repair is better."""
        usual = _PROFILES[self.profile]
        needless = self.false_alarm_cost or usual[0] * self.failure_cost
        return needless, self.break_even_probability or usual[1]


class Gauges(Settings):
    model: Annotated[Any, Checked(_model, _record_model)]
    names: list[Text] | None = None
    loss_input: str = "loss"
    loads: dict[str, Uncertain] = Field(default_factory=dict)
    unknowns: dict[str, Uncertain] = Field(default_factory=dict)
    noise: Uncertain
    default: list[Text] | None = None
    positions: TableInput | None = None
    date_prior: Range | None = None

    @model_validator(mode="after")
    def _has_positive_noise(self) -> Self:
        if self.noise.at_scores(np.array([-6.0]))[0] <= 0:
            raise ValueError(f"noise is {self.noise}. Give one that is always above 0.")
        return self


class Inspection(Settings):
    year: Finite | None = None
    scatter: Positive = 0.1
    cost: NonNegative | None = None


class Monitoring(Settings):
    installation_cost: NonNegative | None = None
    gauge_cost: NonNegative | None = None
    logger_cost: NonNegative | None = None
    yearly_cost: NonNegative | None = None
    reading_cost: NonNegative | None = None
    reading_cost_z1: NonNegative | None = None


class Search(Settings):
    max_gauges: Counting = 12
    max_readings: Annotated[Whole, Field(ge=50)] = 100


class Sampling(Seeded):
    outcomes: Annotated[Whole, Field(ge=64, le=2**15)] = 1024


class HullSettings(ProblemSettings):
    corrosion: Corrosion
    decision: Decision
    gauges: Gauges
    inspection: Inspection = Inspection()
    monitoring: Monitoring = Monitoring()
    search: Search = Search()
    sampling: Sampling = Sampling()

    @model_validator(mode="after")
    def _can_see_the_threshold(self) -> Self:
        low, high = self.date_prior
        if not low < self.decision.threshold < high:
            raise ValueError(f"gauges.date_prior is {[low, high]}. Let it span the threshold.")
        return self

    @property
    def date_prior(self) -> tuple[float, float]:
        """The range of z1's flat prior on the loss: the paper's, or more for a high threshold."""
        return self.gauges.date_prior or (0.0, max(2.0, self.decision.threshold / 0.8))

    def cost(self, key: str) -> float:
        """Return a cost of `monitoring`, or "inspection_cost", as given or else by default."""
        given = self.inspection.cost if key == "inspection_cost" else getattr(self.monitoring, key)
        return _USUAL_COSTS[key] * self.decision.failure_cost if given is None else given
