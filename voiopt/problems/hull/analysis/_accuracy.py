"""The parts of a VoI's error, and what to do when they are large."""

import math
from typing import NamedTuple

# A VoI whose error is above this share of it gets a remedy.
_ACCEPTED_SHARE = 0.05

_REMEDIES = {
    "sampling": "Too few simulated futures decide it. Raise sampling.outcomes.",
    "prior": (
        "It rests on curves so rare that the prior's draws hold few of them. Take it as an order "
        "of magnitude, or start the decisions later, with priors narrowed by a survey."
    ),
    "resolution": (
        "The inference is too coarse for these priors, and a finer one would earn more. Raise "
        "sampling.components."
    ),
    "load_shape": (
        "The inference takes the loads' scatter as Gaussian, and one that knew its true shape "
        "would earn more. Add a gauge that reads the load, or read more often."
    ),
    "surrogate": (
        "It is an average over the errors that the surrogate may have, and with the errors that it "
        "does have you may earn much more or much less. Train it on more runs."
    ),
}


class Errors(NamedTuple):
    """Independent parts of the error, in the problem's currency.

    Attributes:
        sampling: From the finite number of outcomes.
        prior: From the finite number of prior curves.
        resolution: About what a finer mixture would add to the VoI.
        load_shape: About what a likelihood of the loads' true shape would add.
        surrogate: About what the surrogate's error takes away, on average. Its one true error may
            take nothing, or twice as much.
    """

    sampling: float = 0.0
    prior: float = 0.0
    resolution: float = 0.0
    load_shape: float = 0.0
    surrogate: float = 0.0

    @property
    def bias(self) -> float:
        """About how far the VoI is below that of the best inference."""
        return self.resolution + self.load_shape

    @property
    def total(self) -> float:
        """The whole error."""
        return math.hypot(self.sampling, self.prior, self.bias, self.surrogate)

    def remedy(self, voi: float) -> str | None:
        """Say why the error of `voi` is above 5%, and what to do. Return None if it is not."""
        if self.total <= _ACCEPTED_SHARE * abs(voi):
            return None
        parts = self._asdict()
        # A poor surrogate also makes the model look rough and its scatter look skewed.
        if self.surrogate > _ACCEPTED_SHARE * abs(voi):
            return _REMEDIES["surrogate"]
        return _REMEDIES[max(parts, key=lambda name: parts[name])]
