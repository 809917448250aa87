"""Scores a policy on the finest states at hand, and takes its errors from others."""

from dataclasses import dataclass, replace

import numpy as np

from voiopt.problems.inspection.model import Prices, States
from voiopt.problems.inspection.policies import Ledger, Policy, follow, periodic_rule

# Four times the groups, or three times the sizes of a chain, usually leave less than this share of
# the change that they made. `calibrated` raises the share where paths show more.
_USUAL_BIAS_SHARE = 1 / 3
_LARGEST_BIAS_SHARE = 10.0
# Bias comes of several inspections of one component, so the probes inspect often.
_PROBE_INTERVALS = (1, 2, 4)


@dataclass(frozen=True, kw_only=True)
class Scorer:
    """The states on which policies are scored.

    Attributes:
        states: They give the value, and its sampling error if they come in replicates.
        replicates: Cheaper states that give the sampling error in their place.
        coarser: States that show how far `states` are from the continuous model.
        bias_share: The bias of `states`, as a share of their difference from `coarser`.
    """

    states: States
    replicates: States | None = None
    coarser: States | None = None
    bias_share: float = _USUAL_BIAS_SHARE

    def ledger(self, policy: Policy, prices: Prices, first: "Scorer | None" = None) -> Ledger:
        """Return a policy's ledger. Its deviations are the replicates', and last the bias.

        `first` is the component in place, if it is not a new one.
        """
        rows = [follow(policy, self.states, prices, first.states if first else None).tallies]
        value = rows[0][:1]
        if self.replicates is not None:
            rows.append(follow(policy, self.replicates, prices).tallies[1:])
        if self.coarser is None:
            rows.append(np.zeros(value.shape))
        else:
            coarse = follow(policy, self.coarser, prices, first.coarser if first else None).tallies
            rows.append(self.bias_share * (coarse - value))
        return Ledger(np.concatenate(rows), prices)

    def calibrated(self, paths: States, prices: Prices) -> "Scorer":
        """Return the scorer with the bias that a few rules show on the paths that it groups."""
        assert self.coarser is not None
        left = 0.0
        removed = 0.0
        for tool in range(len(prices.tools)):
            last_finding = int(np.diff(paths.tool_starts)[tool]) - 1
            for interval in _PROBE_INTERVALS:
                probe = periodic_rule(paths, tool, (last_finding + 1) // 2, interval)
                exact = follow(probe, paths, prices).loss[0]
                fine = follow(probe, self.states, prices).loss[0]
                left += abs(exact - fine)
                removed += abs(fine - follow(probe, self.coarser, prices).loss[0])

        share = np.clip(left / (removed or 1.0), _USUAL_BIAS_SHARE, _LARGEST_BIAS_SHARE)
        return replace(self, bias_share=float(share))
