"""Gathers a table's rows into groups that are independent of one another."""

from dataclasses import dataclass, replace

import numpy as np

from voiopt.core import Floats, Ints
from voiopt.problems.samples._chains import chain_order, memory
from voiopt.problems.samples._clumps import LEAST_CLUMPS
from voiopt.problems.samples._copies import (
    families,
    first_equal_rows,
    is_regular,
    near_copies,
    shared_values,
    ties_are_copies,
)
from voiopt.problems.samples._schema import MAX_ROWS

# A block of a chain is this many times its memory, so that its two ends matter little.
_MEMORIES_PER_BLOCK = 4
# Errors need this many blocks, even if they are then too short.
_LEAST_BLOCKS = 30
# A reading with this many uneven levels looks like a continuous one that was resampled.
_LEAST_SUSPECT_LEVELS = 6


@dataclass(frozen=True, kw_only=True)
class Findings:
    """How the rows of a table were found to depend on one another.

    Attributes:
        copy_count: How many rows were merged with an equal one.
        family_count: The number of groups of rows that are nearly or partly equal, or else 0.
        block_count: The number of blocks that a chain was cut into, or else 0.
        is_short_chain: Whether those blocks are too short to be independent.
        suspect_count: The number of distinct rows, if too few to tell copies from levels, or 0.
    """

    copy_count: int = 0
    family_count: int = 0
    block_count: int = 0
    is_short_chain: bool = False
    suspect_count: int = 0


@dataclass(frozen=True, kw_only=True)
class Grouping:
    """The n rows to use.

    Attributes:
        rows: Their positions in the table, shape (n,).
        weights: Their weights, with those of their copies, shape (n,).
        groups: A label for each, which rows that depend on one another share; shape (n,).
        findings: What was found.
    """

    rows: Ints
    weights: Floats
    groups: Ints
    findings: Findings


def find_groups(values: Floats, weights: Floats, places: Ints, *, action_count: int) -> Grouping:
    """Merge the copies, join the near copies, and cut a chain into blocks.

    Args:
        values: The actions' columns and then the sensors', shape (N, A + J), in a random order.
        weights: Each row's weight, above 0.
        places: Where each row stood in the user's table.
        action_count: A.
    """
    in_table_order = np.argsort(places)
    chain = in_table_order[chain_order(values[in_table_order])]
    times = np.argsort(chain)

    grouping = _without_copies(values, weights, action_count)
    if grouping.findings.copy_count:
        # A merged row stands where the first of its copies did.
        np.minimum.at(times, first_equal_rows(values), times.copy())
    elif _counts_discrete_rows(values, weights, action_count):
        rows = np.repeat(grouping.rows, weights.astype(int))
        return _ungrouped(rows, np.ones(len(rows)), Findings())

    kept = values[grouping.rows]
    grouping = _with_families(grouping, kept, action_count)
    return _with_blocks(grouping, kept, times[grouping.rows])


def _ungrouped(rows: Ints, weights: Floats, findings: Findings) -> Grouping:
    return Grouping(rows=rows, weights=weights, groups=np.arange(len(rows)), findings=findings)


def _without_copies(values: Floats, weights: Floats, action_count: int) -> Grouping:
    quantities = values[:, action_count:]
    firsts = first_equal_rows(values)
    rows = np.unique(firsts)
    if ties_are_copies(values, quantities, firsts):
        merged_weights = np.bincount(firsts, weights)[rows].astype(float)
        return _ungrouped(rows, merged_weights, Findings(copy_count=len(values) - len(rows)))

    is_suspect = len(rows) < 2 * LEAST_CLUMPS and any(map(_looks_continuous, quantities.T))
    findings = Findings(suspect_count=len(rows) if is_suspect else 0)
    return _ungrouped(np.arange(len(values)), weights, findings)


def _looks_continuous(column: Floats) -> bool:
    return len(np.unique(column)) >= _LEAST_SUSPECT_LEVELS and not is_regular(column)


def _counts_discrete_rows(values: Floats, weights: Floats, action_count: int) -> bool:
    """Return whether the weights count how often each row of a discrete model was drawn."""
    if (weights % 1).any() or weights.max() > MAX_ROWS:
        return False
    if not len(values) < weights.sum() <= MAX_ROWS:
        return False
    if len(np.unique(first_equal_rows(values))) < len(values):
        return False
    if not all(map(is_regular, values[:, action_count:].T)):
        return False
    repeated = np.repeat(values, weights.astype(int), axis=0)
    return not ties_are_copies(repeated, repeated[:, action_count:], first_equal_rows(repeated))


def _with_families(grouping: Grouping, values: Floats, action_count: int) -> Grouping:
    quantities = values[:, action_count:]
    links = shared_values(values, quantities)
    near = near_copies(values, quantities)
    if near is not None:
        links.append(near)
    if not links:
        return grouping

    groups = families(links)
    findings = replace(grouping.findings, family_count=len(np.unique(groups)))
    return replace(grouping, groups=groups, findings=findings)


def _with_blocks(grouping: Grouping, values: Floats, times: Ints) -> Grouping:
    """Follow the chain from group to group, each in the place of its first row."""
    in_time = np.argsort(times)
    _, firsts = np.unique(grouping.groups[in_time], return_index=True)
    leaders = in_time[np.sort(firsts)]
    lag = memory(values[leaders])
    if not lag:
        return grouping

    longest = max(len(leaders) // _LEAST_BLOCKS, 1)
    block_count = len(leaders) // min(_MEMORIES_PER_BLOCK * lag, longest)
    block_of = np.zeros(grouping.groups.max() + 1, dtype=int)
    block_of[grouping.groups[leaders]] = np.arange(len(leaders)) * block_count // len(leaders)

    findings = replace(grouping.findings, block_count=block_count, is_short_chain=lag > longest)
    return replace(grouping, groups=block_of[grouping.groups], findings=findings)
