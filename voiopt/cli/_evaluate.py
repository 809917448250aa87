"""`voiopt evaluate`."""

from typing import Annotated

from typer import Argument, Exit

from voiopt.cli._terminal import friendly_errors, print_json, print_table
from voiopt.cli.options import AsJson, ProblemName, SetKeys, load_problem, parse_assignments
from voiopt.core import Design, Evaluation, InputError, Problem, TextTable, used_design
from voiopt.core.text import amount, value_text

# The input was good, but the model gave no value for the design.
_FAILED_EVALUATION_STATUS = 1

Values = Annotated[
    list[str] | None,
    Argument(metavar="[NAME=VALUE]...", help="Such as sensors=80,83, after any layout's name."),
]


def evaluate(
    problem: ProblemName, values: Values = None, set_keys: SetKeys = None, as_json: AsJson = False
) -> None:
    """Give the VoI and the cost of one design."""
    with friendly_errors():
        loaded = load_problem(problem, set_keys)
        try:
            design = _parse_design(loaded, values or [])
        except InputError as error:
            raise InputError(f"{problem}: {error}") from None
        evaluation = loaded.evaluate(design)

    if as_json:
        print_json(evaluation.to_dict())
    else:
        print_table(_evaluation_table(evaluation, loaded))
    if evaluation.failed:
        raise Exit(_FAILED_EVALUATION_STATUS)


def _parse_design(problem: Problem, arguments: list[str]) -> Design:
    """Read a design from NAME=VALUE arguments, which may follow the name of one to start from."""
    if arguments and arguments[0] in problem.named_designs:
        name, *assignments = arguments
        return problem.complete(problem.named_designs[name] | parse_assignments(assignments))
    return problem.complete(parse_assignments(arguments))


def _evaluation_table(evaluation: Evaluation, problem: Problem) -> TextTable:
    rows = []
    for name, value in used_design(evaluation).items():
        rows.append([name, value_text(value)])

    for label, value in _amounts(evaluation).items():
        if value is not None:
            rows.append([label, amount(value, problem.currency)])

    # Lists and nested details are left to --json.
    for key, value in evaluation.details.items():
        if isinstance(value, float | str):
            rows.append([key.replace("_", " "), value_text(value)])

    for name, excess in evaluation.constraints.items():
        if excess > 0:
            rows.append(["Infeasible", f"{name} is past its limit by {excess:.3g}"])

    return TextTable(headers=[problem.name, ""], rows=rows)


def _amounts(evaluation: Evaluation) -> dict[str, float | None]:
    """Return the amounts by their labels, with None for those that do not apply."""
    return {
        "VoI": evaluation.voi,
        "Error of the VoI": evaluation.voi_se or None,
        "Cost": evaluation.cost,
        "VoI − cost": evaluation.net,
        "Prior loss": evaluation.prior_loss,
        "Posterior loss": evaluation.posterior_loss,
        "EVPI": evaluation.evpi,
    }
