"""Reads the TOML of a problem file."""

import re
import tomllib
from pathlib import Path
from typing import Any

from voiopt.core import InputError, shown
from voiopt.files.decoding import DOS_END_OF_FILE, decode, read_bytes

# It is a comment and no key, since the file must be decoded before any key can be read.
_STATED_ENCODING = re.compile(rb'(?:\A|[\r\n]) *# *(?:en)?coding *[:=][ "]*([\w.-]+)')
_HOW_TO_SET_ENCODING = "save the file as UTF-8, or start it with a line such as '# encoding: gbk'"


def read_toml(path: Path) -> dict[str, Any]:
    """Return the keys of a TOML file, as any editor saves it, or raise `InputError`."""
    keys, _ = read_toml_with_notes(path)
    return keys


def read_toml_with_notes(path: Path) -> tuple[dict[str, Any], list[str]]:
    """Return the keys of a TOML file, and a note if its code page had to be guessed."""
    content = read_bytes(path)
    # The comment is only for a file in doubt, so it does no harm once the file is saved as UTF-8.
    stated = _STATED_ENCODING.search(content)
    decoded = decode(content, path, code_page=stated[1].decode() if stated else None)
    return _parse(decoded.text, path), decoded.notes(path, _HOW_TO_SET_ENCODING)


def _parse(text: str, path: Path) -> dict[str, Any]:
    text = text.rstrip(DOS_END_OF_FILE)
    lines = re.split(r"\r\n|\r|\n", text)
    try:
        return tomllib.loads("\n".join(lines))
    except tomllib.TOMLDecodeError as error:
        line = _faulty_line(error, lines).strip()
        raise InputError(
            f"{path} is not valid TOML: {error}. The line is {shown(line)}. {_remedy(line)}"
        ) from None


def _faulty_line(error: tomllib.TOMLDecodeError, lines: list[str]) -> str:
    # The parser names the line only in its message, and names none at the end of the file.
    mention = re.search(r"line (\d+)", str(error))
    if mention is None:
        return lines[-1]
    line_number = int(mention[1])
    return lines[line_number - 1]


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
