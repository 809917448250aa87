"""`voiopt sensitivity`."""

from typing import Annotated

from typer import Option

from voiopt.cli._findings import print_findings
from voiopt.cli._progress import progress_display
from voiopt.cli._terminal import friendly_errors
from voiopt.cli.options import (
    DEFAULT_OUT,
    AsJson,
    Fixed,
    Out,
    ProblemName,
    Seed,
    SetKeys,
    load_restricted,
    split_names,
)
from voiopt.core import finite_number

Vary = Annotated[
    list[str] | None,
    Option(metavar="KEY", help="Vary this key, in place of the usual ones. Repeat it for more."),
]
Factors = Annotated[str, Option(metavar="A,B", help="What each input is multiplied by.")]
SecondsEach = Annotated[
    float | None,
    Option(metavar="S", help="Stop the search of each case by then."),
]


def sensitivity(
    *,
    problem: ProblemName,
    fixed: Fixed = None,
    set_keys: SetKeys = None,
    vary: Vary = None,
    factors: Factors = "0.5,2",
    out: Out = DEFAULT_OUT,
    seed: Seed = 0,
    seconds: SecondsEach = None,
    as_json: AsJson = False,
) -> None:
    """Say whether wrong guesses change the decision; write sensitivity.json, .csv and .html."""
    with friendly_errors(), progress_display() as progress:
        from voiopt import studies
        from voiopt.files import check_output, output_names

        check_output(out, output_names("sensitivity"))
        loaded = load_restricted(problem, fixed, set_keys)

        findings = studies.sensitivity(
            loaded,
            keys=vary or None,
            factors=[finite_number("A factor", text) for text in split_names(factors)],
            seed=seed,
            seconds=seconds,
            progress=progress,
        )
        findings.save(out)

    report = out / "sensitivity.html"
    closing = f"{findings.details['held']}\nThe report, with every case and plan, is {report}."
    print_findings(findings, closing, as_json=as_json, warned=loaded.notes)
