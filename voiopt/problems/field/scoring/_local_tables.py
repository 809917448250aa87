"""Tables of VoI for a field that has too many locations for each to have its own."""

import numpy as np

from voiopt.problems.field.model.additive import RepairDecisions
from voiopt.problems.field.scoring._tables import VoiTables, tabulate

# This many tables are quick to fill, and take 8 MB.
_MAX_TABLES = 1_000
# Decisions are first rounded to this step.
_FINEST_STEP = 0.002
# While too many still differ, the step grows by this factor.
_STEP_GROWTH = 1.5
# These weights pack a pair of whole numbers into one, which is quicker to sort.
_PACKING = (1e6, 1)
# Rounding must not push a reliability index to where the tail underflows.
_MAX_INDEX = 30


def shared_tables(decisions: RepairDecisions) -> VoiTables:
    """Return tables for all N locations. Similar decisions share one, and keep their own EVPI."""
    is_undecided = decisions.is_undecided
    rounded = tabulate(_rounded(decisions.undecided))

    starts = np.zeros(len(is_undecided), dtype=np.uint64)
    starts[is_undecided] = rounded.starts
    evpi = np.where(is_undecided, decisions.evpi, 0.0)
    return VoiTables(rounded.nodes, starts, evpi)


def _rounded(decisions: RepairDecisions) -> RepairDecisions:
    """Round the reliability indices and the cost ratios until few pairs of them differ."""
    # On this scale, no rounding takes a ratio out of the range from 0 to 1.
    log_log_ratios = np.log(-np.log(decisions.repair_cost / decisions.failure_cost))
    pairs = np.column_stack([decisions.reliability_index, log_log_ratios])

    step = _FINEST_STEP
    in_steps = np.round(pairs / step)
    while len(np.unique(in_steps @ _PACKING)) > _MAX_TABLES:
        step *= _STEP_GROWTH
        in_steps = np.round(pairs / step)

    index_steps, ratio_steps = in_steps.T
    return RepairDecisions(
        reliability_index=np.clip(step * index_steps, -_MAX_INDEX, _MAX_INDEX),
        failure_cost=np.ones(len(pairs)),
        repair_cost=np.exp(-np.exp(step * ratio_steps)),
    )
