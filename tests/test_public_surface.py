"""The released interface. A name or an argument may be added here, and never taken out."""

import inspect
import re
from dataclasses import fields, is_dataclass
from importlib import import_module

from helpers import ROOT
from optuna.samplers import BaseSampler
from typer.main import get_command

from voiopt.cli import app

MODULES = ["", ".plugins.pymoo", ".plugins.optuna", ".surrogates", ".testing"]
RECORD = ROOT / "tests/public_surface.txt"


def signature(function):
    parameters = [
        each.replace(annotation=each.empty)
        for each in inspect.signature(function).parameters.values()
        if each.name != "self" and not each.name.startswith("_")
    ]
    return str(inspect.Signature(parameters))


def members(kind):
    """Yield what the class and our own base classes define."""
    ours = [base for base in kind.__mro__ if base.__module__.startswith("voiopt")]
    names = {name for base in ours for name in vars(base)}
    names |= {each.name for each in fields(kind)} if is_dataclass(kind) else set()
    for name in sorted(name for name in names if not name.startswith("_")):
        member = getattr(kind, name, None)
        yield name + (signature(member) if inspect.isroutine(member) else "")


def python_surface():
    for module in (import_module(f"voiopt{name}") for name in MODULES):
        for name in module.__all__:
            thing, path = getattr(module, name), f"{module.__name__}.{name}"
            is_error = inspect.isclass(thing) and issubclass(thing, Exception)
            yield path if is_error else path + signature(thing)
            if inspect.isclass(thing):
                yield from (f"{path}.{member}" for member in members(thing))


def command_surface(command, words):
    for name, inner in getattr(command, "commands", {}).items():
        yield from command_surface(inner, f"{words} {name}")
    yield " ".join([words, *(each.opts[0] for each in command.params)])


def surface():
    return [*python_surface(), *command_surface(get_command(app), "voiopt")]


def test_the_interface_is_the_recorded_one():
    assert surface() == RECORD.read_text().splitlines()


def test_the_manual_names_all_of_it():
    manual = "\n".join(page.read_text() for page in (ROOT / "docs").glob("*.md"))
    names = {line.partition("(")[0].rpartition(".")[2] for line in python_surface()}
    names |= set(re.findall(r"--[\w-]+", " ".join(surface())))
    names -= set(dir(BaseSampler))
    assert {name for name in names if not re.search(rf"(?<!\w){name}(?!\w)", manual)} == set()


def public_callables():
    """Yield each function, method and class that users call, with its name."""
    for module in (import_module(f"voiopt{name}") for name in MODULES):
        for name in module.__all__:
            thing = getattr(module, name)
            if inspect.isclass(thing) and issubclass(thing, Exception):
                continue
            yield name, thing
            for member in members(thing) if inspect.isclass(thing) else []:
                if "(" in member:
                    yield f"{name}.{member}", getattr(thing, member.partition("(")[0])


def test_public_docstrings_list_their_arguments():
    unlisted = []
    for name, thing in public_callables():
        listed = re.findall(r"^ +\**(\w+):", inspect.getdoc(thing) or "", re.MULTILINE)
        for argument in inspect.signature(thing).parameters:
            if argument not in ("self", *listed) and not argument.startswith("_"):
                unlisted.append(f"{name}: {argument}")
    assert unlisted == []
