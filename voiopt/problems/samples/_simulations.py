"""The table as arrays, in an order and on scales that do not depend on the user's."""

import zlib
from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise
from pathlib import Path

import numpy as np
from scipy.special import ndtri

from voiopt.core import Floats, InputError, Ints
from voiopt.files import check_table_input, read_table
from voiopt.problems.samples._schema import MAX_ROWS, MIN_ROWS, SamplesSettings

FOLDS = 10


class Simulations:
    """N shuffled rows of the losses of A actions, and of what J sensors would read.

    Attributes:
        losses: Shape (N, A).
        quantities: What each sensor reads, before its noise; shape (N, J).
        prior_action: The action of least mean loss.
        regrets: Each other action's loss beyond the prior action's, shape (N, A - 1).
    """

    def __init__(self, settings: SamplesSettings, folder: Path) -> None:
        given, self._sensors, self._seed = (
            settings.samples,
            settings.sensors,
            settings.sampling.seed,
        )
        source = given.table
        if callable(source):
            source = check_table_input(source(np.random.default_rng([self._seed, 0]), given.rows))
        names = [*given.actions, *(sensor.column or sensor.name for sensor in self._sensors)]
        table = read_table(source, folder, names)
        if not MIN_ROWS <= len(table) <= MAX_ROWS:
            raise InputError(
                f"{table.source} has {len(table):,} rows. Give from {MIN_ROWS} to {MAX_ROWS:,}."
            )
        self.notes = table.notes
        columns = {name: table.numbers(name) for name in names}
        values = np.column_stack([columns[name] for name in names])
        shuffle = np.random.default_rng([self._seed, 1]).permutation(len(values))
        values = values[np.lexsort(values.T[::-1])][shuffle]
        losses, self.quantities = np.split(values, [len(given.actions)], axis=1)
        self.losses = losses if given.losses else -losses
        self.prior_action = int(self.losses.mean(axis=0).argmin())
        self.regrets = np.delete(
            self.losses - self.losses[:, [self.prior_action]], self.prior_action, 1
        )
        self._scores: dict[tuple[int, int | None], Floats] = {}

    def __len__(self) -> int:
        return len(self.losses)

    @cached_property
    def folds(self) -> list[slice]:
        edges = np.linspace(0, len(self), FOLDS + 1).astype(int)
        return [slice(*ends) for ends in pairwise(edges)]

    @cached_property
    def perfect_gains(self) -> Floats:
        """What knowing the row would save, shape (N,)."""
        return np.maximum(-self.regrets.min(axis=1), 0)

    @property
    def telling_rows(self) -> int:
        """How many rows call for another action than most rows do, such as the failures."""
        return len(self) - int(np.bincount(self.losses.argmin(axis=1)).max())

    def gains(self, predicted: Floats, rows: slice = slice(None)) -> Floats:
        """Return what acting on predicted regrets, (n, A - 1), saves in each of `rows`."""
        chosen = np.take_along_axis(self.regrets[rows], predicted.argmin(axis=1)[:, None], axis=1)
        return np.where(predicted.min(axis=1) < 0, -chosen[:, 0], 0.0)

    def is_noisy(self, sensors: Sequence[int]) -> bool:
        return any(self._sensors[sensor].noise for sensor in sensors)

    def readings(self, sensors: Sequence[int], draw: int | None) -> Floats:
        """Return normal scores of the readings' ranks, shape (N, len(sensors)).

        `draw` numbers the added noise, of which an odd draw mirrors the one before. None adds none.
        """
        return np.column_stack([self._reading(sensor, draw) for sensor in sensors])

    def _reading(self, number: int, draw: int | None) -> Floats:
        sensor = self._sensors[number]
        key = number, draw if sensor.noise else None
        if key not in self._scores:
            values = self.quantities[:, number]
            if draw is not None and sensor.noise:
                rng = np.random.default_rng(
                    [self._seed, 2, zlib.crc32(sensor.name.encode()), draw // 2]
                )
                values = values + (-1) ** draw * sensor.noise * rng.standard_normal(len(values))
            _, levels, counts = np.unique(values, return_inverse=True, return_counts=True)
            self._scores[key] = _normal_scores(counts)[levels]
        return self._scores[key]


def _normal_scores(counts: Ints) -> Floats:
    return ndtri((np.cumsum(counts) - counts / 2) / counts.sum())
