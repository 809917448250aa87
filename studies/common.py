"""What most studies need: their options, variants of the examples, and timing."""

import argparse
import importlib.util
import time
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

import voiopt

PROBLEMS = Path(__file__).resolve().parents[1] / "problems"
SECONDS_PER_HOUR = 3600

# The cores of the machine in docs/benchmarks.md. A serial rival is credited with all of them.
CORES = 2

Value = TypeVar("Value")

_load_once = cache(voiopt.load)


def parse_options(description: str | None) -> argparse.Namespace:
    """Parse the options that studies share. `--help` shows the `description`."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--quick", action="store_true", help="small sizes, to see that it runs")
    parser.add_argument("--out", type=Path, default=Path("out"), help="the folder for figures")
    return parser.parse_args()


def variant(example: str, **changes: Any) -> Any:
    """Return an example with some keys changed.

    Args:
        example: The name of a bundled example.
        **changes: Top-level keys of its problem file. A dict updates the section of that name,
            and any other value replaces the key.
    """
    return _load_once(example).replace(**changes)


def greedy_result(problem: voiopt.Problem) -> voiopt.Result:
    """Run greedy search to the most sensors that the problem allows."""
    return voiopt.optimize(problem, method="greedy")


def is_installed(*modules: str) -> bool:
    """Return whether all of these modules are installed, without importing them."""
    return all(importlib.util.find_spec(module) for module in modules)


def timed(work: Callable[[], Value], *, repeats: int = 1) -> tuple[Value, float]:
    """Return what `work` returns, and its median time in seconds."""
    seconds = []
    for _ in range(repeats):
        start = time.perf_counter()
        value = work()
        seconds.append(time.perf_counter() - start)
    return value, float(np.median(seconds))


def peak_memory() -> float:
    """Return the most memory that this process has held so far, in GB, on Linux."""
    # Windows has no such module, and can run the studies that do not call this.
    import resource

    kilobytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return kilobytes / 2**20
