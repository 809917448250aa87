"""Bayes's rule on the findings so far, and how well the model explains them."""

import math
from dataclasses import dataclass, field

import numpy as np

from voiopt.core import Floats, InputError
from voiopt.problems.inspection.findings import finding_names, tool_likelihoods
from voiopt.problems.inspection.history._service import Record, Service


@dataclass
class Evidence:
    """Takes in a component's findings, age by age.

    Attributes:
        tail_probabilities: For each record, the probability of a finding as far out as it, given
            those before it.
        effective_paths: How many paths of equal weight the belief is worth, if it rests on paths.
    """

    service: Service
    tail_probabilities: list[tuple[Record, float]] = field(default_factory=list)
    effective_paths: float = math.inf

    def weigh(self, belief: Floats, sizes: Floats, age: int) -> Floats:
        """Return a belief over `sizes` after the findings at this age, adding up to 1.

        Raises:
            InputError: If the model holds them, or a life so long, impossible.
        """
        year = self.service.start + age
        belief = _normalised(belief, f"that a component lasts to the end of year {year}")
        for record in self.service.records:
            if record.year != year:
                continue
            likelihood, as_high, as_low = _likelihoods(record, sizes)
            self.tail_probabilities.append((record, float(min(belief @ as_high, belief @ as_low))))
            belief = _normalised(belief * likelihood, f"the finding {finding_text(record)}")
        return belief


def finding_text(record: Record) -> str:
    """Name a finding and its year."""
    if record.reading is None:
        return f"{finding_names(record.tool)[record.finding]!r} in year {record.year}"
    return f"{record.reading:g} in year {record.year}"


def _likelihoods(record: Record, sizes: Floats) -> tuple[Floats, Floats, Floats]:
    """Return the likelihood of a finding, and the probabilities of one as high and as low."""
    from scipy.special import ndtr

    tool = record.tool
    if record.reading is None or not tool.noise:
        chances = tool_likelihoods(tool, sizes)
        found = record.finding
        return chances[found], chances[found:].sum(axis=0), chances[: found + 1].sum(axis=0)

    detected = tool.detection.probability(sizes) if tool.detection else np.ones(len(sizes))
    scores = (record.reading - sizes) / tool.noise
    likelihood = detected * np.exp(-(scores**2) / 2)
    return likelihood, detected * ndtr(-scores), 1 - detected + detected * ndtr(scores)


def _normalised(belief: Floats, event: str) -> Floats:
    total = belief.sum()
    if not total > np.finfo(float).tiny:
        raise InputError(
            f"The model of damage rules out {event}. Check the history and its units, or widen "
            "[damage] and the tool's noise."
        )
    return belief / total
