"""A field whose blocks, such as the circuits of a plant, are independent of one another."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from voiopt.core import Floats, Ints
from voiopt.problems.field.model._joint import JointGaussian, Layout


class Block(NamedTuple):
    """One block.

    Attributes:
        locations: Its locations among the field's, rising.
        candidates: Its candidates among the field's, rising.
        joint: The block as a field of its own.
    """

    locations: Ints
    candidates: Ints
    joint: JointGaussian


def rows_by_number(numbers: Ints, count: int) -> list[Ints]:
    """Return, for each number from 0 to `count` − 1, the rising rows that hold it."""
    order = np.argsort(numbers, kind="stable")
    ends = np.searchsorted(numbers[order], np.arange(1, count))
    return np.split(order, ends)


@dataclass(frozen=True)
class BlockedJoint(JointGaussian):
    """A joint Gaussian whose work grows with the number of blocks, and not with its square.

    Attributes:
        block_numbers: The block of each location, counted from 0; shape (N,).
    """

    block_numbers: Ints

    @cached_property
    def blocks(self) -> list[Block]:
        count = int(self.block_numbers.max()) + 1
        all_locations = rows_by_number(self.block_numbers, count)
        all_candidates = rows_by_number(self.block_numbers[self.sensors.locations], count)

        blocks = []
        for locations, candidates in zip(all_locations, all_candidates, strict=True):
            belief = self.belief.select(locations)
            sensors = self.sensors.select(candidates, locations)
            blocks.append(Block(locations, candidates, JointGaussian(belief, sensors)))
        return blocks

    def explained_shares(self, layouts: Sequence[Layout]) -> Floats:
        is_chosen = np.zeros((len(layouts), len(self.sensors)), dtype=bool)
        for row, layout in zip(is_chosen, layouts, strict=True):
            row[list(layout)] = True

        shares = np.zeros((len(layouts), len(self.belief.locations)))
        for block in self.blocks:
            within = is_chosen[:, block.candidates]
            if not within.any():
                continue
            # Layouts of a whole plant often agree within one block.
            keys = [tuple(np.flatnonzero(row).tolist()) for row in within]
            place_of = {key: place for place, key in enumerate(dict.fromkeys(keys))}
            distinct = block.joint.explained_shares(list(place_of))
            shares[:, block.locations] = distinct[[place_of[key] for key in keys]]
        return shares
