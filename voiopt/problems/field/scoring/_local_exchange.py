"""Exchange search on a large field, where only a few swaps of each member can be scored."""

from collections.abc import Callable

import numpy as np

from voiopt.core import Floats, Indices, Ints, SubsetSpace, without
from voiopt.problems.field.model.additive import AdditiveValuation

# Covariances of a candidate with a location that may be worked out in all. It is about 15 s.
_MOST_COVARIANCES = 6e8
_MOST_SWEEPS = 8
# Each member is tried against this many candidates near it, as that work allows.
_FEWEST_NEARBY = 5
_MOST_NEARBY = 24
_RIVALS_TRIED = 1
# A candidate is near a member if their readings have this correlation.
_NEAR = 0.2
# A change of share below this leaves a location's VoI as it was.
_LEAST_CHANGE = 1e-7
_LEAST_GAIN = 1e-6
_JITTER = 1e-10


def exchanged(
    valuation: AdditiveValuation,
    space: SubsetSpace,
    subset: Indices,
    *,
    prices: Floats,
    rivals: Indices,
    rng: np.random.Generator,
    stop: Callable[[], bool],
) -> Indices:
    """Try each member in turn against some candidates, in sweeps, and make each swap that gains."""
    layout = _Layout(valuation, subset)
    per_sweep = _MOST_COVARIANCES / len(layout.explained) / len(subset)
    nearby_count = int(np.clip(per_sweep / _MOST_SWEEPS, _FEWEST_NEARBY, _MOST_NEARBY))
    sweeps = int(np.clip(per_sweep / (nearby_count + _RIVALS_TRIED), 1, _MOST_SWEEPS))

    for _ in range(sweeps):
        before = list(layout.members)
        for slot, member in enumerate(before):
            if stop():
                break
            if member in space.base:
                continue
            allowed = space.addable(without(tuple(layout.members), slot))
            allowed &= prices <= prices[member]
            allowed[member] = False
            far = rng.permutation([rival for rival in rivals if allowed[rival]])[:_RIVALS_TRIED]
            near = _nearby(valuation, member, np.flatnonzero(allowed), nearby_count, rng)
            layout.try_swaps(slot, np.union1d(near, far).astype(np.intp))
        if layout.members == before:
            break
    return tuple(sorted(layout.members))


def _nearby(
    valuation: AdditiveValuation, member: int, allowed: Ints, count: int, rng: np.random.Generator
) -> Ints:
    """Draw candidates near a member, evenly in the logarithm of their rank."""
    if not len(allowed):
        return allowed
    likeness = np.abs(valuation.joint.covariance_between(np.array([member]), allowed)[0])
    reach = min(max(int((likeness > _NEAR).sum()), count), len(allowed))
    nearest = np.argpartition(-likeness, reach - 1)[:reach]
    nearest = nearest[np.argsort(-likeness[nearest], kind="stable")]
    odds = 1 / np.arange(1, reach + 1)
    return allowed[rng.choice(nearest, min(count, reach), replace=False, p=odds / odds.sum())]


class _Layout:
    """k members, with their covariances with all N locations."""

    def __init__(self, valuation: AdditiveValuation, subset: Indices) -> None:
        self._joint = valuation.joint
        self._decisions = valuation.decisions
        self.members = list(subset)
        with_field, among = self._joint.covariances(np.array(subset))
        self._with_field = np.array(with_field)
        self._among = among + _JITTER * np.eye(len(subset))

        weights = np.linalg.solve(self._among, self._with_field)
        self.explained = np.einsum("ki,ki->i", weights, self._with_field)
        self._voi = self._decisions.voi(self.explained.clip(0, 1))

    def try_swaps(self, slot: int, candidates: Ints) -> None:
        """Put the best of `candidates` in the place of one member, if that gains."""
        if not len(candidates):
            return
        # The member itself comes first. What it adds to the others is what a swap loses.
        tried = np.append(self.members[slot], candidates)
        with_field, among_tried = self._joint.covariances(tried)
        with_members = self._joint.covariance_between(tried, np.array(self.members))
        others = np.arange(len(self.members)) != slot

        weights = np.zeros(with_members.shape)
        among_others = self._among[np.ix_(others, others)]
        weights[:, others] = np.linalg.solve(among_others, with_members[:, others].T).T
        own_variances = np.diag(among_tried) + _JITTER
        variances = np.maximum(own_variances - (weights * with_members).sum(axis=1), _JITTER)
        shares = (with_field - weights @ self._with_field) ** 2 / variances[:, None]

        gains = [self._after(added - shares[0])[2] for added in shares[1:]]
        best = 1 + int(np.argmax(gains))
        if max(gains) <= _LEAST_GAIN * self._voi.sum():
            return
        changed, voi, _ = self._after(shares[best] - shares[0])
        self._voi[changed] = voi
        self.explained += shares[best] - shares[0]
        self.members[slot] = int(tried[best])
        self._with_field[slot] = with_field[best]
        self._among[slot] = self._among[:, slot] = with_members[best]
        self._among[slot, slot] = own_variances[best]

    def _after(self, changes: Floats) -> tuple[Ints, Floats, float]:
        """Return the locations whose share changes, their new VoI, and the gain."""
        changed = np.flatnonzero(np.abs(changes) > _LEAST_CHANGE)
        shares = (self.explained[changed] + changes[changed]).clip(0, 1)
        voi = self._decisions.select(changed).voi(shares)
        return changed, voi, float((voi - self._voi[changed]).sum())
