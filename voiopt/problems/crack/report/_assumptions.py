"""The assumptions that the reports on a crack and on a listing share."""

from voiopt.core.text import amount
from voiopt.problems.crack.schema import CrackSettings, Decision, Pipe, Tool


def shared_assumptions(settings: CrackSettings) -> list[str]:
    """Describe the pipe, the costs and each tool."""
    currency = settings.currency
    tools = [_describe_tool(tool, currency) for tool in settings.tools]
    return [
        _describe_pipe(settings.pipe),
        _describe_costs(settings.decision, currency),
        *tools,
    ]


def _describe_pipe(pipe: Pipe) -> str:
    model = "the user's model" if callable(pipe.model) else pipe.model
    return (
        f"The pipe is {pipe.diameter:g} × {pipe.wall:g} mm. It fails if its burst pressure, by "
        f"{model} with a model factor of {pipe.model_factor}, is below {pipe.pressure:g} MPa, or "
        "if the crack goes through the wall."
    )


def _describe_costs(decision: Decision, currency: str) -> str:
    failure = amount(decision.failure_cost, currency)
    repair = amount(decision.repair_cost, currency)
    return f"A failure costs {failure}, and a repair prevents it for {repair}."


def _describe_tool(tool: Tool, currency: str) -> str:
    sizing = (
        f"{tool.name} reads with unbiased Gaussian errors of {tool.depth_noise:g} mm in depth "
        f"and {tool.length_noise:g} mm in length, and costs {amount(tool.cost, currency)}."
    )
    if tool.detection is None:
        return sizing
    return (
        f"{sizing} Whether it finds a crack depends only on the true depth in mm, by "
        f"{tool.detection}. A crack that it misses gives no readings."
    )
