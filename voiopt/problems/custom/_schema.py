"""The keys of a custom problem."""

from typing import Annotated, Any

from pydantic import Field

from voiopt.files import Checked, ProblemSettings, Seeded, Settings, Whole, function_name
from voiopt.problems.custom._variables import describe_variable, read_variable


def _check_function(value: Any) -> Any:
    is_reference = isinstance(value, str) and ":" in value
    if not (callable(value) or is_reference):
        raise ValueError('Give a file and a function in it, as "model.py:value".')
    return value


def _check_version(value: Any) -> str:
    if isinstance(value, bool) or not isinstance(value, str | int | float) or value == "":
        raise ValueError('Give a text or a number, such as "1".')
    return str(value)


Version = Annotated[Any, Checked(_check_version, str)]
Function = Annotated[Any, Checked(_check_function, function_name)]
DesignVariable = Annotated[Any, Checked(read_variable, describe_variable)]


class Search(Settings):
    """The section `[search]`: how many designs the default search may evaluate."""

    evaluations: Annotated[Whole, Field(ge=1)] = 60


class CustomSettings(ProblemSettings):
    """A whole problem file of the kind `custom`."""

    function: Function
    variables: Annotated[list[DesignVariable], Field(min_length=1)]
    limits: list[str] = Field(default_factory=list)
    version: Version | None = None
    time_limit: Annotated[float, Field(gt=0, allow_inf_nan=False)] | None = None
    search: Search = Search()
    sampling: Seeded = Seeded()
