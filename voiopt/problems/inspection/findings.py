"""What an inspection can find, and how likely each finding is.

A tool's findings run from the least alarming up: nothing found, if the tool can miss, and then each
class of size, if it sizes. Tools that do not size have the one further finding "found".
"""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from voiopt.core import Floats
from voiopt.problems.inspection.schema import Tool

NOTHING_FOUND = "nothing"
FOUND = "found"


def finding_names(tool: Tool) -> list[str]:
    """Return the name of each of a tool's findings."""
    names = [NOTHING_FOUND] if tool.detection else []
    if tool.classes is None:
        return [*names, FOUND]
    between = [f"{low:g} to {high:g}" for low, high in pairwise(tool.classes)]
    return [*names, f"below {tool.classes[0]:g}", *between, f"{tool.classes[-1]:g} or more"]


def least_readings(tool: Tool) -> list[float]:
    """Return the least reading of each finding but the first. Any detection is 0 or more."""
    detected = [0.0] if tool.detection else []
    return [*detected, *(tool.classes or [])]


def first_alarm(tool: Tool, repair_above: float) -> int:
    """Return the first finding on which a rule repairs, which may be one past the last."""
    if tool.classes is None:
        return 1
    return 1 + int(np.searchsorted(least_readings(tool), repair_above))


def finding_of_reading(tool: Tool, reading: float) -> int:
    """Return the finding of a defect that was read as this size."""
    if tool.classes is None:
        return 1
    below = int(np.searchsorted(tool.classes, reading, side="right"))
    return below + 1 if tool.detection else below


def likelihoods(tools: Sequence[Tool], sizes: Floats) -> Floats:
    """Return the probability of every finding of every tool, in order, shape (F, *sizes.shape)."""
    return np.concatenate([tool_likelihoods(tool, sizes) for tool in tools])


def tool_likelihoods(tool: Tool, sizes: Floats) -> Floats:
    """Return the probability of each of one tool's findings, shape (findings, *sizes.shape)."""
    by_class = _class_likelihoods(tool, sizes)
    if tool.detection is None:
        return by_class
    detected = tool.detection.probability(sizes)
    return np.concatenate([[1 - detected], detected * by_class])


def _class_likelihoods(tool: Tool, sizes: Floats) -> Floats:
    from scipy.special import ndtr

    below_edges: list[Floats] = [np.zeros(sizes.shape)]
    for edge in tool.classes or []:
        below = ndtr((edge - sizes) / tool.noise) if tool.noise else (sizes < edge).astype(float)
        below_edges.append(below)
    below_edges.append(np.ones(sizes.shape))
    return np.diff(below_edges, axis=0)
