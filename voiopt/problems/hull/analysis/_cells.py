"""What the gauges read within small cells of the unknowns, where that is nearly linear."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from voiopt.core import Floats
from voiopt.problems.hull.analysis._local_draws import local_scores, principal_axes, scores_about
from voiopt.problems.hull.model import GaugeModel, HullModel

# The loads' tails need more draws than a curve's.
_DRAWS = 64
# A mode below this share of the noise adds under a tenth to its variance, and counts as noise.
_NEGLIGIBLE = 0.3
# Each further mode slows the filter.
_MOST_MODES = 16


class GaugeTable(NamedTuple):
    """The readings of g gauges at the nodes, in U cells.

    Attributes:
        mean: Shape (U, nodes, 1, g).
        lasting: The modes of the errors that last, shape (U, nodes, modes, g).
        fresh: The modes of those that are new at each visit, in the same form.
        other_variance: That of the errors that the modes leave, shape (g,).
    """

    mean: Floats
    lasting: Floats
    fresh: Floats
    other_variance: Floats


@dataclass(frozen=True)
class Cells:
    """The table of all the gauges, from which each plan takes its own."""

    gauges: GaugeModel
    table: GaugeTable

    @property
    def count(self) -> int:
        """The number of cells, U."""
        return len(self.table.mean)

    def of_gauges(self, gauges: list[int], *, noise: float, visit_count: int) -> GaugeTable:
        """Return the table of these gauges, with only the modes that show above a visit's noise."""
        mean, lasting, fresh, other_variance = (part[..., gauges] for part in self.table)
        # Many visits average the noise, so a smaller error shows if it lasts.
        lasting_noise = noise / np.sqrt(visit_count)
        lasting, small_lasting = _split(lasting, noise=lasting_noise)
        fresh, small_fresh = _split(fresh, noise=noise)

        small_errors = self._surrogate_variance[gauges]
        if small_errors.max() > (_NEGLIGIBLE * lasting_noise) ** 2:
            principal = _principal(self.gauges.lasting_error[..., gauges])
            errors, small_errors = _split(principal, noise=lasting_noise)
            errors = np.broadcast_to(errors, (self.count, *errors.shape[1:]))
            lasting = np.concatenate([lasting, errors], axis=2)
        return GaugeTable(
            mean=mean,
            lasting=lasting,
            fresh=fresh,
            other_variance=other_variance + small_lasting + small_errors + small_fresh,
        )

    @cached_property
    def _surrogate_variance(self) -> Floats:
        return (self.gauges.lasting_error**2).sum(axis=0)[self.gauges.nodes.deciding].mean(axis=0)


def tabulate_cells(model: HullModel, centres: Floats, spread: float) -> Cells:
    """Run the gauges' model about these normal scores of the unknowns, (U, unknowns)."""
    gauges = model.gauges
    unknown_count = centres.shape[1]
    local = local_scores(unknown_count + len(gauges.settings.loads), at_least=_DRAWS)
    unknowns = scores_about(centres, local[:, :unknown_count], spread)[:, :, None]
    loads = local[:, None, unknown_count:]

    # Both have the shape (U, draws, nodes, G).
    losses = gauges.nodes.losses()
    under_mean_loads = gauges.read(losses, loads=None, unknowns=unknowns)
    under_loads = under_mean_loads
    if gauges.settings.loads:
        under_loads = gauges.read(losses, loads=loads, unknowns=unknowns)

    lasting, lasting_left = _modes(under_mean_loads, gauges.nodes.deciding)
    fresh, fresh_left = _modes(under_loads - under_mean_loads, gauges.nodes.deciding)
    mean = under_loads.mean(axis=1)[:, :, None]
    other_variance = lasting_left + fresh_left + gauges.fresh_error**2 + gauges.misfit**2
    return Cells(gauges, GaugeTable(mean, lasting, fresh, other_variance))


def _modes(readings: Floats, deciding: slice) -> tuple[Floats, Floats]:
    """Return the strongest modes of (U, draws, nodes, G), and the variance that they leave."""
    cell_count, draws, node_count, gauge_count = readings.shape
    deviations = (readings - readings.mean(axis=1, keepdims=True)).reshape(cell_count, draws, -1)
    _, axes = principal_axes(deviations)
    modes = axes[:, :_MOST_MODES] @ deviations
    modes = modes.reshape(cell_count, -1, node_count, gauge_count).swapaxes(1, 2)
    left = np.maximum(readings.var(axis=1) - (modes**2).sum(axis=2), 0)
    return modes, left[:, deciding].mean(axis=(0, 1))


def _principal(modes: Floats) -> Floats:
    """Turn any modes, (modes, nodes, g), into principal ones, (1, nodes, modes, g)."""
    _, node_count, gauge_count = modes.shape
    flat = modes.reshape(len(modes), -1)
    variances, shapes = np.linalg.eigh(flat.T @ flat)
    principal = (shapes * np.sqrt(np.maximum(variances, 0))).T[::-1]
    principal = principal.reshape(-1, node_count, gauge_count)
    return principal.swapaxes(0, 1)[None]


def _split(modes: Floats, *, noise: float) -> tuple[Floats, Floats]:
    """Return the modes that show above `noise`, and the others' variance by gauge."""
    variances = np.einsum("unmg,unmg->mg", modes, modes) / (modes.shape[0] * modes.shape[1])
    shows = variances.sum(axis=1) > (_NEGLIGIBLE * noise) ** 2
    shows[_MOST_MODES:] = False
    return modes[:, :, shows], variances[~shows].sum(axis=0)
