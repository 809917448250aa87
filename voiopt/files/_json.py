"""The JSON files that voiopt writes, and reads again."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from voiopt.core import InputError
from voiopt.files.decoding import read_text


def json_text(data: Any) -> str:
    """Return data as the text of a JSON file. NaN and infinity raise `ValueError`."""
    return json.dumps(data, indent=1, allow_nan=False) + "\n"


def read_json(path: Path) -> Any:
    """Return the data in a JSON file, or raise `InputError`."""
    text = read_text(path)
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(
            f"{path} is not valid JSON: {error}. Give a file that voiopt wrote."
        ) from None


@contextmanager
def reading_stored(path: object, what: str, remedy: str) -> Iterator[None]:
    """Turn the errors from unpacking a file of ours into an `InputError`.

    Args:
        path: What the message calls the file.
        what: What the file should be, such as "a result".
        remedy: What the user can do, as a sentence with no full stop.
    """
    try:
        yield
    except (KeyError, TypeError, ValueError, AttributeError) as error:
        cause = f"it lacks {error}" if isinstance(error, KeyError) else error
        raise InputError(
            f"{path} is not {what} that this release reads: {cause}. {remedy}, or upgrade voiopt."
        ) from None
