"""For each location, a tree of questions of the form "is this neighbouring sensor on?".

A leaf is valued as if every sensor that it does not rule out were on. That is never too little,
since VoI never falls as sensors are added.
"""

from typing import NamedTuple

import numpy as np

from voiopt.core import Bools, Floats, Ints, SubsetSpace
from voiopt.problems.field.bounds._kernels import NO_QUESTION, Masks, removal_effects
from voiopt.problems.field.model.additive import AdditiveValuation

# A tree asks about this many sensors at most. They must fit in a mask of 64 bits.
_MAX_NEIGHBOURS = 40
# Splitting stops at this many leaves, which bounds the time of a descent.
_MAX_LEAVES = 150_000
# One split follows the answer "off" down to this depth.
_SPLIT_DEPTH = 3
# Rounding can lower an explained share by about this much of the largest precision.
_ROUNDING = 1e-13


class Leaves(NamedTuple):
    """L leaves. Arrays have shape (L,).

    Attributes:
        locations: The location whose tree each leaf is in.
        on: The neighbours that it says are on.
        off: Those that it says are off.
        values: A VoI that the location cannot exceed in that case.
        questions: The neighbour to ask about next, or `NO_QUESTION`.
    """

    locations: Ints
    on: Masks
    off: Masks
    values: Floats
    questions: Ints

    @property
    def can_split(self) -> Bools:
        return self.questions != NO_QUESTION

    def select(self, which: Bools | Ints) -> "Leaves":
        """Return some of the leaves."""
        return Leaves._make(column[which] for column in self)


class Trees:
    """The trees of the U undecided locations, for the required sensors and some of F free ones.

    Attributes:
        room: How many free sensors a layout may have.
        free: The free candidates, shape (F,).
        neighbours: Each location's m neighbours, as positions in `free`, with the most informative
            first; shape (U, m).
        leaves: All the leaves, ordered by location.
    """

    def __init__(self, valuation: AdditiveValuation, space: SubsetSpace, room: int) -> None:
        self.room = room
        self.free = np.flatnonzero(space.addable(space.base))
        self._decisions = valuation.decisions.undecided

        # The readings of the free sensors come first, and those of the required ones follow.
        sensors = np.array([*self.free, *space.base], dtype=np.intp)
        covariances = valuation.joint.covariances(sensors)
        self._with_field = covariances.with_field[:, valuation.decisions.is_undecided]
        self._among = covariances.among
        self._precision = np.linalg.inv(self._among)
        self._rounding = _ROUNDING * np.abs(self._precision).max()

        kriging_weights = (self._precision @ self._with_field).T
        self._shares_with_all = (kriging_weights * self._with_field.T).sum(axis=1)
        self.neighbours = self._most_informative(kriging_weights)
        self._kriging_weights = np.take_along_axis(kriging_weights, self.neighbours, axis=1)

        location_count, width = self.neighbours.shape
        self._bits = np.uint64(1) << np.arange(width, dtype=np.uint64)
        self._rivals = self._rival_masks(space)

        none = np.zeros(location_count, dtype=np.uint64)
        self.leaves = self._new_leaves(np.arange(location_count), on=none, off=none)

    def unpack(self, masks: Masks) -> Bools:
        """Return masks as rows of truth values, shape (len(masks), m)."""
        octets = masks.astype("<u8").view(np.uint8).reshape(-1, 8)
        bits = np.unpackbits(octets, axis=1, count=len(self._bits), bitorder="little")
        return bits.view(bool)

    def split(self, chosen: Bools, least_drop: float) -> None:
        """Split the chosen leaves, and go on down the answer "off" while the value drops.

        Args:
            chosen: Which leaves to split, shape (L,).
            least_drop: The drop in value above which an answer is split in its turn.
        """
        chosen = chosen & self.leaves.can_split
        if len(chosen) + _SPLIT_DEPTH * chosen.sum() > _MAX_LEAVES:
            return

        finished = [self.leaves.select(~chosen)]
        parents = self.leaves.select(chosen)
        for _ in range(_SPLIT_DEPTH):
            if_on, if_off = self._answers(parents)
            drop = parents.values - if_off.values
            goes_on = if_off.can_split & (drop > least_drop)
            finished.append(if_on)
            finished.append(if_off.select(~goes_on))
            parents = if_off.select(goes_on)

        columns = zip(*finished, parents, strict=True)
        leaves = Leaves._make(np.concatenate(parts) for parts in columns)
        self.leaves = leaves.select(np.argsort(leaves.locations, kind="stable"))

    def _most_informative(self, kriging_weights: Floats) -> Ints:
        """Rank the free sensors by what each explains alone, and what it adds to all the others."""
        alone = self._with_field.T**2
        added_last = kriging_weights**2 / np.diag(self._precision)
        merit = (alone + added_last)[:, : len(self.free)]
        return np.argsort(-merit, axis=1)[:, :_MAX_NEIGHBOURS].copy()

    def _rival_masks(self, space: SubsetSpace) -> Masks:
        """Return the other neighbours that each neighbour rules out, shape (U, m)."""
        count = len(space.items)
        are_rivals = np.zeros((count, count), dtype=bool)
        for pairs in space.conflicts.values():
            first, second = pairs.T
            are_rivals[first, second] = True
            are_rivals[second, first] = True

        sensors = self.free[self.neighbours]
        among_neighbours = are_rivals[sensors[:, :, None], sensors[:, None]]
        return (among_neighbours * self._bits).sum(axis=2)

    def _answers(self, parents: Leaves) -> tuple[Leaves, Leaves]:
        """Return the leaves that answer each parent's question with "on", and with "off"."""
        locations = parents.locations
        asked = self._bits[parents.questions]
        rivals = self._rivals[locations, parents.questions]
        if_on = self._new_leaves(locations, on=parents.on | asked, off=parents.off | rivals)
        if_off = self._new_leaves(locations, on=parents.on, off=parents.off | asked)
        return if_on, if_off

    def _new_leaves(self, locations: Ints, on: Masks, off: Masks) -> Leaves:
        # A leaf that has a whole layout on leaves no sensor to be on elsewhere.
        is_full = np.bitwise_count(on) >= self.room
        all_others = ~on & self._bits.sum()
        off = np.where(is_full, all_others, off)

        lost, questions = removal_effects(
            self._precision,
            self._kriging_weights,
            self.neighbours,
            locations,
            on,
            off,
        )
        shares = self._shares_with_all[locations] - lost
        if is_full.any():
            shares[is_full] = self._exact_shares(locations[is_full], on[is_full])

        values = self._decisions.select(locations).voi(shares + self._rounding)
        return Leaves(locations, on, off, values, questions)

    def _exact_shares(self, locations: Ints, on: Masks) -> Floats:
        """Return the share that the required sensors explain, with just those that are `on`."""
        leaf_count = len(locations)
        chosen = self.neighbours[locations][self.unpack(on)].reshape(leaf_count, -1)
        required = np.arange(len(self.free), len(self._among))
        layouts = np.hstack([chosen, np.tile(required, (leaf_count, 1))])

        with_field = self._with_field[layouts, locations[:, None]]
        among = self._among[layouts[:, :, None], layouts[:, None]]
        weights = np.linalg.solve(among, with_field[..., None])[..., 0]
        return (with_field * weights).sum(axis=1)
