"""The probability that a tool detects a defect, as a function of the defect's size."""

from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from voiopt.core import Floats
from voiopt.files import NonNegative, Positive, Settings

Probability = Annotated[NonNegative, Field(le=1)]

_KEYS_OF_CURVE = {
    "exponential": ("scale",),
    "log-logistic": ("median", "shape"),
    "table": ("sizes", "probabilities"),
}


class Detection(Settings):
    """A tool's key `detection`: its probability of detection (PoD) at each size a.

    - "exponential": 1 − exp(−a / scale).
    - "log-logistic": 1 − 1 / (1 + (a / median)^shape).
    - "table": straight lines between the points, and level beyond them. A probability above 0 at
      the size 0 is a false alarm.
    """

    curve: Literal["exponential", "log-logistic", "table"]
    scale: Positive | None = None
    median: Positive | None = None
    shape: Positive | None = None
    sizes: list[NonNegative] | None = None
    probabilities: list[Probability] | None = None

    @model_validator(mode="after")
    def _fits_the_curve(self) -> Self:
        needed = _KEYS_OF_CURVE[self.curve]
        for key, value in self:
            if value is None and key in needed:
                raise ValueError(f"{key} is missing, and the curve {self.curve!r} needs it.")
            if value is not None and key not in ("curve", *needed):
                takes = " and ".join(needed)
                raise ValueError(f"The curve {self.curve!r} takes {takes}. Remove {key}.")

        if self.sizes is not None and self.probabilities is not None:
            if not self.sizes or len(self.sizes) != len(self.probabilities):
                raise ValueError("Give one of the probabilities for each of the sizes.")
            if np.any(np.diff(self.sizes) <= 0):
                raise ValueError(f"sizes is {self.sizes}. Give them in rising order, each once.")
        return self

    def probability(self, sizes: Floats) -> Floats:
        """Return the probability of detecting a defect of each size. Below 0 counts as 0."""
        sizes = np.maximum(sizes, 0.0)
        if self.scale is not None:
            return -np.expm1(-sizes / self.scale)
        if self.median is not None and self.shape is not None:
            # At the size 0 the odds of a miss are infinite, which gives the probability 0.
            with np.errstate(divide="ignore", over="ignore"):
                odds_of_a_miss = (self.median / sizes) ** self.shape
            return 1 / (1 + odds_of_a_miss)
        return np.interp(sizes, self.sizes or [], self.probabilities or [])

    def __str__(self) -> str:
        if self.scale is not None:
            return f"an exponential curve of scale {self.scale:g}"
        if self.median is not None:
            return f"a log-logistic curve of median {self.median:g} and shape {self.shape:g}"
        return f"a table of {len(self.sizes or [])} sizes"
