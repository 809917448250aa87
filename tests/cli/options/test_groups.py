from dataclasses import dataclass
from typing import Annotated

from typer import Option, Typer
from typer.main import get_command
from typer.testing import CliRunner

from voiopt.cli.options import OptionGroup, with_option_groups


@dataclass(frozen=True)
class Size(OptionGroup):
    width: Annotated[int, Option()] = 1
    height: Annotated[int, Option()] = 2


def test_a_group_gives_its_options_in_its_place_and_comes_back_filled():
    app = Typer(add_completion=False)
    calls = []

    @app.command()
    @with_option_groups
    def draw(*, shape: str, size: Size, colour: str = "black"):
        calls.append((shape, size, colour))

    names = [parameter.name for parameter in get_command(app).params]
    assert names == ["shape", "width", "height", "colour"]

    CliRunner().invoke(app, ["box", "--height", "5"], catch_exceptions=False)
    assert calls == [("box", Size(width=1, height=5), "black")]
