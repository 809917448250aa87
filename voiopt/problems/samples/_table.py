"""Reads the table into arrays, in an order that does not depend on the user's."""

from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from voiopt.core import Floats, InputError, Ints
from voiopt.files import Table, check_table_input, read_table
from voiopt.problems.samples._grouping import Findings, Grouping, find_groups
from voiopt.problems.samples._schema import MAX_ROWS, MIN_ROWS, Samples, SamplesSettings
from voiopt.problems.samples._simulations import Simulations
from voiopt.problems.samples._streams import shuffle_rng, simulator_rng

# Each of the ten folds needs a few groups.
_LEAST_GROUPS = 20


class ReadTable(NamedTuple):
    """A table of simulations as it was read.

    Attributes:
        simulations: Its rows, weighted and grouped.
        findings: How they were found to depend on one another.
        notes: What was guessed while reading it.
        sources: Its columns as they were given, for the fingerprint.
    """

    simulations: Simulations
    findings: Findings
    notes: list[str]
    sources: tuple[Any, ...]


def read_simulations(settings: SamplesSettings, folder: Path) -> ReadTable:
    """Read the table, or have the user's function make it. Paths are relative to `folder`."""
    samples = settings.samples
    seed = settings.sampling.seed
    action_count = len(samples.actions)
    sensor_columns = [sensor.column or sensor.name for sensor in settings.sensors]
    names = [*samples.actions, *sensor_columns]
    table = _open_table(settings, folder, names)

    # Several sensors may read one column, which is parsed only once.
    columns = {name: table.numbers(name) for name in dict.fromkeys(names)}
    values = np.column_stack([columns[name] for name in names])
    weights = _weights(table, samples)
    labels = _group_labels(table, samples)

    order = _shuffled_order(np.column_stack([values, weights, labels]), seed)
    sources: list[Any] = list(_losses_and_quantities(values[order], samples))
    if samples.weights or samples.groups:
        sources += [weights[order], labels[order]]

    order = order[weights[order] > 0]
    if samples.groups:
        grouping = Grouping(
            rows=np.arange(len(order)),
            weights=weights[order],
            groups=labels[order],
            findings=Findings(),
        )
    else:
        grouping = find_groups(values[order], weights[order], order, action_count=action_count)
    _check_group_count(table, grouping)

    simulations = _arranged(values[order[grouping.rows]], grouping, samples, seed)
    return ReadTable(simulations, grouping.findings, table.notes, tuple(sources))


def _open_table(settings: SamplesSettings, folder: Path, names: list[str]) -> Table:
    samples = settings.samples
    source = samples.table
    if callable(source):
        rng = simulator_rng(settings.sampling.seed)
        source = check_table_input(source(rng, samples.rows))

    optional_names = filter(None, [samples.weights, samples.groups])
    table = read_table(source, folder, [*names, *optional_names], max_rows=MAX_ROWS)
    if not MIN_ROWS <= len(table) <= MAX_ROWS:
        raise InputError(
            f"{table.source} has {len(table):,} rows. Give from {MIN_ROWS} to {MAX_ROWS:,}."
        )
    return table


def _weights(table: Table, samples: Samples) -> Floats:
    if samples.weights is None:
        return np.ones(len(table))

    weights = table.numbers(samples.weights, least=0)
    count = np.count_nonzero(weights)
    if count < _LEAST_GROUPS:
        raise InputError(
            f"{table.source}: {samples.weights} is above 0 in {count} of the rows. "
            f"Give at least {_LEAST_GROUPS} rows a weight."
        )
    return weights


def _group_labels(table: Table, samples: Samples) -> Ints:
    if samples.groups is None:
        return np.zeros(len(table), dtype=int)

    texts = table.texts(samples.groups)
    if "" in texts:
        raise table.error(texts.index(""), samples.groups, "Give every row a group.")
    _, labels = np.unique(texts, return_inverse=True)
    return labels


def _check_group_count(table: Table, grouping: Grouping) -> None:
    count = len(np.unique(grouping.groups))
    if count < _LEAST_GROUPS:
        raise InputError(
            f"The rows of {table.source} fall into only {count} independent groups. "
            f"Give at least {_LEAST_GROUPS}."
        )


def _losses_and_quantities(values: Floats, samples: Samples) -> tuple[Floats, Floats]:
    outcomes, quantities = np.split(values, [len(samples.actions)], axis=1)
    return (outcomes if samples.losses else -outcomes), quantities


def _arranged(values: Floats, grouping: Grouping, samples: Samples, seed: int) -> Simulations:
    """Shuffle the groups, and put the rows of each together."""
    order = _shuffled_order(np.column_stack([values, grouping.weights]), seed)
    _, firsts, groups = np.unique(grouping.groups[order], return_index=True, return_inverse=True)
    if len(firsts) < len(order):
        # In the order of their first rows, the large groups would fill the first folds.
        by_first_row = np.argsort(np.argsort(firsts))
        groups = shuffle_rng(seed).permutation(len(firsts))[by_first_row][groups]
        order = order[np.argsort(groups, kind="stable")]

    losses, quantities = _losses_and_quantities(values[order], samples)
    return Simulations(
        losses, quantities, weights=grouping.weights[order], groups=grouping.groups[order]
    )


def _shuffled_order(values: Floats, seed: int) -> Ints:
    """Shuffle the rows from their sorted order, so that the table's own order changes nothing."""
    # `lexsort` sorts by its last key first.
    sorted_order = np.lexsort(values.T[::-1])
    return sorted_order[shuffle_rng(seed).permutation(len(values))]
