"""One set of simulated lives in independent replicates, which every design shares."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from voiopt.core import Floats
from voiopt.execution import run_in_threads
from voiopt.problems.service_life.analysis._compiled import Singles
from voiopt.problems.service_life.analysis._costs import CostTerms, PathCosts, just_below
from voiopt.problems.service_life.analysis._importance import fit_proposal
from voiopt.problems.service_life.analysis._lives import LifeSampler, Lives
from voiopt.problems.service_life.analysis._survival import (
    Survival,
    failures_in_true_order,
    survival_of,
    tabulate_load,
)
from voiopt.problems.service_life.schema import ServiceLifeSettings
from voiopt.sampling import score_blocks, sobol_scores

# Enough independent scramblings for a steady standard error, with many paths in each.
_REPLICATES = 16
# Paths are simulated this many at a time, which bounds the memory for what is not kept.
_BLOCK_SIZE = 2**12
# Perfect information takes T² steps a path to get exactly, so only this many paths get it.
_EXACT_PATHS = 2**10
# The baseline chooses among this many criteria, if the criterion has a range.
_CRITERION_COUNT = 41
# The bins of the readings are set on this many lives, on which no policy is fitted or scored.
_TRIAL_PATHS = 2**13
# The replicates take the first streams of random numbers, and the trial lives the next.
_PROPOSAL_STREAM = _REPLICATES
_TRIAL_STREAM = _REPLICATES + 1


class Paths(NamedTuple):
    """What a policy is fitted to and scored on. Costs are discounted, by the year of inspection.

    Each path's costs are multiplied by its importance weight, so plain means are unbiased.

    Attributes:
        damage: The damage if nothing is repaired, shape (N, T + 1).
        inspection_costs: The expected cost of inspecting, shape (N, T + 1).
        net_repair_costs: That of repairing, less the failures it prevents, shape (N, T + 1).
        reading_errors: The standard normal error in the sum of the readings, shape (N,).
    """

    damage: Singles
    inspection_costs: Singles
    net_repair_costs: Singles
    reading_errors: Floats

    def rows(self, rows: slice) -> "Paths":
        """Return a view of some of the paths."""
        return Paths._make(array[rows] for array in self)


@dataclass(frozen=True, kw_only=True)
class Replicate:
    """N paths from one scrambling of Sobol points, and their means.

    Attributes:
        paths: The paths.
        terms: The mean of each term of the cost, without monitoring.
        uninspected_loss: The mean cost of failure, if there were no inspection.
        perfect_loss: The mean cost if all but the loads were known.
        first_year_failure: The probability of failing in the first year.
    """

    paths: Paths
    terms: CostTerms
    uninspected_loss: float
    perfect_loss: float
    first_year_failure: float


class Simulator:
    """Simulates the replicates.

    Attributes:
        criteria: The repair criteria among which the baseline chooses, rising, shape (C,).
        paths_per_replicate: N, a power of two.
    """

    def __init__(self, settings: ServiceLifeSettings) -> None:
        self._decision = settings.decision
        self._seed = settings.sampling.seed
        self._sampler = LifeSampler(settings)
        self._load = tabulate_load(settings.structure.load)
        years = np.arange(settings.structure.life + 1.0)
        self._discount = (1 + settings.decision.interest) ** -years

        criterion = settings.decision.repair_criterion
        criteria = np.linspace(np.min(criterion), np.max(criterion), _CRITERION_COUNT)
        self.criteria = np.unique(criteria)
        self.paths_per_replicate = 2 ** math.ceil(math.log2(settings.sampling.paths / _REPLICATES))

        rng = np.random.default_rng([self._seed, _PROPOSAL_STREAM])
        self._proposal = fit_proposal(self._sampler, self._risks_at, rng)

    def replicates(self) -> list[Replicate]:
        """Return the R replicates."""
        by_number: dict[int, Replicate] = {}

        def simulate(number: int) -> None:
            by_number[number] = self._replicate(number)

        run_in_threads(simulate, range(_REPLICATES))
        return [by_number[number] for number in range(_REPLICATES)]

    def trial_paths(self) -> Paths:
        """Return some more paths, which are drawn as the replicates' are."""
        rng = np.random.default_rng([self._seed, _TRIAL_STREAM])
        lives, survival = self._simulate(sobol_scores(self._proposal.dimensions, _TRIAL_PATHS, rng))
        paths = _empty_paths(_TRIAL_PATHS, year_count=len(self._discount))
        _store(paths, lives, PathCosts(self._decision, survival, self._discount))
        return paths

    def _risks_at(self, scores: Floats) -> Floats:
        """Return the chance of failure, and the most of it that a repair prevents: shape (N, 2)."""
        survival = survival_of(self._sampler.draw(scores), self._load, self._discount)
        fails = survival.failed[:, -1:]
        prevented = fails - survival.failed - survival.fails_after_repair
        return np.hstack([fails, prevented.max(axis=1, keepdims=True)])

    def _simulate(self, normal_scores: Floats) -> tuple[Lives, Survival]:
        """Return lives from the proposal, and their weighted chances."""
        scores, weights = self._proposal.draw(normal_scores)
        lives = self._sampler.draw(scores)
        survival = survival_of(lives, self._load, self._discount)
        survival.apply_weights(weights)
        return lives, survival

    def _replicate(self, number: int) -> Replicate:
        count = self.paths_per_replicate
        block_size = min(count, _BLOCK_SIZE)
        rng = np.random.default_rng([self._seed, number])
        blocks = score_blocks(self._proposal.dimensions, count, rng, block=block_size)

        paths = _empty_paths(count, year_count=len(self._discount))
        term_sums = np.zeros((len(CostTerms._fields), len(self.criteria), len(self._discount)))
        perfect_extra = 0.0
        first_year_failure = 0.0
        for first, scores in zip(range(0, count, block_size), blocks, strict=True):
            lives, survival = self._simulate(scores)
            costs = PathCosts(self._decision, survival, self._discount)
            block = paths.rows(slice(first, first + block_size))
            _store(block, lives, costs)

            term_sums += costs.sums(lives.damage, self.criteria)
            first_year_failure += survival.failed[:, 1].sum() / self._discount[1] / count
            # The cheap form, on every path, has the rare failures. A few paths correct its bias.
            perfect_extra += self._least_costs(block, block.net_repair_costs).sum() / count
            if first == 0:
                perfect_extra += self._order_correction(block, lives, survival, costs)

        terms = CostTerms(*(term_sums / count))
        # Every failure comes before an inspection in the last year, whatever the criterion.
        uninspected_loss = float(terms.failure_before_inspection[0, -1])
        return Replicate(
            paths=paths,
            terms=terms,
            uninspected_loss=uninspected_loss,
            perfect_loss=uninspected_loss + perfect_extra,
            first_year_failure=first_year_failure,
        )

    def _least_costs(self, paths: Paths, net_repair_costs: Floats | Singles) -> Floats:
        """Return what each path's own best year and criterion add to its uninspected loss: (N,)."""
        # Whatever a criterion can do for a known path, the lowest or the highest can do too.
        extreme_criteria = np.unique(just_below(self.criteria[[0, -1]]))
        least_costs = []
        for criterion in extreme_criteria:
            is_repaired = paths.damage >= criterion
            costs = paths.inspection_costs + is_repaired * net_repair_costs
            least_costs.append(costs[:, 1:].min(axis=1))
        return np.min(least_costs, axis=0).astype(float)

    def _order_correction(
        self, paths: Paths, lives: Lives, survival: Survival, costs: PathCosts
    ) -> float:
        """Return the mean change in `_least_costs` when damage regrows in its true order."""
        few = slice(_EXACT_PATHS)
        paths = paths.rows(few)
        failures = failures_in_true_order(
            lives.capacity[few], paths.damage, self._load, self._discount
        )
        failure_after_repair = survival.standing[few] * self._decision.failure_cost * failures
        net_repair = costs.repair[few] - costs.failure_after_no_repair[few] + failure_after_repair

        exact = self._least_costs(paths, net_repair)
        cheap = self._least_costs(paths, paths.net_repair_costs)
        return (exact - cheap).mean()


def _empty_paths(count: int, *, year_count: int) -> Paths:
    damage, inspection_costs, net_repair_costs = np.empty((3, count, year_count), dtype=np.float32)
    return Paths(damage, inspection_costs, net_repair_costs, reading_errors=np.empty(count))


def _store(paths: Paths, lives: Lives, costs: PathCosts) -> None:
    paths.damage[:] = lives.damage
    paths.inspection_costs[:] = costs.inspection
    paths.net_repair_costs[:] = costs.net_repair
    paths.reading_errors[:] = lives.reading_errors
