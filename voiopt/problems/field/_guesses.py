"""The inputs of a field that people guess. Any of them may be a column of the table."""

from functools import cached_property
from typing import Any

from voiopt.core import Guesses, InputError, KeyPath, Recipe, path_of, value_at
from voiopt.files import Table, column_key, header_unit
from voiopt.problems.common import KeyGuesses
from voiopt.problems.field._given import FieldInputs
from voiopt.problems.field.inputs import read_location_table
from voiopt.problems.field.schema import AXES, FieldSettings

_TABLE = "field.locations"
_USUAL = (
    "decision.failure_cost",
    "decision.repair_cost",
    "sensors.*.cost",
    f"{_TABLE}.access_cost",
    "sensors.*.noise",
    "sensors.*.calibration",
    "field.sd",
    "field.covariance",
    "field.length",
    "field.roughness",
    "field.shared_sd",
    "quantities.*.sd",
    "quantities.*.length",
    "time.rate",
    "time.rate_sd",
    "time.length",
    "time.shared_sd",
    "time.wander",
    "time.shared_wander",
)
# By section, the keys over which a column of the same name wins.
_COLUMN_WINS = {
    "field": ("mean", "sd"),
    "decision": ("limit", "failure_cost", "repair_cost"),
    "sensors": ("cost",),
    "time": ("rate", "rate_sd", "shared_sd", "wander", "shared_wander", "least_jump"),
}
# By section, the keys whose value may be the name of a column.
_MAY_NAME_A_COLUMN = {
    "field": ("roughness",),
    "sensors": ("noise", "cost", "calibration"),
    "time": _COLUMN_WINS["time"],
}
# A column that serves several keys is copied under this name, so that only one of them changes.
_SCALED_COPY = "scaled input"


def guesses_of(inputs: FieldInputs) -> Guesses:
    """Return the guesses of the problem that was made from `inputs`."""
    return _FieldGuesses(inputs.settings)


class _FieldGuesses(KeyGuesses):
    def __init__(self, settings: FieldSettings) -> None:
        super().__init__(_USUAL)
        self._settings = settings
        self._table_read: Table | None = None

    def scaled(self, recipe: Recipe, key: str, factor: float) -> dict[str, Any]:
        if key == "field.covariance":
            raise InputError("It is a matrix. Give a scaled one with --set or problem.replace.")
        if key.startswith(f"{_TABLE}."):
            return self._column_scaled(recipe, key.removeprefix(f"{_TABLE}."), factor)

        path = path_of(recipe.stated, key)
        column = self._column_of(recipe, path)
        if column is None:
            return super().scaled(recipe, key, factor)

        users = [self._column_of(recipe, other) for other in self._paths_with_columns]
        if [column_key(user) for user in users if user].count(column_key(column)) == 1:
            return self._column_scaled(recipe, column, factor)

        if self._winning_column(recipe, path):
            raise InputError(f"Its column {column!r} serves another key too. Give each its own.")
        table = self._table(recipe)
        columns = self._columns(recipe)
        columns[_header(_SCALED_COPY, table.unit(column))] = factor * table.numbers(column)
        return {_TABLE: columns, key: _SCALED_COPY}

    def check_in_use(self, recipe: Recipe, paths: list[KeyPath]) -> None:
        for path in self._paths_with_columns:
            is_touched = any(path[: len(other)] == other[: len(path)] for other in paths)
            if not is_touched or value_at(recipe.given, path) is None:
                continue
            column = self._winning_column(recipe, path)
            named = value_at(recipe.given, path)
            if column and not (isinstance(named, str) and column_key(named) == column):
                raise InputError(
                    f"{'.'.join(map(str, path))} would have no effect, since the column "
                    f"{column!r} of {self._table(recipe).source} wins over it. Change or remove "
                    "that column."
                )

    def _is_in_use(self, recipe: Recipe, key: str) -> bool:
        if key.startswith(f"{_TABLE}."):
            return key.removeprefix(f"{_TABLE}.") in self._table(recipe)
        has_column = self._column_of(recipe, path_of(recipe.stated, key)) is not None
        return has_column or super()._is_in_use(recipe, key)

    @cached_property
    def _paths_with_columns(self) -> list[KeyPath]:
        """The keys of this problem whose values may come from a column."""
        sections: list[KeyPath] = [("field",), ("decision",)]
        sections += [("sensors", position) for position in range(len(self._settings.sensors))]
        if self._settings.time is not None:
            sections.append(("time",))

        paths = []
        for section in sections:
            name = str(section[0])
            keys = dict.fromkeys((*_COLUMN_WINS[name], *_MAY_NAME_A_COLUMN.get(name, ())))
            paths += [(*section, key) for key in keys]
        return paths

    def _column_of(self, recipe: Recipe, path: KeyPath) -> str | None:
        """Return the column that gives a key's values, if one does."""
        if path not in self._paths_with_columns:
            return None
        value = value_at(recipe.stated, path)
        named = value if isinstance(value, str) else None
        return self._winning_column(recipe, path) or named

    def _winning_column(self, recipe: Recipe, path: KeyPath) -> str | None:
        section = str(path[0])
        name = str(path[-1])
        names_its_own = section == "time" and isinstance(value_at(recipe.stated, path), str)
        if name not in _COLUMN_WINS[section] or names_its_own:
            return None
        return name if name in self._table(recipe) else None

    def _column_scaled(self, recipe: Recipe, column: str, factor: float) -> dict[str, Any]:
        table = self._table(recipe)
        values = table.numbers(column)
        if not values.any():
            raise InputError(f"Its column {column!r} is all 0, which no factor changes.")
        header = table.headers[table.column_named(column)]
        return {_TABLE: self._columns(recipe) | {_full_header(table, header): factor * values}}

    def _columns(self, recipe: Recipe) -> dict[str, Any]:
        """Return the table as a dict of columns, which needs no file to say how it is read."""
        table = self._table(recipe)
        named = [self._column_of(recipe, path) for path in self._paths_with_columns]
        named += [*AXES, "access_cost"]
        gains = [gain for sensor in self._settings.sensors for gain in sensor.reads.values()]
        numeric = {column_key(name) for name in (*named, *gains) if isinstance(name, str)}

        columns: dict[str, Any] = {}
        for position, header in enumerate(table.headers):
            if header:
                # Any other column may hold labels, in which "01" is not 1.
                cells = [row[position] for row in table.rows]
                values = table.numbers(header) if column_key(header) in numeric else cells
                columns[_full_header(table, header)] = values
        return columns

    def _table(self, recipe: Recipe) -> Table:
        if self._table_read is None:
            self._table_read = read_location_table(self._settings, recipe.folder).table
        return self._table_read


def _full_header(table: Table, header: str) -> str:
    """Return a header with any unit that only a comment above the table stated."""
    return header if header_unit(header) else _header(header, table.legend_units.get(header, ""))


def _header(name: str, unit: str) -> str:
    return f"{name} [{unit}]" if unit else name
