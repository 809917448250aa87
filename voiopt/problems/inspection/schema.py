"""The keys of an inspection problem. Times are in years, and sizes in the user's own unit."""

from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from voiopt.core import nearest
from voiopt.files import (
    Checked,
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
from voiopt.problems.common import Detection, Probability

ANY_TOOL = "any"
"""The value of the design variable `tool` that leaves the choice to the policy."""

# The work grows with the square of the life, and with the findings of all tools together.
_LONGEST_LIFE = 100
_MOST_TOOLS = 6
_MOST_CLASS_EDGES = 12
_MOST_MARKOV_STATES = 200
# Paths × years are held in memory, at 8 bytes each.
_MOST_PATH_YEARS = 2**26
# Typed probabilities, such as three of 0.333, need not add up exactly.
_ROUNDING = 2e-3

# For each model of damage, the keys that it needs and those that it may have.
_NEEDED_KEYS = {
    "paris": ("initial", "log_c", "stress_range", "exponent", "cycles"),
    "corrosion": ("rate",),
    "increments": ("increment",),
    "markov": ("sizes", "transition"),
    "curves": ("curves",),
}
_OPTIONAL_KEYS = {
    "corrosion": ("initial", "onset"),
    "increments": ("initial",),
    "curves": ("along", "cycles"),
}
_KEYS_OF_EVERY_MODEL = ("model", "limit", "unit")


def _check_model(value: Any) -> Any:
    if not callable(value) and not (isinstance(value, str) and value in _NEEDED_KEYS):
        raise ValueError(nearest(value, _NEEDED_KEYS))
    return value


class Damage(Settings):
    """The section `[damage]`: how the damage grows, and the size at which the component fails."""

    model: Annotated[Any, Checked(_check_model, function_name)]
    limit: Positive
    unit: str = ""
    initial: Uncertain | None = None

    log_c: Uncertain | None = None
    stress_range: Uncertain | None = None
    exponent: Annotated[Positive, Field(le=20)] | None = None
    cycles: Positive | None = None

    rate: Uncertain | None = None
    onset: Uncertain | None = None

    increment: Uncertain | None = None

    sizes: Annotated[list[NonNegative], Field(max_length=_MOST_MARKOV_STATES)] | None = None
    transition: list[list[Probability]] | None = None

    curves: TableInput | None = None
    along: Literal["size", "time"] | None = None

    @model_validator(mode="after")
    def _fits_the_model(self) -> Self:
        self._check_keys()
        for key in ("stress_range", "rate", "increment"):
            law = getattr(self, key)
            if law is not None and law.mean <= 0:
                raise ValueError(f"{key} is {law}. Give a mean above 0.")
        if self.initial is not None and not 0 <= self.initial.mean < self.limit:
            raise ValueError(f"initial is {self.initial}. Give a mean from 0 to below the limit.")
        if self.sizes is not None and self.transition is not None:
            _check_chain(self.sizes, self.transition, self.limit)
        return self

    def _check_keys(self) -> None:
        name = "a function" if callable(self.model) else f"the model {self.model!r}"
        model = "" if callable(self.model) else self.model
        needed = _NEEDED_KEYS.get(model, ())
        allowed = (*_KEYS_OF_EVERY_MODEL, *needed, *_OPTIONAL_KEYS.get(model, ()))
        for key, value in self:
            if value is None and key in needed:
                raise ValueError(f"{key} is missing, and {name} needs it. Add it.")
            if value is not None and key not in allowed:
                raise ValueError(f"{key} is no key of {name}. Remove it.")


def _check_chain(sizes: list[float], transition: list[list[float]], limit: float) -> None:
    count = len(sizes)
    if count < 2 or np.any(np.diff(sizes) <= 0):
        raise ValueError(f"sizes is {sizes}. Give two or more, in rising order.")
    if not sizes[-2] < limit <= sizes[-1]:
        raise ValueError(f"limit is {limit:g}. Give one that only the last of the sizes reaches.")
    if len(transition) != count or any(len(row) != count for row in transition):
        raise ValueError(f"Give transition {count} rows of {count} probabilities, as sizes has.")

    for number, row in enumerate(transition, start=1):
        if abs(sum(row) - 1) > _ROUNDING:
            raise ValueError(f"Row {number} of transition adds up to {sum(row):g}. Make that 1.")
    if any(transition[-1][:-1]):
        raise ValueError("The last row of transition leaves failure. Give it 0 but for its last.")


class Tool(Settings):
    """One of `[[tools]]`. It may miss a defect, or size it by class, or both."""

    name: Text
    cost: NonNegative
    detection: Detection | None = None
    noise: NonNegative | None = None
    classes: Annotated[list[Positive], Field(min_length=1, max_length=_MOST_CLASS_EDGES)] | None = (
        None
    )

    @model_validator(mode="after")
    def _gives_findings(self) -> Self:
        if self.noise is not None and self.classes is None:
            raise ValueError("classes is missing. Give the sizes that part the classes of reading.")
        if self.classes is None and self.detection is None:
            raise ValueError("Give the tool detection, or noise and classes, or all three.")
        if self.classes is not None and self.noise is None:
            raise ValueError("noise is missing. Give the sd of a reading, or 0 if it is exact.")
        if np.any(np.diff(self.classes or []) <= 0):
            raise ValueError(f"classes is {self.classes}. Give them in rising order, each once.")
        return self


class Decision(Settings):
    """The section `[decision]`: the life, the costs, and any cap on the risk."""

    life: Annotated[Whole, Field(ge=2, le=_LONGEST_LIFE)]
    interest: Annotated[NonNegative, Field(lt=1)]
    repair_cost: NonNegative
    failure_cost: Positive
    failure: Literal["ends", "hidden"] = "ends"
    max_failure_probability: Annotated[Positive, Field(lt=1)] | None = None


class Search(Settings):
    """The section `[search]`: the range of thresholds, and how hard to work on the floor."""

    threshold: Range = (1e-8, 0.5)
    floor_seconds: Annotated[NonNegative, Field(le=600)] = 2.0

    @model_validator(mode="after")
    def _is_in_range(self) -> Self:
        low, high = self.threshold
        if not 0 < low < high <= 1:
            raise ValueError(f"threshold is {[low, high]}. Give a range within (0, 1].")
        return self


class Sampling(Seeded):
    """The section `[sampling]`: how many paths of damage to draw."""

    paths: Annotated[Whole, Field(ge=2**12)] = 2**18


class InspectionSettings(ProblemSettings):
    """A whole problem file of the kind `inspection`."""

    damage: Damage
    tools: Annotated[list[Tool], Field(min_length=1, max_length=_MOST_TOOLS)]
    decision: Decision
    search: Search = Search()
    sampling: Sampling = Sampling()

    @model_validator(mode="after")
    def _fits_in_memory(self) -> Self:
        most = 2 ** ((_MOST_PATH_YEARS // self.decision.life).bit_length() - 1)
        if self.sampling.paths > most:
            raise ValueError(
                f"sampling.paths is {self.sampling.paths:,}, and the limit for a life of "
                f"{self.decision.life} years is {most:,}. Use fewer."
            )
        return self

    @model_validator(mode="after")
    def _tools_have_own_names(self) -> Self:
        names = [tool.name for tool in self.tools]
        keys = [name.strip().casefold() for name in names]
        if len(set(keys)) < len(keys) or {"", ANY_TOOL, "repair"} & set(keys):
            raise ValueError(
                f"The tools are named {names}. Give each a name of its own, other than "
                f"{ANY_TOOL!r} and 'repair'."
            )
        return self
