"""The candidate sensors that a problem file describes: each type at each of its locations."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from voiopt.core import Bools, Floats, InputError, Ints, Subset, nearest, shown
from voiopt.files import Table, numbers_in
from voiopt.problems.field.inputs._correlation import read_correlation
from voiopt.problems.field.inputs._location_table import MAX_LOCATIONS
from voiopt.problems.field.model import (
    Belief,
    Correlation,
    FullCorrelation,
    GroupCorrelation,
    Sensors,
    Source,
    typed_id,
)
from voiopt.problems.field.schema import FieldSettings, SensorType


@dataclass(frozen=True)
class _Candidates:
    """Which type stands at which location, for each of M candidates.

    Attributes:
        table: The table of locations, in which a setting may name a column.
        locations: Each candidate's row of the table, shape (M,).
        types: The position of each candidate's type, shape (M,).
    """

    table: Table
    locations: Ints
    types: Ints

    def pick(self, columns: Sequence[Floats]) -> Floats:
        """Return each candidate's value, shape (M,), from a column of N for each type."""
        return np.column_stack(columns)[self.locations, self.types]

    def look_up(self, settings: Sequence[float | str], least: float = -np.inf) -> Floats:
        """Return each candidate's value, from a number or a column's name for each type."""
        columns = []
        for setting in settings:
            if isinstance(setting, str):
                columns.append(self.table.numbers(setting, least))
            else:
                columns.append(np.full(len(self.table), setting))
        return self.pick(columns)


def read_sensors(settings: FieldSettings, table: Table, prior: Belief, limit: Floats) -> Sensors:
    """Return the candidates, ordered by location and then by type.

    Under a transform, their errors are converted by its slope at `limit`, shape (N,), since the
    readings near the limit are the ones that decide.
    """
    types = settings.sensors
    correlations = _quantity_correlations(settings, prior)
    _check_types(types, table)
    candidates = _offered(types, table, prior.locations.ids)

    gains = _gains(settings, candidates)
    unit_gains = gains[settings.field.name]
    field_gains = unit_gains / prior.transform.slope(limit)[candidates.locations]
    field = Source(field_gains * prior.sd[candidates.locations], prior.correlation)

    offsets = np.zeros(len(field_gains))
    feels_others = np.zeros(len(field_gains), dtype=bool)
    disturbances = []
    for quantity in settings.quantities:
        gain = gains[quantity.name]
        offsets += gain * quantity.mean
        feels_others |= gain * quantity.sd != 0
        disturbances.append(Source(gain * quantity.sd, correlations[quantity.name]))
    disturbances += _calibration_errors(settings, candidates, prior)

    costs = _costs(types, candidates)
    noise = candidates.pick([_error_sd(sensor, sensor.noise, table, prior) for sensor in types])
    if len(costs) > MAX_LOCATIONS:
        raise InputError(
            f"There are {len(costs):,} candidate sensors, and the limit is "
            f"{MAX_LOCATIONS:,}. Offer fewer, with sensors.locations."
        )

    return Sensors(
        ids=_candidate_ids(types, candidates, prior.locations.ids),
        locations=candidates.locations,
        types=candidates.types,
        unit_gains=unit_gains,
        gains=field_gains,
        feels_others=feels_others,
        offsets=offsets,
        field=field,
        disturbances=disturbances,
        noise=noise,
        costs=costs,
    )


def _quantity_correlations(settings: FieldSettings, prior: Belief) -> dict[str, Correlation]:
    """Return the correlation of each quantity other than the field, by name."""
    correlations: dict[str, Correlation] = {}
    for number, quantity in enumerate(settings.quantities, start=1):
        key = f"quantities[{number}]"
        name = quantity.name
        if name == settings.field.name or name in correlations:
            raise InputError(f"{key}.name is {shown(name)}. Name each once.")
        correlations[name] = read_correlation(key, quantity, prior.locations, settings.field.wrap)
    return correlations


def _check_types(types: list[SensorType], table: Table) -> None:
    names = [sensor.name for sensor in types]
    if len(set(names)) < len(names):
        raise InputError(f"sensors has the names {names}. Name each once.")
    if len(types) > 1 and "cost" in table:
        raise InputError(
            f"{table.source} has a column 'cost', and there are {len(types)} types of sensor. "
            "Rename it 'access_cost' to add it to each, or name a column in each type's cost."
        )


def _offered(types: list[SensorType], table: Table, location_ids: list[str]) -> _Candidates:
    columns = []
    for number, sensor in enumerate(types, start=1):
        try:
            columns.append(_may_go(sensor, location_ids))
        except InputError as error:
            raise InputError(f"sensors[{number}].{error}") from None

    rows, type_positions = np.nonzero(np.column_stack(columns))
    return _Candidates(table, locations=rows, types=type_positions)


def _may_go(sensor: SensorType, location_ids: list[str]) -> Bools:
    """Return where a type of sensor may go, shape (N,)."""
    if sensor.locations is None:
        return np.ones(len(location_ids), dtype=bool)
    allowed = Subset("locations", location_ids).check(sensor.locations)
    return np.isin(location_ids, allowed)


def _candidate_ids(
    types: list[SensorType],
    candidates: _Candidates,
    location_ids: list[str],
) -> list[str]:
    ids = [location_ids[row] for row in candidates.locations]
    if len(types) == 1:
        return ids
    return [
        typed_id(location, types[position].name)
        for location, position in zip(ids, candidates.types, strict=True)
    ]


def _gains(settings: FieldSettings, candidates: _Candidates) -> dict[str, Floats]:
    """Return, by name, each reading's change per unit of the field and of each other quantity."""
    field_name = settings.field.name
    names = [field_name, *(quantity.name for quantity in settings.quantities)]
    reads_by_type = [sensor.reads or {field_name: 1.0} for sensor in settings.sensors]

    for number, reads in enumerate(reads_by_type, start=1):
        for name in reads:
            if name not in names:
                hint = nearest(name, names)
                raise InputError(f"sensors[{number}].reads has {shown(name)}. {hint}")

    gains = {}
    for name in names:
        by_type = [reads.get(name, 0.0) for reads in reads_by_type]
        gains[name] = candidates.look_up(by_type)
    return gains


def _calibration_errors(
    settings: FieldSettings, candidates: _Candidates, prior: Belief
) -> list[Source]:
    """Return a source for each type whose sensors share an error."""
    # Over time, each visit to a group is calibrated anew.
    by_group = GroupCorrelation(prior.locations.group_numbers)
    correlation = FullCorrelation() if settings.time is None else by_group

    sources = []
    for position, sensor in enumerate(settings.sensors):
        if sensor.calibration:
            by_location = _error_sd(sensor, sensor.calibration, candidates.table, prior)
            sd = np.where(candidates.types == position, by_location[candidates.locations], 0.0)
            sources.append(Source(sd, correlation))
    return sources


def _costs(types: list[SensorType], candidates: _Candidates) -> Floats:
    table = candidates.table
    by_type: list[float | str] = []
    for number, sensor in enumerate(types, start=1):
        if "cost" in table:
            by_type.append("cost")
        elif sensor.cost is None:
            raise InputError(f"sensors[{number}].cost is missing. Add it.")
        else:
            by_type.append(sensor.cost or 0.0)

    costs = candidates.look_up(by_type, least=0)
    if "access_cost" in table:
        costs += table.numbers("access_cost", least=0)[candidates.locations]
    return costs


def _error_sd(sensor: SensorType, setting: float | str, table: Table, prior: Belief) -> Floats:
    """Return the sd of one of a type's errors at each location, shape (N,)."""
    if not isinstance(setting, str):
        return np.full(len(table), setting)
    # A sensor with `reads` has a unit of its own.
    if sensor.reads:
        return table.numbers(setting, least=0)
    return numbers_in(table, setting, prior.unit, "field.unit", least=0)
