"""From a path to text, whatever the encoding."""

import codecs
import json
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from voiopt.core import InputError, nearest

MAX_FILE_BYTES = 200 * 2**20

# UTF-32 comes first: its little-endian mark starts with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp932", "gb18030", "cp949"]


def read_bytes(path: Path) -> bytes:
    """Return the content of a file, or raise `InputError` saying why it cannot be read."""
    try:
        size = path.stat().st_size
        if size > MAX_FILE_BYTES:
            raise InputError(
                f"{path} has {size / 2**20:,.0f} MB, and the limit is "
                f"{MAX_FILE_BYTES // 2**20} MB. Remove the rows and columns that are not needed."
            )
        return path.read_bytes()
    except FileNotFoundError:
        folder = path.parent
        beside = sorted(entry.name for entry in folder.iterdir()) if folder.is_dir() else []
        hint = nearest(path.name, beside)
        raise InputError(
            f"{path} does not exist. {hint if hint.startswith('Did') else 'Check the path.'}"
        ) from None
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}. Check the path.") from None


def decode(content: bytes, path: Path, encoding: str | None = None) -> tuple[str, str | None]:
    """Return the text in `content`, and the code page if it had to be guessed."""
    guess = None
    encoding = encoding or _marked_encoding(content)
    if encoding is None:
        try:
            return content.decode("utf-8"), None
        except UnicodeDecodeError:
            encoding = guess = _guess_code_page(content)
    try:
        return content.decode(encoding).lstrip("\ufeff"), guess
    except (UnicodeError, LookupError):
        raise InputError(f"{path} is not text in {encoding}. Save it as UTF-8.") from None


def read_text(path: Path) -> str:
    """Return the text of a file."""
    return decode(read_bytes(path), path)[0]


def read_json(path: Path) -> Any:
    """Return the data in a JSON file."""
    try:
        return json.loads(read_text(path))
    except json.JSONDecodeError as error:
        raise InputError(
            f"{path} is not valid JSON: {error}. Give a file that voiopt wrote."
        ) from None


@contextmanager
def reading_stored(path: object, what: str, remedy: str) -> Iterator[None]:
    """Turn the errors from unpacking a file of ours into an `InputError`."""
    try:
        yield
    except (KeyError, TypeError, ValueError, AttributeError) as error:
        cause = f"it lacks {error}" if isinstance(error, KeyError) else error
        raise InputError(
            f"{path} is not {what} that this release reads: {cause}. {remedy}, or upgrade voiopt."
        ) from None


def _marked_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    start = content[:400]
    if start.count(0) > len(start) / 4:
        return "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    return None


def _guess_code_page(content: bytes) -> str:
    from charset_normalizer import from_bytes

    telling = b"\n".join(line for line in content.splitlines() if not line.isascii())
    matches = from_bytes(telling, cp_isolation=_CODE_PAGES)
    best = matches.best()
    # A few accents fit many code pages equally, and the Western one is then the likeliest.
    if best is None or any(
        "cp1252" in match.could_be_from_charset and match.chaos <= best.chaos + 0.05
        for match in matches
    ):
        return "cp1252"
    return best.encoding
