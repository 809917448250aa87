"""Runs the examples in the docstrings."""

import doctest
from importlib import import_module

import pytest
from helpers import ROOT

import voiopt

WITH_EXAMPLES = [
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
    for path in sorted((ROOT / "voiopt").rglob("*.py"))
    if ">>>" in path.read_text("utf-8")
]


@pytest.mark.parametrize("name", WITH_EXAMPLES)
def test_the_examples_of_a_module_run(name, workspace):
    outcome = doctest.testmod(import_module(name))
    assert outcome.attempted > 0
    assert outcome.failed == 0


@pytest.mark.parametrize("name", [name for name in voiopt.__all__ if name.islower()])
def test_each_main_function_shows_an_example(name):
    assert ">>>" in getattr(voiopt, name).__doc__
