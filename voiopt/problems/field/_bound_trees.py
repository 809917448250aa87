"""For each location, a tree of questions of the form "is this neighbouring sensor on?".

A leaf is valued as if every sensor that it does not rule out were on. That is never too little,
since VoI never falls as sensors are added.
"""

from typing import NamedTuple

import numpy as np

from voiopt.core import Bools, Floats, Ints, SubsetSpace
from voiopt.problems.field._bound_kernels import Masks, removal_effects
from voiopt.problems.field._model import FieldModel

_NEIGHBOURS = 40
_MOST_LEAVES = 150_000
_CHAIN = 3


class Leaves(NamedTuple):
    """Each leaf's location, its neighbours on and off as bits, its value, and its next question."""

    owners: Ints
    on: Masks
    off: Masks
    values: Floats
    following: Ints

    def where(self, which: Bools | Ints) -> "Leaves":
        return Leaves(*(each[which] for each in self))  # type: ignore[arg-type]


class Trees:
    """The trees of N locations, for layouts of the required sensors and `size` of F free ones.

    Attributes:
        free: The free candidates, shape (F,).
        near: Each location's m neighbours among them, most telling first; shape (N, m).
        leaves: All leaves, by location.
    """

    def __init__(self, model: FieldModel, space: SubsetSpace, size: int) -> None:
        self.size, self.free = size, np.flatnonzero(space.addable(space.base))
        self._stakes = model.stakes.at(np.flatnonzero(model.stakes.matters))
        cross, self._among = model.covariances(np.array([*self.free, *space.base], np.intp))
        self._cross, count = cross[:, model.stakes.matters], len(self.free)
        self._precision = np.linalg.inv(self._among)
        self._rounding = 1e-13 * np.abs(self._precision).max()
        pulls = (self._precision @ self._cross).T
        self._shares = (pulls * self._cross.T).sum(axis=1)
        telling = self._cross.T[:, :count] ** 2 + (pulls**2 / np.diag(self._precision))[:, :count]
        self.near = np.argsort(-telling, axis=1)[:, :_NEIGHBOURS].copy()
        self._pulls = np.take_along_axis(pulls, self.near, axis=1)
        self._bits = np.uint64(1) << np.arange(self.near.shape[1], dtype=np.uint64)

        rivals = np.zeros((len(space.items),) * 2, dtype=bool)
        for pairs in space.conflicts.values():
            rivals[pairs[:, 0], pairs[:, 1]] = rivals[pairs[:, 1], pairs[:, 0]] = True
        items = self.free[self.near]
        self._excludes = (rivals[items[:, :, None], items[:, None]] * self._bits).sum(axis=2)
        nothing = np.zeros(len(self.near), dtype=np.uint64)
        self.leaves = self._appraise(np.arange(len(self.near)), nothing, nothing)

    def unpack(self, masks: Masks) -> Bools:
        """Return masks as rows of truth values, shape (len(masks), m)."""
        octets = masks.astype("<u8").view(np.uint8).reshape(-1, 8)
        return np.unpackbits(octets, axis=1, count=len(self._bits), bitorder="little").view(bool)

    def split(self, chosen: Bools, least_change: float) -> None:
        """Split the chosen leaves, and go on down the "off" answers while the value falls."""
        chosen = chosen & (self.leaves.following >= 0)
        if len(chosen) + _CHAIN * chosen.sum() > _MOST_LEAVES:
            return
        parts, asking = [self.leaves.where(~chosen)], self.leaves.where(chosen)
        for _ in range(_CHAIN):
            owners, on, off, values, asked = asking
            bit, excluded = self._bits[asked], self._excludes[owners, asked]
            no = self._appraise(owners, on, off | bit)
            deeper = (no.following >= 0) & (values - no.values > least_change)
            parts += [self._appraise(owners, on | bit, off | excluded), no.where(~deeper)]
            asking = no.where(deeper)
        joined = Leaves(*map(np.concatenate, zip(*parts, asking, strict=True)))
        self.leaves = joined.where(np.argsort(joined.owners, kind="stable"))

    def _appraise(self, owners: Ints, on: Masks, off: Masks) -> Leaves:
        # A leaf with all the sensors on leaves none to be on elsewhere.
        full = np.bitwise_count(on) >= self.size
        off = np.where(full, ~on & self._bits.sum(), off)
        lost, following = removal_effects(self._precision, self._pulls, self.near, owners, on, off)
        shares = self._shares[owners] - lost
        if full.any():
            shares[full] = self._exact_shares(owners[full], on[full])
        return Leaves(
            owners, on, off, self._stakes.at(owners).voi(shares + self._rounding), following
        )

    def _exact_shares(self, owners: Ints, on: Masks) -> Floats:
        required = np.tile(np.arange(len(self.free), len(self._among)), (len(owners), 1))
        chosen = np.hstack([self.near[owners][self.unpack(on)].reshape(len(owners), -1), required])
        cross = self._cross[chosen, owners[:, None]]
        solved = np.linalg.solve(self._among[chosen[:, :, None], chosen[:, None]], cross[..., None])
        return (cross * solved[..., 0]).sum(axis=1)
