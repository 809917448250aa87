"""Assembles the report as one HTML file that needs no network."""

from importlib.resources import files
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from voiopt.core import ReportContent, ResultData, Section, plain
from voiopt.core.text import amount, design_text
from voiopt.report._front import choice_text, front_chart
from voiopt.report._linked import LinkedContent
from voiopt.report._progress import progress_section
from voiopt.report._summary import comparison_table, front_table

_MOST_LISTED = 200


def render_report(result: ResultData, content: ReportContent) -> str:
    """Return the report on `result`, with the kind's `content` in its places."""
    currency, best = result.problem["currency"], result.best
    linked = content.linked if isinstance(content, LinkedContent) else None
    series = {"best found": result.front} | {
        name: found for name, found in result.baselines.items() if found
    }
    choices = [
        {
            "series": name,
            "text": choice_text(each, currency),
            "design": design_text(each.design),
            "members": each.design[linked.variable] if linked else [],
        }
        for name, evaluations in series.items()
        for each in evaluations
    ]
    sections = list(content.sections)
    if comparison := comparison_table(result):
        text = "The fewest sensors found whose VoI is at least that of each layout."
        sections.insert(0, Section("Named layouts", text, table=comparison))
    if any(trial["net"] is not None for trial in result.history.get("trials", [])):
        sections.append(progress_section(result))
    amounts = {
        "Value of information": best.voi,
        "Cost": best.cost,
        "Expected loss without measuring": best.prior_loss,
        "Value of perfect information": best.evpi,
    }
    front = {
        "figure": front_chart(result, series),
        "linked": linked and {"figure": linked.figure},
        "items": linked and linked.items,
        "choices": choices,
        "best": result.front.index(best),
    }
    return render_page(
        title=result.problem["name"],
        description=result.problem["settings"].get("description", ""),
        recommendation=result.recommendation,
        notes=result.notes,
        amounts={name: amount(v, currency) for name, v in amounts.items() if v is not None},
        front=plain(front) if len(choices) > 1 or linked else None,
        front_table=front_table(result.front, _MOST_LISTED),
        sections=sections,
        assumptions=[*content.assumptions, *fixed_text(result.problem)],
        trust=[*content.trust, _search_note(result)],
        versions=result.versions,
    )


def render_page(**parts: Any) -> str:
    """Fill the page template. A part that is left out is left off the page."""
    from jinja2 import Environment
    from markupsafe import Markup

    assets = files("voiopt.report") / "assets"
    # Plotly's script is read as a file: importing the package would only cost time.
    plotly = Path(str(getattr(find_spec("plotly"), "origin", ""))).parent / "package_data"
    environment = Environment(autoescape=True, trim_blocks=True, lstrip_blocks=True)
    environment.filters["plain"] = plain
    return environment.from_string((assets / "page.html").read_text("utf-8")).render(
        style=Markup((assets / "page.css").read_text("utf-8")),
        script=Markup((assets / "page.js").read_text("utf-8")),
        plotly=Markup((plotly / "plotly.min.js").read_text("utf-8")),
        **parts,
    )


def fixed_text(problem: dict[str, Any]) -> list[str]:
    """Name the variables that the search held fixed, if there are any."""
    return [f"Held fixed: {design_text(problem['fixed'], 12)}."] if problem["fixed"] else []


def _search_note(result: ResultData) -> str:
    if result.method == "exact":
        return "The best designs follow from the theory, and needed no search."
    finished = "stopped" not in result.history
    if result.method == "branch-and-bound" and finished:
        return "Branch and bound proved the best layout of each size, but for any noted above."
    if result.method == "enumerate" and finished:
        return "Every design was evaluated."
    return (
        f"The front is the best that the method {result.method!r} found with seed {result.seed}. "
        "Every point on it was evaluated, and none is a prediction; a better design may exist."
    )
