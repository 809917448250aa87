"""The problem file that `fit` writes, with comments for whoever edits it next."""

from collections.abc import Container, Mapping
from typing import Any

import tomlkit
from tomlkit.items import Item, Table

_FORMAT = 1
_PLACEHOLDER_COMMENT = "CHANGE: this is a placeholder"
_PLACEHOLDERS_HEADING = "There is a warning while a value above is still the one here."
_FIT_HEADING = "What the fit saw. Every report repeats a check that it failed."
_COMMENTS = {
    "locations": "add rows for places that were not read, with their mean",
    "transform": "the mean, sd and roughness are on this scale",
    "sd": "of the part that neighbours share",
    "roughness": "the sd of real variation that they do not share",
    "length": "over this distance, the quantity stays alike",
    "fails": '"below" or "above"',
    "failure_cost": "at each location",
    "parts": "each fails and is repaired whole, at the costs above",
    "noise": "the sd of the gauge's error",
    "lowest": "of the readings",
    "missing": "update skips these codes too",
}
_HISTORY_COMMENTS = _COMMENTS | {
    "locations": "a key that names a column has a value for each point",
    "sd": "wide, so that each point's own readings decide",
    "correlation": "only its group correlates a point with others",
    "now": "the date of the next stop",
    "horizon": "until when the limit must hold",
    "rate": "the plant's mean change in a year",
    "shared_sd": "of a group's rate about that",
    "rate_sd": "of a point's rate about its group's",
    "wander": "the sd of a year's unsteadiness at a point",
    "shared_wander": "and of that which a group has in common",
    "adaptive": "look for fast points, replacements and wrong readings",
    "least_jump": "a larger gain is a replacement or a wrong reading",
    "calibration": "the sd of the error that one visit to a group shares",
}
_CLOSING_COMMENTS = (
    "To plan where to read next, name readings that still hold:",
    "[readings]",
    'table = "readings.csv"',
)
# Comments start in this column where the setting leaves room, so that they line up.
_COMMENT_COLUMN = 34


def problem_file_text(settings: Mapping[str, Any], *, heading: str) -> str:
    """Return a fitted problem as TOML.

    Args:
        settings: The problem's keys, with the names of its tables. It has one type of sensor.
        heading: The comment on the first line.
    """
    placeholders = settings.get("placeholders", {})
    (sensor,) = settings["sensors"]
    sensor_placeholders = [key.removeprefix("sensor_") for key in placeholders]
    comments = _HISTORY_COMMENTS if "time" in settings else _COMMENTS
    if "parts" in settings["decision"]:
        comments = comments | {"failure_cost": "for each part"}
    sensors = tomlkit.aot()
    sensors.append(_commented_section(sensor, comments, sensor_placeholders))

    document = tomlkit.document()
    document.add(tomlkit.comment(heading))
    document.add("format", tomlkit.item(_FORMAT))
    document.add("kind", settings["kind"])
    for name in ("field", "time", "decision"):
        if name in settings:
            document.add(name, _commented_section(settings[name], comments, placeholders))
    document.add("sensors", sensors)
    if "readings" in settings:
        document.add("readings", _commented_section(settings["readings"], comments))
    if "search" in settings:
        document.add("search", tomlkit.item(settings["search"]))

    if placeholders:
        section = tomlkit.table()
        section.update(placeholders)
        _add_under_comment(document, "placeholders", section, _PLACEHOLDERS_HEADING)
    record = _commented_section(settings["fit"], comments)
    _add_under_comment(document, "fit", record, _FIT_HEADING)

    if "readings" not in settings:
        document.add(tomlkit.nl())
        for line in _CLOSING_COMMENTS:
            document.add(tomlkit.comment(line))
    return tomlkit.dumps(document)


def _add_under_comment(
    document: tomlkit.TOMLDocument, name: str, section: Table, comment: str
) -> None:
    document.add(tomlkit.nl())
    document.add(tomlkit.comment(comment))
    document.add(name, section)
    # No blank line is to part the section from its comment.
    section.trivia.indent = ""


def _commented_section(
    settings: Mapping[str, Any], comments: Mapping[str, str], placeholders: Container[str] = ()
) -> Table:
    section = tomlkit.table()
    for key, value in settings.items():
        item = _one_line_item(value)
        comment = _PLACEHOLDER_COMMENT if key in placeholders else comments.get(key)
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
