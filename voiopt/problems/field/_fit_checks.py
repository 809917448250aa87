"""How well a fitted field describes its readings."""

from typing import Any

import numpy as np

from voiopt.core import Floats, Ints, ReportContent, Section, TextTable
from voiopt.problems.field._estimation import Estimate, variograms
from voiopt.problems.field._survey import Survey
from voiopt.report import axis, chart, line

_ENOUGH_READINGS = 40


def cross_validation(found: Estimate) -> dict[str, float]:
    """Summarise how well the other readings predict each one."""
    scores = found.errors / found.error_sd
    return {
        "cv_rms_error": float(np.sqrt(np.mean(found.errors**2))),
        "cv_skill": float(1 - np.mean(found.errors**2) / np.mean(found.residuals**2)),
        "cv_coverage": float(np.mean(np.abs(scores) < 1.96)),
        "cv_worst_score": float(np.abs(scores).max()),
    }


def doubts_about(
    survey: Survey,
    found: Estimate,
    points: Floats,
    places: Ints,
    groups: Ints,
    checks: dict[str, Any],
) -> list[str]:
    """Return the reasons to distrust a fit."""
    count, spans = len(found.errors), np.ptp(points, axis=0)
    repeats = len(places) / len(set(zip(places, groups, strict=True)))
    doubts = {
        f"{count} readings are too few to pin down a field; {_ENOUGH_READINGS} or more are "
        "better.": count < _ENOUGH_READINGS,
        f"The fit is poor: neighbours explain only {max(checks['cv_skill'], 0):.0%} of a reading's "
        "variance, so the correlation length is in doubt.": checks["cv_skill"] < 0.2,
        f"The fit is poor: its 95% intervals cover {checks['cv_coverage']:.0%} of the readings "
        "left out.": checks["cv_coverage"] < 0.95 - 3 * np.sqrt(0.05 / count) - 0.02,
        f"A reading lies {checks['cv_worst_score']:.1f} standard deviations from what the others "
        "predict. Look for outliers: a Gaussian field underrates such tails.": checks[
            "cv_worst_score"
        ]
        > 4.5,
        "A correlation length is beyond the surveyed extent, so it and the sd are poorly "
        "known.": bool(((found.lengths > spans) & (spans > 0)).any()),
        f"There are {repeats:.1f} readings at a location, which count as repeats. If they are from "
        "several dates or structures, name those columns with --survey.": repeats > 1.5,
        "The surveys count as independent draws of one field. If the structure changed between "
        "them, the fit describes their mixture; choose among them with --where or --sheet.": len(
            set(survey.groups)
        )
        > 1,
    }
    return [doubt for doubt, holds in doubts.items() if holds]


def fit_table(details: dict[str, Any]) -> TextTable:
    """Tabulate the parameters and the cross-validation."""
    rows = [["Mean", details["trend"]], ["Correlation", details["correlation"]]]
    rows += [[f"Length along {name}", f"{length:g}"] for name, length in details["length"].items()]
    rows += [["Standard deviation", f"{details['sd']:g}"], ["Noise", f"{details['noise']:.4g}"]]
    rows += [["RMS error, each reading left out", f"{details['cv_rms_error']:.4g}"]]
    rows += [["Variance explained by the others", f"{details['cv_skill']:.0%}"]]
    return TextTable(
        ["Fit", ""], [*rows, ["Within the 95% intervals", f"{details['cv_coverage']:.0%}"]]
    )


def fit_report(
    found: Estimate,
    points: Floats,
    places: Ints,
    groups: Ints,
    values: Floats,
    axes: list[str],
    details: dict[str, Any],
) -> ReportContent:
    """Return the cross-validation and the variogram."""
    read, ends = values[found.rows], [values.min(), values.max()]
    left_out = [
        line("readings", read - found.errors, read, mode="markers", marker={"size": 4}),
        line("equal", ends, ends, 6, "dot"),
    ]
    curves = []
    for at, (lags, empirical, fitted) in variograms(found, points, places, groups).items():
        curves.append(line(f"along {axes[at]}", lags, empirical, at, mode="markers"))
        curves.append(line(f"fitted, {axes[at]}", lags, fitted, at))
    figures = [
        chart(left_out, axis("Predicted from the others"), axis("Read"), "Cross-validation"),
        chart(curves, axis("Distance"), axis("Semivariance", rangemode="tozero"), "Variogram"),
    ]
    return ReportContent(
        sections=[Section("How well it fits", figures=figures, table=fit_table(details))],
        assumptions=[
            "The readings are a Gaussian field plus independent noise, with the same sd and "
            "correlation everywhere."
        ],
        trust=[
            "The parameters are the likeliest, and the problem file takes them as known. Run it "
            "again with another plausible sd and length."
        ],
    )
