"""The problem file that `fit` writes, with comments for whoever edits it next."""

from collections.abc import Container, Mapping
from typing import Any

import tomlkit
from tomlkit.items import Item, Table

from voiopt.problems.field.schema import DEFAULT_MAX_SENSORS

_FORMAT = 1
_PLACEHOLDER_COMMENT = "CHANGE: this is a placeholder"
_PLACEHOLDERS_HEADING = "There is a warning while a value above is still the one here."
_COMMENTS = {
    "locations": "add rows for places that were not read, with their mean",
    "sd": "of the quantity about its mean",
    "length": "over this distance, the quantity stays alike",
    "fails": 'or "above"',
    "failure_cost": "at each location",
    "noise": "fitted: a reading's error, and any variation finer than the spacing",
}
_CLOSING_COMMENTS = (
    "To plan where to read next, name readings that still hold:",
    "[readings]",
    'table = "readings.csv"',
)
# Comments start in this column where the setting leaves room, so that they line up.
_COMMENT_COLUMN = 34


def problem_file_text(settings: Mapping[str, Any], *, heading: str, locations_file: str) -> str:
    """Return a fitted problem as TOML.

    Args:
        settings: The problem's keys, but for `field.locations`. It has one type of sensor.
        heading: The comment on the first line.
        locations_file: The name of the table of locations, which is to lie beside the file.
    """
    placeholders = settings.get("placeholders", {})
    field = {"locations": locations_file, **settings["field"]}
    (sensor,) = settings["sensors"]
    sensors = tomlkit.aot()
    sensors.append(_commented_section(sensor, placeholders, prefix="sensor_"))

    document = tomlkit.document()
    document.add(tomlkit.comment(heading))
    document.add("format", tomlkit.item(_FORMAT))
    document.add("kind", settings["kind"])
    document.add("field", _commented_section(field, placeholders))
    document.add("decision", _commented_section(settings["decision"], placeholders))
    document.add("sensors", sensors)

    if placeholders:
        document.add(tomlkit.nl())
        document.add(tomlkit.comment(_PLACEHOLDERS_HEADING))
        section = tomlkit.table()
        section.update(placeholders)
        document.add("placeholders", section)
        # No blank line is to part the section from its comment.
        section.trivia.indent = ""
    document.add("search", tomlkit.item({"max_sensors": DEFAULT_MAX_SENSORS}))

    document.add(tomlkit.nl())
    for line in _CLOSING_COMMENTS:
        document.add(tomlkit.comment(line))
    return tomlkit.dumps(document)


def _commented_section(
    settings: Mapping[str, Any],
    placeholders: Container[str],
    prefix: str = "",
) -> Table:
    """Return a section. Among the `placeholders`, its keys have `prefix` before them."""
    section = tomlkit.table()
    for key, value in settings.items():
        item = _one_line_item(value)
        is_placeholder = prefix + key in placeholders
        comment = _PLACEHOLDER_COMMENT if is_placeholder else _COMMENTS.get(key)
        if comment:
            width = len(f"{key} = {item.as_string()}")
            item.comment(comment)
            item.trivia.comment_ws = "  ".ljust(_COMMENT_COLUMN - width)
        section.add(key, item)
    return section


def _one_line_item(value: Any) -> Item:
    if not isinstance(value, dict):
        return tomlkit.item(value)
    table = tomlkit.inline_table()
    table.update(value)
    return table
