"""The thickness losses at which the gauges are tabulated."""

import math
from dataclasses import dataclass

import numpy as np

from voiopt.core import Floats

# The step between nodes, near the threshold and as a share of it.
_STEP = 0.15
_FEWEST_NODES = 9
_MOST_NODES = 33
# A cubic needs this many nodes.
_STENCIL = 4
# Nodes up to this multiple of the scale decide.
_DECIDING = 1.25


@dataclass(frozen=True, kw_only=True)
class Nodes:
    """Nodes that are even up to `scale` and then spread out, to cover a heavy tail with few.

    Attributes:
        span: The least and the greatest loss, in mm.
        scale: The loss that matters most, in mm.
    """

    span: tuple[float, float]
    scale: float

    @property
    def count(self) -> int:
        """The number of nodes."""
        low, high = self._ends
        return min(max(math.ceil((high - low) / _STEP) + 1, _FEWEST_NODES), _MOST_NODES)

    @property
    def deciding(self) -> slice:
        """The nodes that matter. Beyond them readings can be vast, and would swamp any average."""
        return slice(max(int((self.losses() <= _DECIDING * self.scale).sum()), _STENCIL))

    def losses(self, positions: Floats | None = None) -> Floats:
        """Return the losses in mm at these positions, or else at the nodes."""
        if positions is None:
            positions = np.arange(float(self.count))
        low, high = self._ends
        losses = self.scale * np.sinh(low + (high - low) * positions / (self.count - 1))
        return np.clip(losses, *self.span)

    def positions(self, losses: Floats) -> Floats:
        """Return where `losses` lie among the nodes, from one step below the first to the last."""
        low, high = self._ends
        shares = (np.arcsinh(losses / self.scale) - low) / (high - low)
        return np.clip(shares * (self.count - 1), -1, self.count - 1)

    def weights(self, losses: Floats) -> Floats:
        """Return what interpolates a table by a cubic, with the nodes as a further last axis."""
        positions = self.positions(losses)
        first = np.clip(positions.astype(int) - 1, 0, self.count - _STENCIL)
        offsets = positions - first

        weights = np.zeros((*positions.shape, self.count))
        for node in range(_STENCIL):
            others = [other for other in range(_STENCIL) if other != node]
            weight = np.prod([(offsets - other) / (node - other) for other in others], axis=0)
            np.put_along_axis(weights, (first + node)[..., None], weight[..., None], axis=-1)
        return weights

    @property
    def _ends(self) -> Floats:
        return np.arcsinh(np.array(self.span) / self.scale)
