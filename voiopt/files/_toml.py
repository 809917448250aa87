"""Problem files."""

import re
import tomllib
from pathlib import Path
from typing import Any

from voiopt.core import InputError, shown
from voiopt.files._decoding import read_text


def read_toml(path: Path) -> dict[str, Any]:
    """Return the keys of a TOML file, as any editor saves it."""
    text = read_text(path)
    lines = re.split(r"\r\n|\r|\n", text.rstrip("\x1a"))
    try:
        return tomllib.loads("\n".join(lines))
    except tomllib.TOMLDecodeError as error:
        place = re.search(r"line (\d+)", str(error))
        line = lines[int(place[1]) - 1].strip() if place else lines[-1].strip()
        raise InputError(
            f"{path} is not valid TOML: {error}. The line is {shown(line)}. {_remedy(line)}"
        ) from None


def _remedy(line: str) -> str:
    if "\\" in line:
        return "Write a path with forward slashes."
    if "\u00a0" in line:
        return "Replace its non-breaking space by a plain one."
    if re.search("[“”‘’]", line):
        return "Use straight quotation marks."
    if re.search(r"=\s*-?\d+,\d", line):
        return "Write numbers with a decimal point and no thousands separator."
    return "Write each setting once, as key = value, with text in quotation marks."
