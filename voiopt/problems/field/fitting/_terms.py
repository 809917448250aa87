"""What the user says of the decision and of the gauge, which readings cannot tell."""

from typing import Literal

from voiopt.files import Finite, NonNegative, Positive, Settings
from voiopt.problems.field.schema import YearOrDate


class Terms(Settings):
    """The arguments of `fit` of the same names. Each is None if the user left it out."""

    limit: Finite | None = None
    fails: Literal["below", "above"] | None = None
    failure_cost: NonNegative | None = None
    repair_cost: NonNegative | None = None
    sensor_cost: NonNegative | None = None
    noise: NonNegative | None = None
    spacing: Positive | None = None
    horizon: YearOrDate | None = None
    now: YearOrDate | None = None
    parts: Literal["groups", "all"] | None = None
    longest_interval: Positive | None = None

    @property
    def side(self) -> float:
        """1 if high values fail and −1 if low ones do, as they are taken to unless stated."""
        return 1.0 if self.fails == "above" else -1.0
