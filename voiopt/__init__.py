"""Value-of-information optimisation for pymoo and Optuna.

Names load on first use, because the libraries behind them take seconds to import.
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING as _TYPE_CHECKING

if _TYPE_CHECKING:
    from voiopt.core import (
        Choice,
        Evaluation,
        InputError,
        Integer,
        Problem,
        Real,
        ReportContent,
        Section,
        Subset,
        TextTable,
        VoioptWarning,
        restrict,
    )
    from voiopt.plugins.optuna import as_optuna
    from voiopt.plugins.pymoo import as_pymoo
    from voiopt.problems import Findings, build, examples, load, update
    from voiopt.problems.crack import rank_cracks
    from voiopt.problems.field import Fit, fit
    from voiopt.studies import (
        Comparison,
        Gap,
        Result,
        compare,
        gap,
        load_result,
        optimize,
        sensitivity,
    )

    __version__: str

__all__ = [
    "Choice",
    "Comparison",
    "Evaluation",
    "Findings",
    "Fit",
    "Gap",
    "InputError",
    "Integer",
    "Problem",
    "Real",
    "ReportContent",
    "Result",
    "Section",
    "Subset",
    "TextTable",
    "VoioptWarning",
    "as_optuna",
    "as_pymoo",
    "build",
    "compare",
    "examples",
    "fit",
    "gap",
    "load",
    "load_result",
    "optimize",
    "rank_cracks",
    "restrict",
    "sensitivity",
    "update",
]

# Any other name is in `core`.
_HOMES = {
    "as_optuna": "plugins.optuna",
    "as_pymoo": "plugins.pymoo",
    "Findings": "problems",
    "build": "problems",
    "examples": "problems",
    "load": "problems",
    "update": "problems",
    "Fit": "problems.field",
    "fit": "problems.field",
    "rank_cracks": "problems.crack",
    "Comparison": "studies",
    "Gap": "studies",
    "Result": "studies",
    "compare": "studies",
    "gap": "studies",
    "load_result": "studies",
    "optimize": "studies",
    "sensitivity": "studies",
}


def __getattr__(name: str) -> object:
    if name == "__version__":
        return _import_module("importlib.metadata").version("voiopt")
    if name in ("plugins", "surrogates", "testing"):
        return _import_module(f"voiopt.{name}")
    if name not in __all__:
        raise AttributeError(f"module 'voiopt' has no attribute {name!r}")
    home = _HOMES.get(name, "core")
    return getattr(_import_module(f"voiopt.{home}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
