"""Forward greedy search as a method, and the user's rules for where it stops."""

import math
from dataclasses import dataclass
from itertools import islice

from voiopt.core import InputError, nearest, require_whole, shown
from voiopt.core.text import amount
from voiopt.search import forward_greedy
from voiopt.studies._run import Run

# A VoI within rounding of the target has reached it.
_REACHED = 1 - 1e-9


@dataclass(frozen=True, kw_only=True)
class StoppingRules:
    """Where greedy search stops. `optimize` explains each rule."""

    count: int | None
    target: str | float | None
    peak: bool

    @property
    def name_a_layout(self) -> bool:
        """Whether the user asked for a certain size or VoI, whatever it gains."""
        return self.count is not None or self.target is not None


def run_greedy(run: Run, *, steps: int | None = None, goal: float | None = None) -> None:
    """Run forward greedy, for at most `steps` or until a VoI of `goal`."""
    space = run.space
    subsets = []
    try:
        for subset in islice(run.greedy_steps or forward_greedy(run.scorer), steps):
            run.progress("Greedy search", len(subset) / space.max_size)
            subsets.append(subset)
            if not run.greedy_steps and run.out_of_time():
                break
            if goal and run.evaluate_subsets([subset])[0].voi >= goal:
                break
    finally:
        # After Ctrl-C too, the steps so far are the answer.
        run.baselines["greedy"] = run.evaluate_subsets(subsets) if subsets else []
    if not run.greedy_steps:
        run.notes += run.scorer.notes()


def run_greedy_until(rules: StoppingRules, run: Run) -> None:
    """Run forward greedy until the first of the user's rules holds."""
    steps = _steps_allowed(run, rules.count)
    if rules.target is None:
        run_greedy(run, steps=steps)
    else:
        _run_to_target(run, steps, _target_voi(run, rules.target))
    if rules.peak:
        _cut_at_peak(run)


def _steps_allowed(run: Run, count: int | None) -> int | None:
    space = run.scorer.space
    if count is None:
        return None
    required = len(space.base)
    if require_whole("count", count, least=max(required, 1)) > space.max_size:
        raise InputError(
            f"count is {count}, and the problem allows {space.max_size}. Give less, or raise "
            "its limit."
        )
    return count - required


def _target_voi(run: Run, target: str | float) -> float:
    named = run.problem.named_designs
    if isinstance(target, str) and target in named:
        return run.evaluator.evaluate(named[target]).voi
    try:
        voi = float(target)
    except (TypeError, ValueError):
        voi = math.nan
    if not math.isfinite(voi):
        remedy = nearest(target, named)
        raise InputError(f"target is {shown(target)}, no VoI and no layout. {remedy}")
    return voi


def _run_to_target(run: Run, steps: int | None, target: float) -> None:
    goal = target * _REACHED
    least = run.least()
    run_greedy(run, steps=0 if least.voi >= goal else steps, goal=goal)

    layouts = [least, *run.baselines["greedy"]]
    if all(layout.voi < goal for layout in layouts):
        run.notes.append(
            f"Greedy search did not reach the target of {amount(target, run.problem.currency)} "
            f"with {run.size_text(run.size_of(layouts[-1]))}."
        )


def _cut_at_peak(run: Run) -> None:
    steps = run.baselines["greedy"]
    gains = [layout.net if layout.feasible else -math.inf for layout in [run.least(), *steps]]
    steps_to_peak = gains.index(max(gains))
    del steps[steps_to_peak:]
