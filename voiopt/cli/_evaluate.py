"""`voiopt evaluate`."""

from typing import Annotated

from typer import Argument, Exit

from voiopt.cli._options import AsJson, ProblemName, parse_assignments
from voiopt.cli._terminal import friendly_errors, print_json, print_table
from voiopt.core import Evaluation, InputError, TextTable
from voiopt.core.text import amount, value_text


def evaluate(
    problem: ProblemName,
    values: Annotated[
        list[str] | None,
        Argument(metavar="[NAME=VALUE]...", help="Such as sensors=80,83, after any layout's name."),
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Give the VoI and the cost of one design."""
    with friendly_errors():
        from voiopt.problems import load

        loaded = load(problem)
        try:
            given = list(values or [])
            named = given and given[0] in loaded.named_designs
            start = loaded.named_designs[given.pop(0)] if named else {}
            design = loaded.complete(start | parse_assignments(given))
        except InputError as error:
            raise InputError(f"{problem}: {error}") from None
        evaluation = loaded.evaluate(design)
    if as_json:
        print_json(evaluation.to_dict())
    else:
        print_table(_table(evaluation, loaded.name, loaded.currency))
    if evaluation.failed:
        raise Exit(1)


def _table(evaluation: Evaluation, name: str, currency: str) -> TextTable:
    amounts = {
        "VoI": evaluation.voi,
        "Error of the VoI": evaluation.voi_se or None,
        "Cost": evaluation.cost,
        "VoI − cost": evaluation.net,
        "Prior loss": evaluation.prior_loss,
        "Posterior loss": evaluation.posterior_loss,
        "EVPI": evaluation.evpi,
    }
    details = {
        key: value for key, value in evaluation.details.items() if isinstance(value, float | str)
    }
    rows = [
        *([key, value_text(value)] for key, value in evaluation.design.items()),
        *([key, amount(value, currency)] for key, value in amounts.items() if value is not None),
        *([key.replace("_", " "), value_text(value)] for key, value in details.items()),
        *(
            ["Infeasible", f"{key} is past its limit by {excess:.3g}"]
            for key, excess in evaluation.constraints.items()
            if excess > 0
        ),
    ]
    return TextTable([name, ""], rows)
