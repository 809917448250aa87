"""One set of simulated lives, which every design shares."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import ndtri
from scipy.stats import qmc

from voiopt.core import Floats
from voiopt.execution import run_in_threads
from voiopt.problems.service_life import _kernels
from voiopt.problems.service_life._schema import ServiceLifeSettings
from voiopt.sampling import Distribution

REPLICATES = 16
TERMS = (
    "inspection",
    "failure before inspection",
    "repair",
    "failure after repair",
    "failure after no repair",
)

_BLOCK = 2**12
_PERFECT_PATHS = 2**10
_CRITERIA = 41
_SCORES = np.linspace(-8.5, 8.5, 8193)


@dataclass(frozen=True)
class Replicate:
    """N paths from one scrambling of Sobol points. Costs are discounted, by year: (N, T + 1).

    Attributes:
        damage: The damage, if nothing is repaired.
        inspecting: The expected cost of inspecting in that year.
        repairing: The expected cost of repairing in that year, less the failures that it prevents.
        errors: Standard normal errors of reading, shape (N,).
        terms: The mean of each of `TERMS` under each criterion, shape (criteria, 5, T + 1).
        neglect: The mean cost of failure with no inspection.
        perfect: The mean cost if all but the loads were known.
        first_year: The probability of failing in the first year.
    """

    damage: _kernels.Singles
    inspecting: _kernels.Singles
    repairing: _kernels.Singles
    errors: Floats
    terms: Floats
    neglect: float
    perfect: float
    first_year: float


class Simulator:
    """Draws lives of the structure. Loads are integrated and never drawn."""

    def __init__(self, settings: ServiceLifeSettings) -> None:
        self._settings, life = settings, settings.structure.life
        criterion = settings.decision.repair_criterion
        self.criteria = np.unique(np.linspace(np.min(criterion), np.max(criterion), _CRITERIA))
        self.discount = (1 + settings.decision.interest) ** -np.arange(life + 1.0)
        self.count = 2 ** math.ceil(math.log2(settings.sampling.paths / REPLICATES))
        self._load = _load_table(settings.structure.load)
        structure, damage = settings.structure, settings.damage
        laws = (structure.resistance, structure.resistance_factor, structure.load_factor)
        self._quantiles = [law.at_scores(_SCORES) for law in (damage.rate, *laws, damage.scatter)]
        # The first Sobol coordinates are the most even, so they get a random walk's main modes.
        odd = 2 * np.arange(life) + 1
        self._modes = (
            np.cos(np.outer(odd, odd) * np.pi / (4 * life + 2)) * 2 / np.sqrt(2 * life + 1)
        )

    def replicates(self) -> list[Replicate]:
        """Return `REPLICATES` independent replicates."""
        done: dict[int, Replicate] = {}
        run_in_threads(
            lambda number: done.update({number: self._replicate(number)}),
            range(REPLICATES),
        )
        return [done[number] for number in range(REPLICATES)]

    def _draw(self, scores: Floats) -> tuple[Floats, _kernels.Singles]:
        """Turn normal scores, (N, T + 5), into capacities, (N,), and damage, (N, T + 1)."""
        walk = np.concatenate([scores[:, 1:3], scores[:, 7:]], axis=1)
        columns = (scores[:, 0], *scores[:, 3:6].T, np.einsum("nk,kt->nt", walk, self._modes))
        rate, resistance, model, load_factor, scatter = map(_transform, columns, self._quantiles)
        load_scale = self._settings.structure.design_parameter * np.maximum(load_factor, 1e-12)
        damage = np.zeros((len(scores), len(self.discount)), dtype=np.float32)
        damage[:, 1:] = np.cumsum(scatter + rate[:, None], axis=1)
        return np.maximum(resistance, 0) * np.maximum(model, 0) / load_scale, damage

    def _replicate(self, number: int) -> Replicate:
        decision, columns = self._settings.decision, len(self.discount)
        rng = np.random.default_rng([self._settings.sampling.seed, number])
        sobol, size = qmc.Sobol(columns + 4, rng=rng), min(self.count, _BLOCK)
        damages, inspecting, repairing = np.empty((3, self.count, columns), dtype=np.float32)
        errors, terms = np.empty(self.count), np.zeros((len(self.criteria), 5, columns))
        alive, (failed, renewed) = np.empty_like(damages[:size]), np.empty((2, size, columns))
        first_year = extra = 0.0
        for first in range(0, self.count, size):
            scores = ndtri(sobol.random(size) + 2.0**-31)
            capacity, damage = self._draw(scores)
            _kernels.life_cycles(
                capacity, damage, self._load, self.discount, alive, failed, renewed
            )
            reached = alive * self.discount
            repair, after_repair = decision.repair_cost * reached, decision.failure_cost * renewed
            unrepaired = decision.failure_cost * (failed[:, -1:] - failed)
            rows = slice(first, first + size)
            damages[rows], errors[rows] = damage, scores[:, 6]
            inspecting[rows] = decision.inspection_cost * reached
            repairing[rows] = repair + after_repair - unrepaired
            terms[:, 0] += decision.inspection_cost * reached.sum(axis=0)
            terms[:, 1] += decision.failure_cost * failed.sum(axis=0)
            due = _sum_where_due(
                damage, just_below(self.criteria), (repair, after_repair, unrepaired)
            )
            terms[:, 2:4] += due[:, :2]
            terms[:, 4] += unrepaired.sum(axis=0) - due[:, 2]
            # The cheap form, on every path, has the rare failures. A few paths correct its bias.
            least = self._least_extra(damage, inspecting[rows], repairing[rows])
            extra += least.sum() / self.count
            if not first:
                few = slice(_PERFECT_PATHS)
                later = _kernels.renewed_in_order(
                    capacity[few], damage[few], self._load, self.discount
                )
                in_order = (repair - unrepaired)[few] + alive[few] * decision.failure_cost * later
                exact = self._least_extra(damage[few], inspecting[rows][few], in_order)
                extra += (exact - least[few]).mean()
            first_year += failed[:, 1].sum() / self.discount[1] / self.count
        terms /= self.count
        neglect = float(terms[0, 1, -1])
        return Replicate(
            damages, inspecting, repairing, errors, terms, neglect, neglect + extra, first_year
        )

    def _least_extra(self, damage: Any, inspecting: Any, repairing: Any) -> Floats:
        """Return each path's cost, beyond neglect, with its own best year and criterion."""
        ends = np.unique(just_below(self.criteria[[0, -1]]))
        options = [inspecting[:, 1:] + (damage[:, 1:] >= at) * repairing[:, 1:] for at in ends]
        return np.min([each.min(axis=1) for each in options], axis=0).astype(float)


def just_below(criterion: Any) -> Any:
    """Return a criterion that an equal damage meets, although that is in single precision."""
    return criterion - 1e-6 * np.abs(criterion)


def _transform(scores: Floats, quantiles: Floats) -> Floats:
    place = (np.clip(scores, -8.4, 8.4) - _SCORES[0]) / (_SCORES[1] - _SCORES[0])
    node = place.astype(np.intp)
    return quantiles[node] + (place - node) * np.diff(quantiles)[node]


def _sum_where_due(damage: _kernels.Singles, criteria: Floats, parts: tuple[Floats, ...]) -> Floats:
    """Sum each part over the paths whose damage meets each criterion: (criteria, parts, T + 1)."""
    columns = damage.shape[1]
    met = (
        np.searchsorted(criteria, damage, side="right") if len(criteria) > 1 else damage >= criteria
    )
    cells, size = (met * columns + np.arange(columns)).ravel(), (len(criteria) + 1) * columns
    sums = [np.bincount(cells, part.ravel(), size).reshape(-1, columns) for part in parts]
    return np.cumsum(np.stack(sums, axis=1)[:0:-1], axis=0, dtype=float)[::-1]


def _load_table(load: Distribution) -> _kernels.LoadTable:
    least, most = load.at_scores(np.array([-6.0, 7.5])) + np.array([-1e-9, 1e-9]) * load.mean
    nodes = np.linspace(least, most, 2**14)
    return float(least), float((len(nodes) - 1) / (most - least)), load.survival(nodes)
