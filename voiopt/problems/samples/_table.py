"""Reads the table into arrays, in an order that does not depend on the user's."""

from pathlib import Path

import numpy as np

from voiopt.core import Floats, InputError
from voiopt.files import Table, check_table_input, read_table
from voiopt.problems.samples._schema import MAX_ROWS, MIN_ROWS, SamplesSettings
from voiopt.problems.samples._simulations import Simulations
from voiopt.problems.samples._streams import shuffle_rng, simulator_rng


def read_simulations(settings: SamplesSettings, folder: Path) -> Simulations:
    """Read the table, or have the user's function make it. Paths are relative to `folder`."""
    actions = settings.samples.actions
    sensor_columns = [sensor.column or sensor.name for sensor in settings.sensors]
    names = [*actions, *sensor_columns]
    table = _open_table(settings, folder, names)

    # Several sensors may read one column, which is parsed only once.
    columns = {name: table.numbers(name) for name in dict.fromkeys(names)}
    values = np.column_stack([columns[name] for name in names])
    values = _shuffled(values, settings.sampling.seed)

    outcomes, quantities = np.split(values, [len(actions)], axis=1)
    losses = outcomes if settings.samples.losses else -outcomes
    return Simulations(losses, quantities, notes=table.notes)


def _open_table(settings: SamplesSettings, folder: Path, names: list[str]) -> Table:
    source = settings.samples.table
    if callable(source):
        rng = simulator_rng(settings.sampling.seed)
        source = check_table_input(source(rng, settings.samples.rows))

    table = read_table(source, folder, names, max_rows=MAX_ROWS)
    if not MIN_ROWS <= len(table) <= MAX_ROWS:
        raise InputError(
            f"{table.source} has {len(table):,} rows. Give from {MIN_ROWS} to {MAX_ROWS:,}."
        )
    return table


def _shuffled(values: Floats, seed: int) -> Floats:
    """Shuffle the rows from their sorted order, so that the table's own order changes nothing."""
    # `lexsort` sorts by its last key first.
    sorted_order = np.lexsort(values.T[::-1])
    shuffle = shuffle_rng(seed).permutation(len(values))
    return values[sorted_order][shuffle]
