"""The candidate sensors: what each reads and costs, and where they may go."""

from dataclasses import dataclass

import numpy as np

from voiopt.core import Floats, InputError, Ints, Subset, nearest, shown
from voiopt.files import Table, numbers_in
from voiopt.problems.field._correlation import Correlation, embed
from voiopt.problems.field._schema import FieldSettings, Sensor

SEPARATOR = ":"
_MOST_CONFLICTS = 5_000_000


@dataclass(frozen=True)
class Candidates:
    """M candidates. Each reads the field, some other quantities, and its own noise.

    Attributes:
        places, types: Each one's location and type of sensor, shape (M,).
        sources: For the field and then each other quantity: the standard deviation that it adds
            to each reading, with its sign, shape (M,), and its correlation between locations.
        offsets: What the other quantities' means add to each reading, shape (M,).
        gains: The reading's change per unit of the field, shape (M,).
    """

    ids: list[str]
    places: Ints
    types: Ints
    sources: list[tuple[Floats, Correlation]]
    gains: Floats
    offsets: Floats
    noise: Floats
    costs: Floats


def read_candidates(
    settings: FieldSettings,
    table: Table,
    quantities: dict[str, tuple[Floats, Floats, Correlation]],
    unit: str,
) -> Candidates:
    """Return a candidate for each type at each of its locations.

    `quantities` holds each quantity's mean and sd by location, and its correlation; the field
    first. `unit` is the field's.
    """
    ids, sensors = table.ids("id"), settings.sensors
    if len({sensor.name for sensor in sensors}) < len(sensors):
        raise InputError(f"sensors has the names {[s.name for s in sensors]}. Name each once.")
    if len(sensors) > 1 and "cost" in table:
        raise InputError(
            f"{table.source} has a column 'cost', and there are {len(sensors)} types of sensor. "
            "Rename it 'access_cost' to add it to each, or name a column in each type's cost."
        )
    offered = np.column_stack([_offered(sensor, at, ids) for at, sensor in enumerate(sensors)])
    places, types = np.nonzero(offered)

    def by_candidate(values: list[float | str], least: float = -np.inf) -> Floats:
        columns = [
            table.numbers(value, least) if isinstance(value, str) else np.full(len(ids), value)
            for value in values
        ]
        return np.column_stack(columns)[places, types]

    reads = [sensor.reads or {settings.field.name: 1.0} for sensor in sensors]
    for at, each in enumerate(reads, start=1):
        for name in set(each) - set(quantities):
            raise InputError(f"sensors[{at}].reads has {shown(name)}. {nearest(name, quantities)}")
    gains = [by_candidate([each.get(name, 0.0) for each in reads]) for name in quantities]
    described = list(zip(gains, quantities.values(), strict=True))
    sources = [(gain * sd[places], correlation) for gain, (_, sd, correlation) in described]
    sources += [
        (sensor.calibration * (types == at), Correlation())
        for at, sensor in enumerate(sensors)
        if sensor.calibration
    ]
    for at, sensor in enumerate(sensors, start=1):
        if sensor.cost is None and "cost" not in table:
            raise InputError(f"sensors[{at}].cost is missing. Add it.")
    costs = by_candidate(["cost" if "cost" in table else each.cost or 0.0 for each in sensors], 0)
    if "access_cost" in table:
        costs += table.numbers("access_cost", 0)[places]
    suffixes = [SEPARATOR + sensor.name if len(sensors) > 1 else "" for sensor in sensors]
    return Candidates(
        ids=[ids[place] + suffixes[kind] for place, kind in zip(places, types, strict=True)],
        places=places,
        types=types,
        sources=sources,
        gains=gains[0],
        offsets=sum((gain * mean[places] for gain, (mean, _, _) in described[1:]), 0 * costs),
        noise=np.column_stack([_noise(each, table, unit) for each in sensors])[places, types],
        costs=costs,
    )


def _noise(sensor: Sensor, table: Table, unit: str) -> Floats:
    if not isinstance(sensor.noise, str):
        return np.full(len(table), sensor.noise)
    # A sensor with `reads` has a unit of its own.
    if sensor.reads:
        return table.numbers(sensor.noise, 0)
    return numbers_in(table, sensor.noise, unit, "field.unit", 0)


def _offered(sensor: Sensor, number: int, ids: list[str]) -> np.ndarray:
    if sensor.locations is None:
        return np.ones(len(ids), dtype=bool)
    try:
        return np.isin(ids, Subset("locations", ids).check(sensor.locations))
    except InputError as error:
        raise InputError(f"sensors[{number + 1}].{error}") from None


def resolve(
    names: list[str], key: str, candidates: Candidates, ids: list[str], one: bool
) -> list[str]:
    """Return the candidates that `names` stand for. A location stands for every type there.

    With `one`, a location that has several types is an error.
    """
    known, rows, resolved = set(candidates.ids), {name: row for row, name in enumerate(ids)}, []
    for name in names:
        if name in known:
            resolved.append(name)
            continue
        if name not in rows:
            hint = nearest(name, [*candidates.ids, *ids])
            raise InputError(f"{key} holds the unknown id {shown(name)}. {hint}")
        there = [candidates.ids[at] for at in np.flatnonzero(candidates.places == rows[name])]
        if one and len(there) != 1:
            raise InputError(f"{key} holds {shown(name)}. Name a type too. {nearest('', there)}")
        resolved += there
    return resolved


def sensor_variable(
    settings: FieldSettings, candidates: Candidates, ids: list[str], coordinates: dict[str, Floats]
) -> Subset:
    """Return the design variable, with the file's limits."""
    search, conflicts = settings.search, {}
    if len(settings.sensors) > 1:
        conflicts["one_per_location"] = _pairs_within(candidates.places[:, None], 0.5)
    if search.min_spacing:
        points = embed(coordinates, dict.fromkeys(coordinates, 1.0), settings.field.wrap)
        conflicts["min_spacing"] = _pairs_within(points[candidates.places], search.min_spacing)
    return Subset(
        "sensors",
        candidates.ids,
        search.max_sensors,
        required=resolve(search.required, "search.required", candidates, ids, one=True),
        forbidden=sorted(
            set(resolve(search.forbidden, "search.forbidden", candidates, ids, False))
        ),
        costs=candidates.costs,
        budget=search.budget,
        _conflicts=conflicts,
    )


def _pairs_within(points: np.ndarray, distance: float) -> Ints:
    from scipy.spatial import KDTree

    tree, reach = KDTree(points), distance * (1 - 1e-9)
    if tree.count_neighbors(tree, reach) > 2 * _MOST_CONFLICTS:
        raise InputError(
            f"search.min_spacing is {distance:g}, which rules out over {_MOST_CONFLICTS:,} pairs. "
            "Offer fewer locations, with sensors.locations."
        )
    return tree.query_pairs(reach, output_type="ndarray")
