"""Lets several commands share a run of options that is declared once.

Typer makes an option of each parameter of a command, and has no way to share several. So a group
is a dataclass whose fields are written as Typer's parameters are, and a command takes the group:

    @dataclass(frozen=True)
    class WorkerOptions(OptionGroup):
        workers: Annotated[int | None, Option(help="Cores to use.")] = None
        scheduler: Annotated[str | None, Option(help="A Dask scheduler.")] = None

    @with_option_groups
    def run(*, seed: Seed = 0, worker_options: WorkerOptions, as_json: AsJson = False) -> None: ...

This command has the options --seed, --workers, --scheduler and --json, in that order.
"""

from collections.abc import Callable
from functools import wraps
from inspect import Parameter, Signature, isclass, signature
from typing import Any


class OptionGroup:
    """Marks a dataclass whose fields are options of the command line."""


def with_option_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Show Typer the options of each group in its place, and hand `command` the groups, filled."""
    groups: dict[str, type[OptionGroup]] = {}
    options: list[Parameter] = []
    for parameter in signature(command).parameters.values():
        annotation = parameter.annotation
        if isclass(annotation) and issubclass(annotation, OptionGroup):
            groups[parameter.name] = annotation
            options.extend(_options_of(annotation))
        else:
            options.append(parameter)

    @wraps(command)
    def flat_command(**values: Any) -> None:
        filled_groups = {}
        for name, group in groups.items():
            members = {option.name: values.pop(option.name) for option in _options_of(group)}
            filled_groups[name] = group(**members)
        command(**values, **filled_groups)

    # Typer reads both of these.
    flat_command.__signature__ = Signature(options)  # type: ignore[attr-defined]
    flat_command.__annotations__ = {option.name: option.annotation for option in options}
    return flat_command


def _options_of(group: type[OptionGroup]) -> list[Parameter]:
    fields = signature(group).parameters.values()
    return [field.replace(kind=Parameter.KEYWORD_ONLY) for field in fields]
