"""`voiopt surrogate`."""

from pathlib import Path
from shlex import quote
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option, Typer

from voiopt.cli._options import (
    AsJson,
    Decimal,
    Encoding,
    Seed,
    Sheet,
    parse_assignments,
    split_names,
    table_file,
)
from voiopt.cli._terminal import friendly_errors, print_json, print_table, print_text
from voiopt.core import InputError, TextTable, finite_number, nearest, shown

if TYPE_CHECKING:
    from voiopt.surrogates import Validation

surrogate = Typer(no_args_is_help=True, help="Train and check a surrogate of an expensive model.")

Runs = Annotated[Path, Argument(metavar="TABLE", help="A table with a row for each run.")]
Stored = Annotated[Path, Argument(metavar="SURROGATE", help="What `train` wrote.")]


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

        bounds = _read_ranges(ranges)
        points = space_filling(bounds, runs, seed=seed).tolist()
        write_new(out, csv_text([dict(zip(bounds, row, strict=True)) for row in points]))
    print_text(f"Run each row of {out}, add the outputs as columns, then:")
    print_text(f"voiopt surrogate train {quote(str(out))} --inputs {quote(','.join(ranges))}")


@surrogate.command()
def train(
    table: Runs,
    inputs: Annotated[
        str, Option(metavar="A,B", help="The input columns, or all as NAME=LOW:HIGH.")
    ],
    outputs: Annotated[
        str, Option(metavar="C,D", help="The outputs. All others, unless given.")
    ] = "",
    out: Annotated[Path, Option(metavar="FILE", help="Where to save it.")] = Path("surrogate.json"),
    sheet: Sheet = None,
    encoding: Encoding = None,
    decimal: Decimal = None,
    as_json: AsJson = False,
) -> None:
    """Train on a table of runs, and show the cross-validation."""
    with friendly_errors():
        from voiopt.surrogates import train_from_table
        from voiopt.surrogates.emulator import check_destination

        check_destination(out)
        names = split_names(inputs)
        trained = train_from_table(
            table_file(table, sheet, encoding, decimal),
            _read_ranges(names) if "=" in inputs else names,
            split_names(outputs),
        )
        trained.save(out)
    _show(trained.cross_validate(), as_json, f"Saved {out}. Each run, predicted from the others:")


@surrogate.command()
def check(
    stored: Stored,
    table: Annotated[Path | None, Argument(metavar="[TABLE]", help="Runs it has not seen.")] = None,
    sheet: Sheet = None,
    encoding: Encoding = None,
    decimal: Decimal = None,
    as_json: AsJson = False,
) -> None:
    """Compare a surrogate with new runs, or else cross-validate it."""
    with friendly_errors():
        from voiopt.surrogates import load_surrogate

        loaded = load_surrogate(stored)
        runs = table and table_file(table, sheet, encoding, decimal)
        found = loaded.validate(runs) if runs else loaded.cross_validate()
    _show(found, as_json, f"{stored} against {table or 'its own runs, each left out in turn'}:")


@surrogate.command()
def predict(
    stored: Stored,
    values: Annotated[list[str], Argument(metavar="NAME=VALUE...", help="Every input.")],
    as_json: AsJson = False,
) -> None:
    """Give each output's mean and standard deviation."""
    with friendly_errors():
        from voiopt.surrogates import load_surrogate

        loaded, inputs = load_surrogate(stored), {}
        for name, text in parse_assignments(values).items():
            if name not in loaded.ranges:
                raise InputError(f"{shown(name)} is not an input. {nearest(name, loaded.ranges)}")
            inputs[name] = finite_number(name, text)
        (mean,), (sd,) = loaded.predict(inputs)
    rows = list(zip(loaded.outputs, mean.tolist(), sd.tolist(), strict=True))
    if as_json:
        print_json({name: {"mean": centre, "sd": spread} for name, centre, spread in rows})
    else:
        cells = [[name, f"{centre:.6g}", f"{spread:.2g}"] for name, centre, spread in rows]
        print_table(TextTable(["Output", "Mean", "sd"], cells))


def _read_ranges(assignments: list[str]) -> dict[str, list[float]]:
    ranges = {}
    for name, text in parse_assignments(assignments).items():
        try:
            ranges[name] = [float(end) for end in text.split(":")]
        except ValueError:
            raise InputError(f"{name} is {shown(text)}. Write a range like 0:2.5.") from None
    return ranges


def _show(found: "Validation", as_json: bool, caption: str) -> None:
    from voiopt.surrogates.emulator import validation_table

    if as_json:
        print_json(found.to_dict())
    else:
        print_text(caption)
        print_table(validation_table(found))
