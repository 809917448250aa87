"""Table 3 and Figures 3 and 4 of Ameri Fard Nasrand, Koduru and Li, beside ours.

The paper is "Optimizing crack repair policies using value of information analysis considering
imperfect inspection of pipelines". docs/papers.md explains the differences.
"""

from pathlib import Path
from typing import Any

import numpy as np
from common import arguments, plot_curves, print_table, variant

# The factor on the burst pressure that gives the paper's failure probability: a calibration.
CALIBRATION = 1.2295


def crack(factor: float = 1.0, noise: tuple[float, float] = (0.37, 15.6), **decision: Any) -> Any:
    tools = [{"name": "ILI", "depth_noise": noise[0], "length_noise": noise[1]}]
    return variant("pipeline-crack", pipe={"model_factor": factor}, tools=tools, decision=decision)


def table_3() -> None:
    rows: list[list[object]] = [["paper", "1.865e-03", "3,730,000", "373", "27,618", "17,047", ""]]
    for name, factor in (("ours", 1.0), ("ours, calibrated", CALIBRATION)):
        problem = crack(factor)
        by_ratio, at_cap = problem.evaluate(), problem.evaluate({"threshold": 1e-3})
        amounts = (
            by_ratio.prior_loss,
            by_ratio.details["perfect_inspection_loss"],
            by_ratio.posterior_loss,
            at_cap.posterior_loss,
            by_ratio.details["voi_against_best_prior_action"],
        )
        chance = by_ratio.details["failure_probability"]
        rows.append([name, f"{chance:.3e}", *(f"{each:,.0f}" for each in amounts)])
    print_table(
        "Table 3: expected losses in USD, with a failure cost of 2 billion. The paper's VoI is the "
        "loss of doing nothing less each. Policy 1 is the least loss by its own equations, so its "
        "lower figure for policy 2 cannot hold.",
        [
            *("Source", "P(failure)", "Do nothing", "Perfect inspection", "Policy 1"),
            *("Policy 2 at 1e-3", "Policy 1's VoI against a blind repair"),
        ],
        rows,
    )


def figure_3(noises: list[float], out: Path) -> None:
    curves = {
        f"Cf/Cr = {ratio:g}": [
            crack(noise=(noise, 0), failure_cost=2e5 * ratio, policy="cost-ratio").evaluate()
            for noise in noises
        ]
        for ratio in (1e2, 1e4, 5e5)
    }
    print_table(
        "Figure 3: VoI in USD against the depth error in mm, with the length read exactly. As in "
        "the paper, it falls with the error and rises with the cost ratio.",
        ["Cost ratio", *map(str, noises)],
        [[name, *(f"{each.voi:,.0f}" for each in found)] for name, found in curves.items()],
    )
    values = {name: (noises, [each.voi for each in found]) for name, found in curves.items()}
    plot_curves(out / "crack-figure-3.html", values, "Depth error (mm)", "VoI (USD)", log="y")


def figure_4(out: Path) -> None:
    thresholds, curves, rows = np.geomspace(1e-8, 1e-2, 25), {}, []
    for failure_cost, printed in ((2e9, "1e-2, capped to 1e-3"), (1e11, "6e-8")):
        problem = crack(failure_cost=failure_cost)
        losses = [problem.evaluate({"threshold": each}).posterior_loss for each in thresholds]
        curves[f"Cf = {failure_cost:g}"] = (thresholds, losses)
        best = problem.evaluate().design["threshold"]
        rows.append(
            [f"{failure_cost:g}", *(f"{x:,.0f}" for x in losses[::4]), f"{best:g}", printed]
        )
    print_table(
        "Figure 4: loss in USD against the threshold. The least is at Cr/Cf exactly.",
        ["Cf", *(f"{each:.0e}" for each in thresholds[::4]), "Best", "Paper's best"],
        rows,
    )
    plot_curves(out / "crack-figure-4.html", curves, "Threshold", "Loss (USD)", log="xy")


if __name__ == "__main__":
    options = arguments(__doc__)
    table_3()
    figure_3([0.4] if options.quick else [0.0, 0.1, 0.2, 0.4, 0.7, 1.0], options.out)
    figure_4(options.out)
