"""A cheap regression: it weeds out columns that tell nothing, and steers the subset search."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np
from scipy.special import fdtrc

from voiopt.core import Design, Evaluation, Floats, Indices, Problem, Subset, space_of
from voiopt.problems.samples._data import Simulations

_KNOTS = np.array([-2.0, -1.0, 0.0, 1.0, 2.0])
_PER_SENSOR = len(_KNOTS) + 1
# A column stays if it improves the fit more than pure noise would once in this many tries.
_ODDS_AGAINST_NOISE = 10_000
_BLOCK, _BINS = 8192, 40


class Screening:
    """Least squares on a broken line in each reading, and the product of each pair."""

    def __init__(self, data: Simulations, count: int, draw: int | None) -> None:
        self._data, self._scores = data, data.readings(range(count), draw)
        self._pairs = {
            pair: 1 + count * _PER_SENSOR + at
            for at, pair in enumerate(combinations(range(count), 2))
        }
        targets = data.regrets - data.regrets.mean(axis=0)
        targets /= np.where(targets.std(axis=0) > 0, targets.std(axis=0), 1.0)
        self._halves = slice(0, len(data) // 2), slice(len(data) // 2, len(data))
        width = 1 + count * _PER_SENSOR + len(self._pairs)
        self._grams, self._moments = (
            np.zeros((2, width, width)),
            np.zeros((2, width, targets.shape[1])),
        )
        for half, gram, moments in zip(self._halves, self._grams, self._moments, strict=True):
            for first in range(half.start, half.stop, _BLOCK):
                rows = slice(first, min(first + _BLOCK, half.stop))
                features = self._features(range(count), rows)
                gram += features.T @ features
                moments += features.T @ targets[rows]
        self._gram, self._moment = self._grams.sum(axis=0), self._moments.sum(axis=0)
        self._useful: dict[Indices, Indices] = {(): ()}

    def _features(self, sensors: Sequence[int], rows: slice) -> Floats:
        scores = self._scores[rows][:, list(sensors)]
        bends = np.maximum(scores[:, :, None] - _KNOTS, 0)
        lines = np.concatenate([scores[:, :, None], bends], axis=2).reshape(len(scores), -1)
        first, second = np.triu_indices(len(sensors), 1)
        return np.hstack([np.ones((len(scores), 1)), lines, scores[:, first] * scores[:, second]])

    def _columns(self, sensors: Indices) -> list[int]:
        own = (1 + sensor * _PER_SENSOR + at for sensor in sensors for at in range(_PER_SENSOR))
        return [0, *own, *(self._pairs[pair] for pair in combinations(sensors, 2))]

    def _weights(self, gram: Floats, moments: Floats, columns: list[int]) -> Floats:
        ridge = 1e-6 * np.eye(len(columns))
        return np.linalg.solve(gram[np.ix_(columns, columns)] + ridge, moments[columns]).astype(
            float
        )

    def _unexplained(self, sensors: Indices) -> tuple[Floats, int]:
        columns = self._columns(sensors)
        explained = (self._weights(self._gram, self._moment, columns) * self._moment[columns]).sum(
            axis=0
        )
        return np.maximum(len(self._data) - explained, 1e-6 * len(self._data)), len(columns)

    def useful(self, sensors: Indices) -> Indices:
        """Return `sensors` without those that add nothing to the rest, by an F test on each."""
        if sensors not in self._useful:
            left, terms = self._unexplained(sensors)
            spare, chances = max(len(self._data) - terms, 1), []
            fewer = [sensors[:at] + sensors[at + 1 :] for at in range(len(sensors))]
            for subset in fewer:
                without, kept = self._unexplained(subset)
                gain = np.maximum(without / left - 1, 0).max() * spare
                chances.append(fdtrc(terms - kept, spare, gain / (terms - kept)) * len(left))
            weakest = int(np.argmax(chances))
            telling = chances[weakest] < 1 / _ODDS_AGAINST_NOISE
            self._useful[sensors] = sensors if telling else self.useful(fewer[weakest])
        return self._useful[sensors]

    def voi(self, sensors: Indices) -> float:
        """Fit on each half of the rows, and score on the other."""
        if not sensors:
            return 0.0
        total, columns, regrets = 0.0, self._columns(sensors), self._data.regrets
        features = [self._features(sensors, half) for half in self._halves]
        for fit, score in ((0, 1), (1, 0)):
            weights = self._weights(self._grams[fit], self._moments[fit], columns)
            seen, unseen = features[fit] @ weights, features[score] @ weights
            # The fit ranks rows well, but is a poor curve; the means of its bins mend that.
            for action, (trained, new) in enumerate(zip(seen.T, unseen.T, strict=True)):
                edges = np.quantile(
                    trained, np.linspace(0, 1, min(_BINS, len(trained) // 50 + 2)) ** 2
                )[1:-1]
                bins, size = np.searchsorted(edges, trained), len(edges) + 1
                sums = np.bincount(bins, regrets[self._halves[fit], action], size)
                new[:] = (sums / np.maximum(np.bincount(bins, minlength=size), 1))[
                    np.searchsorted(edges, new)
                ]
            total += self._data.gains(unseen, self._halves[score]).sum()
        return max(total / len(self._data), 0.0)


class StandIn(Problem):
    """The cheap regression as a problem, whose designs lose their useless sensors."""

    search_evaluations = 300

    def __init__(self, name: str, variable: Subset, screening: Screening) -> None:
        super().__init__([variable], name=name)
        self._sensors, self._screening = space_of(variable), screening
        self._values: dict[Indices, float] = {}

    def compute(self, design: Design) -> Evaluation:
        chosen = self._sensors.indices(design["sensors"])
        useful = self._screening.useful(chosen)
        if useful not in self._values:
            self._values[useful] = self._screening.voi(useful)
        cost = self._sensors.cost(chosen)
        return Evaluation(design=self._sensors.design(useful), voi=self._values[useful], cost=cost)
