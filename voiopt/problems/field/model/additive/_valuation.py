"""The additive loss, and the valuation of a whole field that follows from it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from voiopt.core import Floats
from voiopt.problems.field.model import Actions, JointGaussian, Layout, Loss, SampledVoi, Valuation
from voiopt.problems.field.model.additive._decisions import RepairDecisions
from voiopt.problems.field.model.additive._monte_carlo import simulate_losses


class AdditiveLoss(Loss):
    """Each location gets its own action, and the losses add up."""

    def valuation(self, joint: JointGaussian) -> "AdditiveValuation":
        decisions = RepairDecisions(
            reliability_index=self.reliability_index(joint.belief),
            failure_cost=self.failure_cost,
            repair_cost=self.repair_cost,
        )
        return AdditiveValuation(joint, decisions)


@dataclass(frozen=True)
class AdditiveValuation(Valuation):
    """A valuation that is exact, and a sum over locations.

    Attributes:
        joint: Says how much of each location's variance a layout explains.
        decisions: Says what that is worth.
    """

    joint: JointGaussian
    decisions: RepairDecisions

    @property
    def prior_loss(self) -> float:
        return float(self.decisions.prior_loss.sum())

    @property
    def evpi(self) -> float:
        return float(self.decisions.evpi.sum())

    def actions(self) -> Actions:
        repairs = self.decisions.repair_pays
        losses = self.decisions.prior_loss
        return Actions(
            repairs=repairs,
            expected_losses=losses,
            repair_cost=float(self.decisions.repair_cost[repairs].sum()),
            remaining_risk=float(losses[~repairs].sum()),
        )

    def voi(self, layouts: Sequence[Layout]) -> Floats:
        shares = self.joint.explained_shares(layouts)
        return self.decisions.voi(shares).sum(axis=1)

    def simulate_voi(self, layout: Layout, draws: int, rng: np.random.Generator) -> SampledVoi:
        loadings = self.joint.loadings(layout)
        losses = simulate_losses(self.decisions, loadings, draws, rng)
        return SampledVoi(
            voi=float(self.prior_loss - losses.mean()),
            standard_error=float(losses.std(ddof=1) / np.sqrt(draws)),
        )
