"""The keys of a hull problem. Thickness is in mm and time in years."""

from typing import Annotated, Any, Literal, NamedTuple, Self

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

Counting = Annotated[Whole, Field(ge=1)]


class RepairLine(NamedTuple):
    """The expected cost of a repair, as a line in the probability of having passed the threshold.

    Attributes:
        false_alarm_cost: The cost at a probability of 0.
        break_even_probability: The probability above which repair costs less than doing nothing.
    """

    false_alarm_cost: float
    break_even_probability: float


USUAL_OUTCOMES = 4096
# Every prior curve is held at every date, so the dates bound the memory.
_MAX_DATES = 200
# The paper's two profiles, with costs as shares of the failure cost.
_PROFILES = {
    "R1": RepairLine(false_alarm_cost=0.33, break_even_probability=0.2),
    "R2": RepairLine(false_alarm_cost=0.15, break_even_probability=0.1),
}
_LOGISTIC_PARAMETERS = ("alpha", "beta", "gamma")
# The noise must be above 0 down to this normal score, a chance of one in a billion.
_LOWEST_NOISE_SCORE = -6.0
# The paper's flat prior for z1 ends at this loss.
_DATE_PRIOR_TOP = 2.0
# For a high threshold that prior is stretched, to keep the threshold at this share of its range.
_THRESHOLD_SHARE = 0.8


def _check_curve(value: Any) -> Any:
    if not callable(value):
        raise ValueError("Give a function, in Python, or leave it out.")
    return value


def _check_model(value: Any) -> Any:
    if not (callable(value) or isinstance(value, str | Surrogate)):
        raise ValueError('Give the path of a surrogate, or "thickness".')
    return value


def _record_model(value: Any) -> str:
    return repr(value) if isinstance(value, Surrogate) else function_name(value)


class Corrosion(Settings):
    """The curve of thickness loss over time, and the priors of its parameters."""

    curve: Annotated[Any, Checked(_check_curve, function_name)] = None
    thickness: Positive | None = None
    priors: Annotated[dict[str, Uncertain], Field(min_length=1)]

    @model_validator(mode="after")
    def _names_the_parameters(self) -> Self:
        mismatched = set(self.priors) ^ set(_LOGISTIC_PARAMETERS)
        if self.curve is not None or not mismatched:
            return self

        name = min(mismatched)
        remedy = nearest(name, _LOGISTIC_PARAMETERS) if name in self.priors else f"Add {name}."
        raise ValueError(f"priors has {', '.join(self.priors)}. {remedy}")


class Decision(Settings):
    """When the owner decides on a repair, and what each action costs."""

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
    loss: Literal["every-date", "once"] = "every-date"
    repair_cost: Positive | None = None
    interest: Annotated[NonNegative, Field(lt=1)] = 0.03

    @model_validator(mode="after")
    def _is_not_too_fine(self) -> Self:
        if self.date_count > _MAX_DATES:
            raise ValueError(f"years × per_year is {self.date_count}. Keep it to {_MAX_DATES}.")
        return self

    @model_validator(mode="after")
    def _suits_the_loss(self) -> Self:
        if not self.pays_once:
            if self.repair_cost is not None:
                raise ValueError('repair_cost is for loss = "once". Set that, or remove it.')
            return self

        if self.repair_cost is None:
            raise ValueError('repair_cost is missing, and loss = "once" needs it. Add it.')
        if self.exceedance == "independent" or self.data == "all":
            raise ValueError(
                'exceedance = "independent" and data = "all" only reproduce the paper. Remove '
                'them for loss = "once".'
            )
        return self

    @property
    def pays_once(self) -> bool:
        """Whether the loss is the owner's, and not the paper's."""
        return self.loss == "once"

    @property
    def date_count(self) -> int:
        """The number of dates of decision, D."""
        return self.years * self.per_year

    @property
    def dates(self) -> Floats:
        """The dates of decision in years, shape (D,)."""
        steps = np.arange(1, self.date_count + 1)
        return self.start + steps / self.per_year

    @property
    def cost_factors(self) -> Floats:
        """Each date's weight on a cost, shape (D,). The paper inflates; an owner discounts."""
        growth = 1 / (1 + self.interest) if self.pays_once else 1 + self.inflation
        return growth ** (self.dates - self.start)

    @property
    def repair_line(self) -> RepairLine:
        """The cost of a repair, from the keys that are set and otherwise from the profile."""
        profile = _PROFILES[self.profile]
        return RepairLine(
            false_alarm_cost=self.false_alarm_cost or profile.false_alarm_cost * self.failure_cost,
            break_even_probability=self.break_even_probability or profile.break_even_probability,
        )


class Gauges(Settings):
    """What the candidate gauges read, and what disturbs their readings."""

    model: Annotated[Any, Checked(_check_model, _record_model)]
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
        (lowest,) = self.noise.at_scores(np.array([_LOWEST_NOISE_SCORE]))
        if lowest <= 0:
            raise ValueError(f"noise is {self.noise}. Give one that is always above 0.")
        return self


class Inspection(Settings):
    """The thickness survey."""

    year: Finite | None = None
    scatter: Positive = 0.1
    cost: NonNegative | None = None


class Monitoring(Settings):
    """The prices of gauges and their readings."""

    installation_cost: NonNegative | None = None
    gauge_cost: NonNegative | None = None
    logger_cost: NonNegative | None = None
    yearly_cost: NonNegative | None = None
    reading_cost: NonNegative | None = None
    reading_cost_z1: NonNegative | None = None


class Search(Settings):
    """The limits of the design variables."""

    max_gauges: Counting = 12
    max_readings: Annotated[Whole, Field(ge=50)] = 100


class Sampling(Seeded):
    """How many futures to simulate, and how finely to split the prior."""

    outcomes: Annotated[Whole, Field(ge=64, le=2**15)] = USUAL_OUTCOMES
    components: Annotated[Whole, Field(ge=64, le=2**13)] = 256


class HullSettings(ProblemSettings):
    """The sections of a hull problem's file."""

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
        top = max(_DATE_PRIOR_TOP, self.decision.threshold / _THRESHOLD_SHARE)
        return self.gauges.date_prior or (0.0, top)
