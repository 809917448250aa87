"""The loss of parts, and the valuation of a whole field that follows from it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from voiopt.core import Floats, InputError, Ints
from voiopt.execution import serial_blas
from voiopt.problems.field.model import (
    Actions,
    Block,
    BlockedJoint,
    JointGaussian,
    Layout,
    Loss,
    PartRisks,
    SampledVoi,
    Valuation,
    rows_by_number,
)
from voiopt.problems.field.model.additive import AdditiveLoss, AdditiveValuation
from voiopt.problems.field.model.parts._cluster import Cluster, Part
from voiopt.problems.field.model.parts._draws import REPLICATES, Draws
from voiopt.sampling import standard_error

# Every covariance within a block is held, and factorised.
_MAX_BLOCK = 3_000
# A few parts get this many draws by default. More get fewer each, since their errors average out.
_DRAWS = 2**15
_FEW_PARTS = 8
_LEAST_DRAWS = 2**11
# The most values of the field and the readings to hold for one block, and to keep for all.
_MAX_VALUES = 2**26
# Locations are left out if together they add under this share to the probabilities at issue.
_NEGLIGIBLE = 1e-4
# Beyond this many sds a location is sound, or has failed, for certain.
_FAR = 30.0
# A thorough survey leaves unread those that add under this share.
LEFT_UNREAD = 0.1
# Readings that shift none of a part's locations by this many sds are worth nothing to it.
_LEAST_LOADING = 1e-4
# Each use of random numbers has its own stream.
_EVALUATION, _SEARCH, _CHECKS = range(3)


@dataclass(frozen=True, kw_only=True)
class PartsLoss(Loss):
    """Each part gets one action, and the parts' losses add up. The costs are those of the part.

    Attributes:
        draws: How many draws value a layout, or None to choose.
        seed: Their seed.
    """

    draws: int | None
    seed: int

    def valuation(self, joint: JointGaussian) -> Valuation:
        assert self.parts is not None
        is_alone = self.parts.sizes[self.parts.numbers] == 1
        alone = AdditiveLoss(
            limit=self.limit,
            fails_below=self.fails_below,
            failure_cost=self.failure_cost * is_alone,
            repair_cost=self.repair_cost * is_alone,
        ).valuation(joint)
        return alone if is_alone.all() else PartsValuation(joint, self, alone)


class PartsValuation(Valuation):
    """A valuation that is sampled, but for the locations that stand alone.

    Attributes:
        alone: The exact valuation of those, in which all others cost nothing.
        blocks: The independent blocks of the field. No part lies in two.
        clusters: The parts of several locations in each block, or None if it has none.

    Raises:
        InputError: If a block is too large.
    """

    def __init__(self, joint: JointGaussian, loss: PartsLoss, alone: AdditiveValuation) -> None:
        assert loss.parts is not None
        self.alone = alone
        self._loss = loss
        self._parts = loss.parts
        self.blocks = _blocks(joint, loss.parts.numbers)
        margins = loss.reliability_index(joint.belief)
        self.clusters = [self._cluster(block, margins) for block in self.blocks]

        open_count = max(sum(len(cluster.open_parts) for cluster in self._clusters()), 1)
        self.draw_count = loss.draws or max(
            _power_of_2(_DRAWS * min(np.sqrt(_FEW_PARTS / open_count), 1)), _LEAST_DRAWS
        )
        self._kept_draws: dict[int, Draws] = {}

    @property
    def prior_loss(self) -> float:
        return self.alone.prior_loss + float(self._part_losses().sum())

    @cached_property
    def evpi(self) -> float:
        failure_cost, repair_cost = self._costs
        known = np.minimum(failure_cost, repair_cost) * self._probabilities.mean(axis=1).clip(max=1)
        return self.alone.evpi + float((self._part_losses() - known).sum())

    def part_risks(self) -> PartRisks:
        """Return the risks of the parts of several locations. Any other has a probability of 0."""
        probabilities = self._probabilities
        return PartRisks(probabilities.mean(axis=1).clip(max=1), standard_error(probabilities.T))

    def locations_at_issue(self) -> Ints:
        parts = [cluster.parts[p] for cluster in self._clusters() for p in cluster.open_parts]
        kept = [part.without_the_unlikely(LEFT_UNREAD).locations for part in parts]
        return np.concatenate([np.zeros(0, dtype=np.intp), *kept])

    def actions(self) -> Actions:
        numbers = self._parts.numbers
        failure_cost, repair_cost = self._costs
        is_due = repair_cost < failure_cost * self.part_risks().probabilities
        losses = self._part_losses()

        # A part's loss is shared among its locations by their own probabilities of failure.
        own = self.alone.decisions.failure_probability + np.finfo(float).tiny
        shares = own / np.bincount(numbers, weights=own)[numbers]
        alone = self.alone.actions()
        return Actions(
            repairs=alone.repairs | is_due[numbers],
            expected_losses=alone.expected_losses + losses[numbers] * shares,
            repair_cost=alone.repair_cost + float(losses[is_due].sum()),
            remaining_risk=alone.remaining_risk + float(losses[~is_due].sum()),
        )

    def voi(self, layouts: Sequence[Layout]) -> Floats:
        return np.array([estimate.voi for estimate in self.estimates(layouts)])

    def estimates(self, layouts: Sequence[Layout]) -> list[SampledVoi]:
        by_replicate = np.zeros((len(layouts), REPLICATES))
        with serial_blas():
            for number, cluster in enumerate(self.clusters):
                if cluster is None or not cluster.open_parts:
                    continue
                keys = [tuple(_within(cluster, layout).tolist()) for layout in layouts]
                if any(keys):
                    draws = self._draws(number)
                    found = {key: self._gains(cluster, draws, key) for key in set(keys)}
                    by_replicate += [found[key] for key in keys]

        most = self.evpi - self.alone.evpi
        voi = np.clip(by_replicate.mean(axis=1), 0, most)
        if self.alone.evpi:
            voi += self.alone.voi(layouts)
        return list(map(SampledVoi, voi.tolist(), standard_error(by_replicate.T).tolist()))

    def simulate_voi(self, layout: Layout, draws: int, rng: np.random.Generator) -> SampledVoi:
        from voiopt.problems.field.model.parts._nested import simulate_losses  # This loads Numba.

        losses = np.zeros(draws)
        for cluster in self._clusters():
            losses += simulate_losses(cluster, _within(cluster, layout), draws, rng)

        failure_cost, repair_cost = self._costs
        is_left = failure_cost * self.part_risks().probabilities <= repair_cost
        prior_error = standard_error((failure_cost * is_left) @ self._probabilities)
        return SampledVoi(
            voi=float(self.alone.voi([layout])[0] + self._part_losses().sum() - losses.mean()),
            standard_error=float(np.hypot(standard_error(losses), prior_error)),
        )

    def search_draws(self, number: int, count: int) -> Draws:
        """Return draws of one block that no evaluation ever sees."""
        cluster = self.clusters[number]
        assert cluster is not None
        return Draws(cluster, count, self._seed(_SEARCH, cluster))

    def _cluster(self, block: Block, margins: Floats) -> Cluster | None:
        numbers, within = np.unique(self._parts.numbers[block.locations], return_inverse=True)
        ids = np.array(block.joint.belief.locations.ids)
        failure_cost, repair_cost = self._costs
        parts = []
        for number, rows in zip(numbers, rows_by_number(within, len(numbers)), strict=True):
            if len(rows) > 1:
                # The locations go by id, so that the order of a table's rows changes no draw.
                locations = block.locations[rows[np.argsort(ids[rows])]]
                part = Part(
                    number=number,
                    locations=locations,
                    margins=np.clip(margins[locations], -_FAR, _FAR),
                    failure_cost=float(failure_cost[number]),
                    repair_cost=float(repair_cost[number]),
                )
                parts.append(part.without_the_unlikely(_NEGLIGIBLE))
        if not parts:
            return None

        size = max(len(block.candidates), sum(len(part.locations) for part in parts))
        if size > _MAX_BLOCK:
            raise InputError(
                f"With decision.parts, at most {_MAX_BLOCK:,} candidates, and as many locations "
                f"that may fail, can be correlated with one another. There are {size:,}. Use a "
                "coarser grid, or offer fewer with sensors.locations."
            )
        return Cluster(block.joint, block.locations, block.candidates, parts)

    def _clusters(self) -> Iterator[Cluster]:
        return filter(None, self.clusters)

    @cached_property
    def _costs(self) -> tuple[Floats, Floats]:
        """The costs of a failure and of a repair, for each part. They are 0 if it is alone."""
        _, firsts = np.unique(self._parts.numbers, return_index=True)
        has_several = self._parts.sizes > 1
        loss = self._loss
        return loss.failure_cost[firsts] * has_several, loss.repair_cost[firsts] * has_several

    @cached_property
    def _probabilities(self) -> Floats:
        """Each replicate's estimate that each part fails, shape (parts, replicates)."""
        probabilities = np.zeros((len(self._parts.names), REPLICATES))
        with serial_blas():
            for number, cluster in enumerate(self.clusters):
                if cluster is None:
                    continue
                for part, drawn in zip(cluster.parts, self._draws(number).parts, strict=True):
                    probabilities[part.number] = drawn.failure_probabilities()
        return probabilities

    def _part_losses(self) -> Floats:
        failure_cost, repair_cost = self._costs
        return np.minimum(repair_cost, failure_cost * self._probabilities.mean(axis=1).clip(max=1))

    def _seed(self, stream: int, cluster: Cluster) -> np.random.SeedSequence:
        return np.random.SeedSequence([self._loss.seed, stream, cluster.parts[0].number])

    def _draws(self, number: int) -> Draws:
        """Return a block's draws. They are made again each time if all would fill the memory."""
        if number in self._kept_draws:
            return self._kept_draws[number]
        cluster = self.clusters[number]
        assert cluster is not None
        width = len(cluster.candidates) + 2 * len(cluster.correlation)
        count = min(self.draw_count, _power_of_2(_MAX_VALUES / width))
        draws = Draws(cluster, count, self._seed(_EVALUATION, cluster))
        if width * count * len(self.clusters) <= _MAX_VALUES:
            self._kept_draws[number] = draws
        return draws

    def _gains(self, cluster: Cluster, draws: Draws, members: tuple[int, ...]) -> Floats:
        """Return each replicate's estimate of what some of a cluster's candidates are worth."""
        from voiopt.problems.field.model.parts._rule import PartReadings  # This loads Numba.

        total = np.zeros(REPLICATES)
        if not members:
            return total
        whitener, loadings = cluster.innovations(np.array(members))
        innovations = whitener.astype(np.float32) @ draws.readings[list(members)]
        rng = np.random.default_rng(self._seed(_CHECKS, cluster))

        for place in cluster.open_parts:
            rows = cluster.columns[place]
            if np.abs(loadings[:, rows]).max() < _LEAST_LOADING:
                continue
            drawn = draws.parts[place]
            correlation = cluster.correlation[np.ix_(rows, rows)]
            field = draws.field[rows[0] : rows[-1] + 1]
            readings = PartReadings(drawn, correlation, field, loadings[:, rows], innovations)
            total += readings.gains(rng) - drawn.head_start()
        return total


def _power_of_2(most: float) -> int:
    return 2 ** int(np.log2(most))


def _within(cluster: Cluster, layout: Layout) -> Ints:
    """Return the places among a cluster's candidates of those that a layout has."""
    return np.flatnonzero(np.isin(cluster.candidates, layout))


def _blocks(joint: JointGaussian, part_numbers: Ints) -> list[Block]:
    """Return the field's blocks, with any that share a part joined."""
    if not isinstance(joint, BlockedJoint):
        return [Block(np.arange(len(part_numbers)), np.arange(len(joint.sensors)), joint)]
    block_numbers = joint.block_numbers
    holds = coo_array((np.ones(len(part_numbers)), (block_numbers, part_numbers)))
    _, joined = connected_components(holds @ holds.T)
    return replace(joint, block_numbers=joined[block_numbers]).blocks
