"""The rows of plan.csv for a field without a history."""

from typing import Any

from voiopt.files import PLAN_MARK
from voiopt.problems.field.model import FieldModel
from voiopt.problems.field.schema import FieldSettings


def plan_rows(
    model: FieldModel, settings: FieldSettings, losses: dict[int, float]
) -> list[dict[str, Any]]:
    """Return a row for each chosen sensor. `losses` has what the plan loses without each."""
    sensors = model.sensors
    locations = model.locations
    probabilities = model.failure_probability

    rows = []
    for sensor, loss in sorted(losses.items()):
        location = sensors.locations[sensor]
        row: dict[str, Any] = {"id": sensors.ids[sensor]}
        if locations.groups:
            row["group"] = locations.groups[location]
        row |= {axis: float(values[location]) for axis, values in locations.coordinates.items()}
        row["type"] = settings.sensors[sensors.types[sensor]].name
        row["failure_probability"] = float(probabilities[location])
        row["cost"] = float(sensors.costs[sensor])
        row[PLAN_MARK] = loss
        rows.append(row)
    return rows
