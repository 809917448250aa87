"""From a path to text, whatever the encoding."""

import codecs
import os
import re
from pathlib import Path
from typing import NamedTuple

from voiopt.core import InputError, nearest, shown
from voiopt.files._locks import is_lock_error

# Old Windows programs end a text file with Ctrl-Z.
DOS_END_OF_FILE = "\x1a"

_MEGABYTE = 2**20
# A file is read whole, and its cells take many times its size in memory.
_MAX_FILE_MEGABYTES = 200

# UTF-32 comes first: its little-endian mark starts with UTF-16's.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}

# UTF-16 with no mark is told from this many bytes at the start of a file.
_UTF16_SAMPLE_BYTES = 400
# In UTF-16 every other byte of ASCII text is zero. Other encodings have no zeros at all.
_UTF16_LEAST_ZERO_SHARE = 0.25

_WESTERN_CODE_PAGE = "cp1252"
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp932", "gb18030", "cp949"]
# Code pages fit equally well if charset-normalizer's measure of garbling differs by no more.
_CHAOS_MARGIN = 0.05
# More lines than this would only slow the guess.
_MOST_LINES_OF_EVIDENCE = 100_000

_WORD_NOT_IN_ASCII = re.compile(r"[A-Za-z]{0,20}[^\x00-\x7f](?:\w|[^\x00-\x7f]){0,20}")


class Decoded(NamedTuple):
    """A file's text, with its code page if that had to be guessed."""

    text: str
    guessed_code_page: str | None = None

    def notes(self, path: Path, remedy: str) -> list[str]:
        """Return a note on any guess, with a word that shows it. `remedy` has no full stop."""
        if self.guessed_code_page is None:
            return []
        word = _WORD_NOT_IN_ASCII.search(self.text)
        sample = shown(word[0] if word else "")
        return [
            f"{path.name} is not UTF-8, and was read as {self.guessed_code_page}, which is a "
            f"guess. If {sample} looks wrong, {remedy}."
        ]


def read_text(path: Path) -> str:
    """Return the text of a file, or raise `InputError` saying why it cannot be read."""
    return decode(read_bytes(path), path).text


def read_bytes(path: Path) -> bytes:
    """Return the content of a file, or raise `InputError` saying why it cannot be read."""
    try:
        _check_size(path)
        return path.read_bytes()
    except FileNotFoundError:
        raise InputError(f"{path} does not exist. {_missing_file_remedy(path)}") from None
    except OSError as error:
        if is_lock_error(error) and not os.path.isdir(path):
            raise InputError(
                f"{path} cannot be read: it is open in another program, such as Excel, or "
                "protected. Close it there, or use a copy."
            ) from None
        raise InputError(f"{path} cannot be read: {error.strerror}. Check the path.") from None


def decode(
    content: bytes, path: Path, encoding: str | None = None, *, code_page: str | None = None
) -> Decoded:
    """Return the text in a file's content.

    Args:
        content: The bytes of the file.
        path: What an error calls the file.
        encoding: The encoding, if the user stated one.
        code_page: What to use in place of a guess, if the file is not Unicode.
    """
    encoding = encoding or _wide_or_marked_encoding(content)
    if encoding is not None:
        return Decoded(_decode_as(encoding, content, path))

    try:
        return Decoded(content.decode("utf-8"))
    except UnicodeDecodeError:
        if code_page is not None:
            return Decoded(_decode_as(code_page, content, path))
        guess = _guess_code_page(content)
    return Decoded(_decode_as(guess, content, path), guessed_code_page=guess)


def _check_size(path: Path) -> None:
    megabytes = path.stat().st_size / _MEGABYTE
    if megabytes > _MAX_FILE_MEGABYTES:
        raise InputError(
            f"{path} has {megabytes:,.0f} MB, and the limit is {_MAX_FILE_MEGABYTES} MB. "
            "Remove the rows and columns that are not needed."
        )


def _missing_file_remedy(path: Path) -> str:
    """Suggest a file of a similar name in the same folder, but never list the folder."""
    if path.parent.is_dir():
        neighbours = sorted(entry.name for entry in path.parent.iterdir())
        remedy = nearest(path.name, neighbours)
        if remedy.startswith("Did you mean"):
            return remedy
    return "Check the path."


def _decode_as(encoding: str, content: bytes, path: Path) -> str:
    try:
        text = content.decode(encoding)
    except LookupError:
        raise InputError(
            f"{path}: there is no encoding {shown(encoding)}. Give one such as cp1250 or gbk."
        ) from None
    except UnicodeError:
        raise InputError(f"{path} is not text in {encoding}. Save it as UTF-8.") from None
    return text.lstrip("\ufeff")


def _wide_or_marked_encoding(content: bytes) -> str | None:
    """Return the encoding that a byte-order mark shows, or UTF-16 if the zero bytes show it."""
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if content.startswith(mark):
            return encoding

    sample = content[:_UTF16_SAMPLE_BYTES]
    if sample.count(0) <= _UTF16_LEAST_ZERO_SHARE * len(sample):
        return None
    even_zeros = sample[::2].count(0)
    odd_zeros = sample[1::2].count(0)
    return "utf-16-le" if odd_zeros > even_zeros else "utf-16-be"


def _guess_code_page(content: bytes) -> str:
    from charset_normalizer import from_bytes

    # Lines of plain ASCII read alike in every code page, and would drown the evidence.
    evidence = [line for line in content.splitlines() if not line.isascii()]
    stride = 1 + len(evidence) // _MOST_LINES_OF_EVIDENCE
    matches = from_bytes(b"\n".join(evidence[::stride]), cp_isolation=_CODE_PAGES)
    best = matches.best()
    if best is None:
        return _WESTERN_CODE_PAGE

    # A few accents fit many code pages equally, and the Western one is then the likeliest.
    for match in matches:
        fits_as_well = match.chaos <= best.chaos + _CHAOS_MARGIN
        if fits_as_well and _WESTERN_CODE_PAGE in match.could_be_from_charset:
            return _WESTERN_CODE_PAGE
    return best.encoding
