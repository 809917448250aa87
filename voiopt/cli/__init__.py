"""The command line. Commands import what they need when they run, so `--help` is quick."""

from voiopt.cli._app import app, main

__all__ = ["app", "main"]
