"""Fills the template: one HTML file that needs no network."""

from importlib.resources import files
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from voiopt.core import plain
from voiopt.core.text import design_text
from voiopt.report._errors import ERROR_CONVENTION, shows_errors


def render_page(**parts: Any) -> str:
    """Fill the page template. A part that is left out is left off the page."""
    from jinja2 import Environment
    from markupsafe import Markup

    if shows_errors(parts):
        parts["trust"] = [ERROR_CONVENTION, *parts.get("trust", [])]

    environment = Environment(autoescape=True, trim_blocks=True, lstrip_blocks=True)
    environment.filters["plain"] = plain
    template = environment.from_string(_asset("page.html"))
    return template.render(
        style=Markup(_asset("page.css")),
        script=Markup(_asset("page.js")),
        plotly=Markup(_plotly_script()),
        **parts,
    )


def fixed_text(problem: dict[str, Any]) -> list[str]:
    """Name the variables that the search held fixed, if there are any."""
    if not problem["fixed"]:
        return []
    return [f"Held fixed: {design_text(problem['fixed'], most=12)}."]


def _asset(name: str) -> str:
    return (files("voiopt.report") / "assets" / name).read_text("utf-8")


def _plotly_script() -> str:
    # It is read as a file: importing the package would only cost time.
    origin = getattr(find_spec("plotly"), "origin", "")
    return (Path(origin).parent / "package_data" / "plotly.min.js").read_text("utf-8")
