"""Sets the recommended design beside other policies and other tools, in numbers for the report."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy.optimize import minimize

from voiopt.core import Evaluation, Floats
from voiopt.problems.crack.model import (
    CrackAnalysis,
    NothingFound,
    Outcome,
    Policy,
    PriorDecision,
    RuleLimits,
    by_rule,
    by_threshold,
)
from voiopt.problems.crack.schema import CrackSettings, Tool

# The search for the best rule starts from the best of this many depth limits × ratio limits.
_DEPTH_STARTS = 7
_RATIO_STARTS = 9
# It then tries at most this many rules, so that the report stays quick.
_MOST_RULES = 90
# In that search, probability past the safety cap weighs this many times a failure's cost.
_CAP_PENALTY = 100

# The loss curve has this many points, and spans at least these thresholds.
_CURVE_POINTS = 57
_CURVE_FROM = 1e-8
_CURVE_TO = 1e-2
# It reaches these factors below and above the thresholds that it marks, but stops short of 1.
_ROOM_BELOW = 100
_ROOM_ABOVE = 30
_CURVE_CEILING = 0.9

# Every full evaluation has built the grid of this level, which is fine enough to draw.
_BOUNDARY_LEVEL = 2
# Boundaries end at this normal score of the prior length, since longer cracks are rare.
_LONGEST_SCORE = 4.0
# A detection curve is drawn at this many depths, and at the points of its table.
_DETECTION_POINTS = 201


@dataclass(frozen=True, kw_only=True)
class LossCurve:
    """The expected loss at each of some rising thresholds."""

    thresholds: Floats
    losses: list[float]


@dataclass(frozen=True, kw_only=True)
class RepairBoundaries:
    """Depths in mm at each of L lengths, of shape (L,) and within the wall.

    Attributes:
        lengths: The lengths, in mm.
        threshold: The reading above which the threshold policy repairs; None if it never does.
        rule: The reading above which the operators' rule repairs.
        failure: The true depth at which the crack fails.
    """

    lengths: Floats
    threshold: Floats | None
    rule: Floats
    failure: Floats


@dataclass(frozen=True, kw_only=True)
class DetectionCurve:
    """A tool's probability of finding the crack at each of some true depths, in mm."""

    tool_name: str
    depths: Floats
    probabilities: Floats


@dataclass(frozen=True, kw_only=True)
class Comparison:
    """The three policies with the recommended tool, and every tool at its best threshold.

    Attributes:
        settings: The problem's inputs.
        prior: The decision without inspection.
        best: The recommended design.
        tool: Its tool.
        nothing_found: What it means if that tool finds nothing; None if it has no curve.
        error: The numerical error of the recommended design's loss.
        threshold: The recommended threshold or, if the design has none, the best.
        limits: The recommended rule or, if the design has none, the best that was found.
        under_cost_ratio, under_threshold, under_rule: The outcome of each policy.
        loss_curve: The loss under other thresholds.
        boundaries: Where the policies repair.
        tool_vois: The VoI of each of `settings.tools`, against the better prior action.
        evpi: The value of perfect inspection, against the same.
        detection: The curves of the tools that have one.
    """

    settings: CrackSettings
    prior: PriorDecision
    best: Evaluation
    tool: Tool
    nothing_found: NothingFound | None
    error: float
    threshold: float
    limits: RuleLimits
    under_cost_ratio: Outcome
    under_threshold: Outcome
    under_rule: Outcome
    loss_curve: LossCurve
    boundaries: RepairBoundaries
    tool_vois: list[float]
    evpi: float
    detection: list[DetectionCurve]


def compare(settings: CrackSettings, analysis: CrackAnalysis, best: Evaluation) -> Comparison:
    """Compute all that the report says about the recommended design, `best`."""
    prior = analysis.prior
    tool = settings.tool_named(best.design["tool"])
    threshold = best.design.get("threshold", settings.decision.best_threshold)
    if settings.decision.policy == "rule":
        limits = RuleLimits.of(best.design)
    else:
        limits = _best_rule(settings, analysis, tool)

    return Comparison(
        settings=settings,
        prior=prior,
        best=best,
        tool=tool,
        nothing_found=analysis.nothing_found(tool),
        error=best.voi_se,
        threshold=threshold,
        limits=limits,
        under_cost_ratio=analysis.under_cost_ratio(tool),
        under_threshold=analysis.under_threshold(tool, threshold),
        under_rule=analysis.under_rule(tool, limits),
        loss_curve=_loss_curve(analysis, tool, threshold),
        boundaries=_boundaries(analysis, tool, threshold, limits),
        tool_vois=[_best_voi(analysis, candidate) for candidate in settings.tools],
        evpi=prior.least_loss - prior.perfect_loss,
        detection=_detection_curves(settings),
    )


def _best_rule(settings: CrackSettings, analysis: CrackAnalysis, tool: Tool) -> RuleLimits:
    """Search the rule's two limits: a coarse grid, then Nelder and Mead's simplex."""
    search = settings.search
    decision = settings.decision

    def penalised_loss(limits: Sequence[float]) -> float:
        outcome = analysis.under_rule(tool, RuleLimits(*limits))
        past_cap = max(outcome.miss_probability - decision.allowed_probability, 0)
        return outcome.loss + decision.failure_cost * _CAP_PENALTY * past_cap

    starts = product(
        np.linspace(*search.depth_limit, _DEPTH_STARTS),
        np.linspace(*search.ratio_limit, _RATIO_STARTS),
    )
    optimum = minimize(
        penalised_loss,
        x0=min(starts, key=penalised_loss),
        method="Nelder-Mead",
        bounds=[search.depth_limit, search.ratio_limit],
        options={"maxfev": _MOST_RULES},
    )
    return RuleLimits(*optimum.x.tolist())


def _loss_curve(analysis: CrackAnalysis, tool: Tool, threshold: float) -> LossCurve:
    highest_marked = max(analysis.decision.cap or 0, threshold)
    lowest = min(_CURVE_FROM, threshold / _ROOM_BELOW)
    highest = max(_CURVE_TO, _ROOM_ABOVE * highest_marked)
    highest = min(highest, _CURVE_CEILING)

    thresholds = np.geomspace(lowest, highest, _CURVE_POINTS)
    losses = [analysis.under_threshold(tool, point).loss for point in thresholds]
    return LossCurve(thresholds=thresholds, losses=losses)


def _boundaries(
    analysis: CrackAnalysis, tool: Tool, threshold: float, limits: RuleLimits
) -> RepairBoundaries:
    capacity = analysis.capacity
    grid = analysis.inspection(tool).grid(_BOUNDARY_LEVEL)
    (longest,) = analysis.crack.length.at_scores(np.array([_LONGEST_SCORE]))
    in_view = (grid.lengths > 0) & (grid.lengths < longest)
    lengths = grid.lengths[in_view]

    def boundary(policy: Policy) -> Floats:
        depths = policy.boundary(grid)[in_view]
        return np.clip(depths, 0, capacity.pipe.wall)

    return RepairBoundaries(
        lengths=lengths,
        threshold=boundary(by_threshold(threshold)) if threshold < 1 else None,
        rule=boundary(by_rule(capacity, limits)),
        failure=np.maximum(capacity.critical_depth(lengths), 0),
    )


def _detection_curves(settings: CrackSettings) -> list[DetectionCurve]:
    wall = settings.pipe.wall
    through_wall = np.linspace(0, wall, _DETECTION_POINTS)

    curves = []
    for tool in settings.tools:
        if tool.detection is None:
            continue
        tabled = np.minimum(tool.detection.sizes or [], wall)
        depths = np.union1d(through_wall, tabled)
        probabilities = tool.detection.probability(depths)
        curves.append(
            DetectionCurve(tool_name=tool.name, depths=depths, probabilities=probabilities)
        )
    return curves


def _best_voi(analysis: CrackAnalysis, tool: Tool) -> float:
    outcome = analysis.under_threshold(tool, analysis.decision.best_threshold)
    return analysis.prior.least_loss - outcome.loss
