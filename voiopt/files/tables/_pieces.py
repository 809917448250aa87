"""Cuts a line of a table that is aligned by spaces into pieces, each of which knows its place."""

import re
from typing import NamedTuple

from voiopt.files.tables._numbers import is_number

_WORD = re.compile(r'(?:"[^"]*"|\[[^\]]*\])(?!\S)|\S+')
# A header's unit belongs to the name before it.
_WORD_WITH_UNIT = re.compile(r'"[^"]*"(?!\S)|[^\s\[(]+ ?(?:\[[^\]]*\]|\([^)]*\))\S*|\S+')
_PHRASE = re.compile(r'"[^"]*"(?!\S)|\S+(?: [^\s"]\S*)*')
# In a fixed format a minus sign takes the only space between two numbers: 1.0E+03-2.0E+03.
_NUMBER_BEFORE_MINUS = re.compile(r"[+-]?\d*\.\d+[EeDd][+-]\d{2,3}(?=-\d*\.\d)")


class Piece(NamedTuple):
    """Some text, and the positions in its line where it starts and ends."""

    text: str
    start: int
    end: int


def words(line: str) -> list[Piece]:
    """Cut a line at every space that is not within quotation marks or square brackets."""
    return [part for word in _find(_WORD, line) for part in _parted_numbers(word)]


def words_with_units(line: str) -> list[Piece]:
    """Cut a header at every space, but for those before and within a unit in brackets."""
    return _find(_WORD_WITH_UNIT, line)


def phrases(line: str) -> list[Piece]:
    """Cut a line at runs of spaces, and between numbers. "Load case 2" stays whole."""
    pieces = []
    for match in _PHRASE.finditer(line):
        parts = words(match[0])
        if not all(is_number(part.text) for part in parts):
            pieces.append(Piece(_unquoted(match[0]), *match.span()))
            continue
        offset = match.start()
        pieces.extend(Piece(part.text, offset + part.start, offset + part.end) for part in parts)
    return pieces


def _find(pattern: re.Pattern[str], line: str) -> list[Piece]:
    return [Piece(_unquoted(match[0]), *match.span()) for match in pattern.finditer(line)]


def _unquoted(text: str) -> str:
    is_quoted = len(text) > 1 and text[0] == text[-1] == '"'
    return text[1:-1].strip() if is_quoted else text


def _parted_numbers(word: Piece) -> list[Piece]:
    parts = []
    while match := _NUMBER_BEFORE_MINUS.match(word.text):
        cut = word.start + match.end()
        parts.append(Piece(match[0], word.start, cut))
        word = Piece(word.text[match.end() :], cut, word.end)
    return [*parts, word]
