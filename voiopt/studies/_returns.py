"""Whether returns diminish, as greedy search needs them to."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from voiopt.core import Floats, Indices
from voiopt.core.text import amount, items_noun, value_text
from voiopt.search import Submodularity, diagnose
from voiopt.studies._run import Run


def measure_returns(run: Run, *, on_screening_model: bool) -> Submodularity:
    """Measure the submodularity of the VoI, or of the screening model's."""

    def true_values(subsets: Sequence[Indices]) -> Floats:
        return np.array([evaluation.voi for evaluation in run.evaluate_subsets(subsets)])

    values = run.scorer.values if on_screening_model else true_values
    return diagnose(run.scorer, values, np.random.default_rng(run.seed))


def returns_record(run: Run, measured: Submodularity, *, estimated: bool) -> dict[str, Any]:
    """Return what gap.json says of it. `estimated` is whether any VoI has an error."""
    return {
        "exact": measured.exact and not estimated,
        "ratio": measured.ratio,
        "curvature": measured.curvature,
        "violations": measured.violations,
        "worst": _worst_text(run, measured),
    }


def _worst_text(run: Run, measured: Submodularity) -> str:
    space = run.scorer.space
    worst = measured.worst
    if not worst:
        return f"No {items_noun(space.name)} were found that are worth more together than apart."

    pair = " and ".join(space.ids(worst.pair))
    together = amount(worst.together, run.problem.currency)
    apart = amount(worst.apart, run.problem.currency)
    text = f"{pair} are worth {together} together, but {apart} apart."
    if not worst.context:
        return text
    return f"With {value_text(space.ids(worst.context), most=8)} in place, {text}"
