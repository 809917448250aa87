"""`voiopt surrogate`, with its commands `design`, `train`, `check` and `predict`."""

import re
from collections.abc import Collection
from pathlib import Path
from shlex import quote
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option, Typer

from voiopt.cli._terminal import friendly_errors, print_json, print_table, print_text
from voiopt.cli.options import (
    AsJson,
    Seed,
    TableOptions,
    parse_assignments,
    parse_ranges,
    with_option_groups,
)
from voiopt.core import InputError, TextTable, finite_number, nearest, shown

if TYPE_CHECKING:
    from voiopt.surrogates import Validation

surrogate = Typer(no_args_is_help=True, help="Train and check a surrogate of an expensive model.")

Stored = Annotated[Path, Argument(metavar="SURROGATE", help="What `train` wrote.")]
Inputs = Annotated[str, Option(metavar="A,B", help="The input columns, or all as NAME=LOW:HIGH.")]
Outputs = Annotated[str, Option(metavar="C,D", help="The outputs. All numbers, unless given.")]


@surrogate.command()
def design(
    ranges: Annotated[list[str], Argument(metavar="NAME=LOW:HIGH...", help="Such as loss=0:2.5.")],
    out: Annotated[Path, Option(metavar="FILE", help="The CSV file to write.")],
    runs: Annotated[int, Option(metavar="N", help="How many runs.")] = 64,
    seed: Seed = 0,
) -> None:
    """Write evenly spread inputs, to run in your own FE package."""
    with friendly_errors():
        from voiopt.files import csv_text, write_new
        from voiopt.surrogates import space_filling

        input_ranges = parse_ranges(ranges)
        points = space_filling(input_ranges, runs, seed=seed)
        records = [dict(zip(input_ranges, point, strict=True)) for point in points.tolist()]
        write_new(out, csv_text(records))

    inputs = ",".join(ranges)
    print_text(f"Run each row of {out}, add the outputs as columns, then:")
    print_text(f"voiopt surrogate train {quote(str(out))} --inputs {quote(inputs)}")


@surrogate.command()
@with_option_groups
def train(
    *,
    table: Annotated[Path, Argument(metavar="TABLE", help="A table with a row for each run.")],
    inputs: Inputs,
    outputs: Outputs = "",
    out: Annotated[Path, Option(metavar="FILE", help="Where to save it.")] = Path("surrogate.json"),
    table_options: TableOptions,
    as_json: AsJson = False,
) -> None:
    """Train on a table of runs, and show the cross-validation."""
    with friendly_errors():
        from voiopt.files import check_unlocked
        from voiopt.surrogates import train_from_table
        from voiopt.surrogates.emulator import check_destination

        check_unlocked(out)
        check_destination(out)
        trained = train_from_table(
            table_options.source(table),
            inputs=_parse_input_columns(inputs),
            outputs=_split_headers(outputs),
        )
        trained.save(out)

    caption = f"Saved {out}. Each run, predicted from the others:"
    _print_validation(trained.cross_validate(), caption, as_json=as_json)


@surrogate.command()
@with_option_groups
def check(
    *,
    stored: Stored,
    table: Annotated[Path | None, Argument(metavar="[TABLE]", help="Runs it has not seen.")] = None,
    table_options: TableOptions,
    as_json: AsJson = False,
) -> None:
    """Compare a surrogate with new runs, or else cross-validate it."""
    with friendly_errors():
        from voiopt.surrogates import load_surrogate

        loaded = load_surrogate(stored)
        if table is None:
            validation = loaded.cross_validate()
            caption = f"{stored} against its own runs, each left out in turn:"
        else:
            validation = loaded.validate(table_options.source(table))
            caption = f"{stored} against {table}:"

    _print_validation(validation, caption, as_json=as_json)


@surrogate.command()
def predict(
    stored: Stored,
    values: Annotated[list[str], Argument(metavar="NAME=VALUE...", help="Every input.")],
    as_json: AsJson = False,
) -> None:
    """Give each output's mean and standard deviation."""
    with friendly_errors():
        from voiopt.surrogates import load_surrogate

        loaded = load_surrogate(stored)
        point = _parse_point(values, input_names=loaded.ranges)
        # Both have the shape (1, outputs).
        means, sds = loaded.predict(point)

    predictions = {}
    for column, name in enumerate(loaded.outputs):
        predictions[name] = {"mean": float(means[0, column]), "sd": float(sds[0, column])}

    if as_json:
        print_json(predictions)
    else:
        print_table(_prediction_table(predictions))


def _split_headers(text: str) -> list[str]:
    """Read names with commas between them. A comma in brackets, as in S(1,2), is part of a name."""
    names = re.split(r",(?![^(\[]*[)\]])", text)
    return [name.strip() for name in names if name.strip()]


def _parse_input_columns(text: str) -> list[str] | dict[str, list[float]]:
    """Read --inputs, which lists either names or NAME=LOW:HIGH."""
    entries = _split_headers(text)
    if "=" in text:
        return parse_ranges(entries)
    return entries


def _parse_point(assignments: list[str], input_names: Collection[str]) -> dict[str, float]:
    from voiopt.surrogates.emulator import without_unit

    known = set(map(without_unit, input_names))
    point = {}
    for name, text in parse_assignments(assignments).items():
        if without_unit(name) not in known:
            raise InputError(f"{shown(name)} is not an input. {nearest(name, input_names)}")
        point[name] = finite_number(name, text)
    return point


def _prediction_table(predictions: dict[str, dict[str, float]]) -> TextTable:
    rows = []
    for name, prediction in predictions.items():
        rows.append([name, f"{prediction['mean']:.6g}", f"{prediction['sd']:.2g}"])
    return TextTable(headers=["Output", "Mean", "sd"], rows=rows)


def _print_validation(validation: "Validation", caption: str, *, as_json: bool) -> None:
    from voiopt.surrogates.emulator import validation_table

    if as_json:
        print_json(validation.to_dict())
        return
    print_text(caption)
    print_table(validation_table(validation))
