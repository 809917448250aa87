"""Names the readings that are past their limit, whatever the advice is."""

from typing import Any

from voiopt.core import Section, TextTable
from voiopt.core.text import count_of
from voiopt.problems.field.readings import Assessment

Record = dict[str, Any]


def past_limit_records(assessment: Assessment) -> list[Record]:
    """Return each such reading's `id`, `value`, `limit`, `action` and `failure_probability`."""
    model = assessment.posterior.model
    readings = assessment.posterior.readings
    records = []
    for reading in assessment.past_limit.tolist():
        sensor = readings.sensors[reading]
        location = model.sensors.locations[sensor]
        record = {
            "id": model.sensors.ids[sensor],
            "value": float(readings.values[reading]),
            "limit": float(model.loss.limit[location]),
            "action": "repair" if assessment.actions.repairs[location] else "leave",
            "failure_probability": float(assessment.failure_probability[location]),
        }
        records.append(record)
    return records


def past_limit_notes(records: list[Record]) -> list[str]:
    """Name them all. Those that are left come first, since they need a second look."""
    left = [record for record in records if record["action"] == "leave"]
    repaired = [record for record in records if record["action"] == "repair"]
    notes = []
    if left:
        notes.append(
            f"Past the limit, and yet left: {_listed(left)}. The model puts that down to the "
            "gauge's error, or finds the repair dearer than the risk. Read again before you leave "
            "one, and check the noise and field.roughness."
        )
    if repaired:
        notes.append(f"Past the limit, and to be repaired: {_listed(repaired)}.")
    return notes


def past_limit_summary(records: list[Record]) -> str:
    """Return a sentence to follow the advice, or "" if every such reading is repaired."""
    left_count = sum(record["action"] == "leave" for record in records)
    if not left_count:
        return ""
    return f" This leaves {count_of(left_count, 'reading')} past the limit; see the note."


def past_limit_sections(records: list[Record]) -> list[Section]:
    """Return a table of them, if there are any."""
    if not records:
        return []
    rows = [
        [
            record["id"],
            f"{record['value']:.10g}",
            f"{record['limit']:.10g}",
            record["action"],
            f"{record['failure_probability']:.3g}",
        ]
        for record in records
    ]
    table = TextTable(["Location", "Reading", "Limit", "Action", "Failure probability"], rows)
    return [Section("Readings past the limit", table=table)]


def _listed(records: list[Record]) -> str:
    return ", ".join(f"{record['id']} ({record['value']:.10g})" for record in records)
