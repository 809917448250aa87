"""The command line.

Each command has a module, and `_app` lists them. `options` holds what several commands take, and
`_terminal` does the printing. A command's docstring is its help text.

Commands import the rest of voiopt only when they run, so that `--help` is quick.
"""

from voiopt.cli._app import app, main

__all__ = ["app", "main"]
