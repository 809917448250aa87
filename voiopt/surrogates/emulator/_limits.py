"""The numbers of runs, inputs and outputs that a surrogate can be trained on."""

from voiopt.core import InputError

# Each mode keeps a matrix of runs by runs.
_MAX_RUNS = 4_000
# Each input adds a length scale to fit, from a few hundred runs at most.
_MAX_INPUTS = 30
# The surrogate's file holds every output of every run.
_MAX_OUTPUTS = 10_000


def fewest_runs(inputs: int) -> int:
    """Return the runs that a straight line in the inputs needs, and two more to check it with."""
    return inputs + 3


def check_size(source: str, *, runs: int, inputs: int, outputs: int) -> None:
    """Raise an `InputError` that names `source`, unless these counts are within the limits."""
    runs_fit = fewest_runs(inputs) <= runs <= _MAX_RUNS
    if runs_fit and inputs <= _MAX_INPUTS and 0 < outputs <= _MAX_OUTPUTS:
        return

    raise InputError(
        f"{source} gives {runs:,} runs of {inputs} inputs and {outputs:,} outputs. Use from "
        f"{fewest_runs(inputs)} to {_MAX_RUNS:,} runs, and at most {_MAX_INPUTS} inputs and "
        f"{_MAX_OUTPUTS:,} outputs."
    )
