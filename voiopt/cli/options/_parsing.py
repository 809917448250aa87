"""Reads the lists, assignments and ranges that people type."""

from voiopt.core import InputError, shown


def split_names(text: str) -> list[str]:
    """Read names with commas between them."""
    names = [name.strip() for name in text.split(",")]
    return [name for name in names if name]


def parse_assignments(assignments: list[str] | None) -> dict[str, str]:
    """Read arguments of the form NAME=VALUE. Typer gives None where there are none."""
    values: dict[str, str] = {}
    for assignment in assignments or []:
        name, equals_sign, value = assignment.partition("=")
        if not equals_sign:
            raise InputError(
                f"{shown(assignment)} is not NAME=VALUE. Write it like sensors=80,83, "
                "with no spaces."
            )
        if name in values:
            raise InputError(f"{shown(name)} is given twice. Give it once.")
        values[name] = value
    return values


def parse_conditions(conditions: list[str] | None) -> dict[str, dict[str, list[str]]]:
    """Read each COLUMN=VALUE and COLUMN!=VALUE of --where. Only the table can tell what A,B is."""
    by_column: dict[str, dict[str, list[str]]] = {}
    for condition in conditions or []:
        column, equals_sign, value = condition.partition("=")
        if not equals_sign:
            raise InputError(
                f"--where is {shown(condition)}. Write it like zone=A, zone=A,B or 'zone!=C'."
            )
        sense = "not" if column.endswith("!") else "is"
        senses = by_column.setdefault(column.removesuffix("!").strip(), {})
        senses.setdefault(sense, []).append(value.strip())
    return by_column


def parse_ranges(assignments: list[str]) -> dict[str, list[float]]:
    """Read arguments of the form NAME=LOW:HIGH. Whoever uses a range checks its ends."""
    ranges = {}
    for name, text in parse_assignments(assignments).items():
        try:
            ranges[name] = [float(end) for end in text.split(":")]
        except ValueError:
            raise InputError(f"{name} is {shown(text)}. Write a range like 0:2.5.") from None
    return ranges
