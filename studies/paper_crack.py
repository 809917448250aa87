"""Table 3 and Figures 3 and 4 of Ameri Fard Nasrand, Koduru and Li, beside ours.

The paper is "Optimizing crack repair policies using value of information analysis considering
imperfect inspection of pipelines". docs/papers.md explains the differences.
"""

from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from common import parse_options, variant
from printing import Curve, plot_curves, print_records, print_table

# The factor on the burst pressure that gives the paper's failure probability: a calibration.
CALIBRATION = 1.2295

REPAIR_COST = 2e5  # USD
SAFETY_CAP = 1e-3  # The highest threshold that the paper allows policy 2.

# Figure 3 has a curve for each of these ratios of the failure cost to the repair cost.
COST_RATIOS = (1e2, 1e4, 5e5)

# Figure 4 has a curve for each of these failure costs, with the paper's best threshold.
PAPER_THRESHOLDS = {2e9: "1e-2, capped to 1e-3", 1e11: "6e-8"}
POINTS_PER_DECADE = 4
THRESHOLDS = np.geomspace(1e-8, 1e-2, num=6 * POINTS_PER_DECADE + 1)


class Losses(NamedTuple):
    """A row of Table 3. Amounts are in USD."""

    failure_probability: float
    do_nothing: float
    perfect_inspection: float
    policy_1: float
    policy_2: float
    voi_against_repair: float | None


PAPER_LOSSES = Losses(
    failure_probability=1.865e-3,
    do_nothing=3_730_000,
    perfect_inspection=373,
    policy_1=27_618,
    policy_2=17_047,
    voi_against_repair=None,
)


def crack_problem(
    *,
    model_factor: float = 1.0,
    depth_noise: float = 0.37,
    length_noise: float = 15.6,
    **decision: Any,
) -> Any:
    """Return the paper's pipe. The tool's errors are in mm, and other keys go to `decision`."""
    tool = {"name": "ILI", "depth_noise": depth_noise, "length_noise": length_noise}
    return variant(
        "pipeline-crack",
        pipe={"model_factor": model_factor},
        tools=[tool],
        decision=decision,
    )


def our_losses(*, model_factor: float) -> Losses:
    """Return our row of Table 3."""
    problem = crack_problem(model_factor=model_factor)
    # The default threshold is the ratio of the costs, which is the paper's policy 1.
    policy_1 = problem.evaluate()
    policy_2 = problem.evaluate({"threshold": SAFETY_CAP})
    return Losses(
        failure_probability=policy_1.details["failure_probability"],
        do_nothing=policy_1.prior_loss,
        perfect_inspection=policy_1.details["perfect_inspection_loss"],
        policy_1=policy_1.posterior_loss,
        policy_2=policy_2.posterior_loss,
        voi_against_repair=policy_1.details["voi_against_best_prior_action"],
    )


def loss_record(source: str, losses: Losses) -> dict[str, str]:
    voi = losses.voi_against_repair
    return {
        "Source": source,
        "P(failure)": f"{losses.failure_probability:.3e}",
        "Do nothing": f"{losses.do_nothing:,.0f}",
        "Perfect inspection": f"{losses.perfect_inspection:,.0f}",
        "Policy 1": f"{losses.policy_1:,.0f}",
        "Policy 2 at 1e-3": f"{losses.policy_2:,.0f}",
        "Policy 1's VoI against a blind repair": "" if voi is None else f"{voi:,.0f}",
    }


def table_3() -> None:
    """Print the expected loss of each policy."""
    ours = our_losses(model_factor=1.0)
    calibrated = our_losses(model_factor=CALIBRATION)

    print_records(
        "Table 3: expected losses in USD, with a failure cost of 2 billion. The paper's VoI is the "
        "loss of doing nothing less each. Policy 1 is the least loss by its own equations, so its "
        "lower figure for policy 2 cannot hold.",
        [
            loss_record("paper", PAPER_LOSSES),
            loss_record("ours", ours),
            loss_record("ours, calibrated", calibrated),
        ],
    )


def voi_by_depth_noise(depth_noises: list[float], cost_ratio: float) -> list[float]:
    """Return the VoI of policy 1 for each error in depth, with the length read exactly."""
    voi = []
    for depth_noise in depth_noises:
        problem = crack_problem(
            depth_noise=depth_noise,
            length_noise=0,
            failure_cost=REPAIR_COST * cost_ratio,
            policy="cost-ratio",
        )
        voi.append(problem.evaluate().voi)
    return voi


def figure_3(depth_noises: list[float], out: Path) -> None:
    """Print and plot the VoI against the tool's error in depth."""
    curves = {}
    for cost_ratio in COST_RATIOS:
        voi = voi_by_depth_noise(depth_noises, cost_ratio)
        curves[f"Cf/Cr = {cost_ratio:g}"] = Curve(depth_noises, voi)

    rows = []
    for name, curve in curves.items():
        cells = [f"{value:,.0f}" for value in curve.y]
        rows.append([name, *cells])
    print_table(
        "Figure 3: VoI in USD against the depth error in mm, with the length read exactly. As in "
        "the paper, it falls with the error and rises with the cost ratio.",
        ["Cost ratio", *map(str, depth_noises)],
        rows,
    )
    plot_curves(
        out / "crack-figure-3.html",
        curves,
        x_title="Depth error (mm)",
        y_title="VoI (USD)",
        log_y=True,
    )


def figure_4(out: Path) -> None:
    """Print and plot the loss against the threshold."""
    curves = {}
    rows = []
    for failure_cost, paper_threshold in PAPER_THRESHOLDS.items():
        problem = crack_problem(failure_cost=failure_cost)
        designs = [{"threshold": threshold} for threshold in THRESHOLDS]
        losses = [problem.evaluate(design).posterior_loss for design in designs]
        best_threshold = problem.evaluate().design["threshold"]

        curves[f"Cf = {failure_cost:g}"] = Curve(THRESHOLDS, losses)
        cells = [f"{loss:,.0f}" for loss in losses[::POINTS_PER_DECADE]]
        rows.append([f"{failure_cost:g}", *cells, f"{best_threshold:g}", paper_threshold])

    decades = [f"{threshold:.0e}" for threshold in THRESHOLDS[::POINTS_PER_DECADE]]
    print_table(
        "Figure 4: loss in USD against the threshold. The least is at Cr/Cf exactly.",
        ["Cf", *decades, "Best", "Paper's best"],
        rows,
    )
    plot_curves(
        out / "crack-figure-4.html",
        curves,
        x_title="Threshold",
        y_title="Loss (USD)",
        log_x=True,
        log_y=True,
    )


if __name__ == "__main__":
    options = parse_options(__doc__)
    table_3()
    if options.quick:
        figure_3(depth_noises=[0.4], out=options.out)
    else:
        figure_3(depth_noises=[0.0, 0.1, 0.2, 0.4, 0.7, 1.0], out=options.out)
    figure_4(options.out)
