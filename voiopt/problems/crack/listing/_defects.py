"""Which rows of a listing are defects, to be assessed as cracks, and what to say of the others."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import lru_cache

from voiopt.core.text import count_of, value_text
from voiopt.problems.crack.listing._cells import is_a_size, states_a_size

# The four-letter codes of tallies in the style of the Pipeline Operators Forum, by what they mean.
_CODES = {
    "anomaly": "anom gwan lwan swan mian miac macl",
    "crack": "crac gwcr lwcr swcr crcl hic",
    "corrosion": "corr cocl melo",
    "gouge": "goug gocl",
    "dent": "denp denk denc denm buck oval wrin riwr rotp",
    "fitting": "comp mark adme repa valv offt anod crar casb esup anch pfix cpco",
    "girth weld": "gw gwd girthweld",
}
_MEANING = {code: meaning for meaning, codes in _CODES.items() for code in codes.split()}

_CUT = re.compile(r"crack(?! arrest)|scc|corrosion|loss|notch|fusion|goug|pitting")
_METAL_LOSS = re.compile(r"^(?!.*crack).*(?:metal loss|corrosion|pitting)")
_ANOMALY = re.compile(r"anomal|defect|flaw|indication|cluster")
# These can have a depth that is no cut into the wall. A weld with a depth has a defect in it.
_DENT = re.compile(
    r"\b(?:dent(?:s|ed)?\b|ovali|wrinkl|buckl|rippl|bulge|deform|geometr|[io]d reduction)"
)
_FITTING = re.compile(
    r"\b(?:bend|valve|tee|tap|flange|marker|agm|casing|sleeve|support|fitting|component|anode"
    r"|magnet|offtake|clamp|attachment|arrest[eo]r)s?\b"
)
_REPAIR = re.compile(r"repair|deposit|patch|wrap|shell|reinforc")
_GIRTH_WELD = re.compile(
    r"(?:(?:girth|circumferential|field|butt) )?weld\b(?!.*(?:repair|deposit))"
)
# A note names this many rows, and counts the rest.
_ROWS_NAMED = 8
# A long listing repeats a few types.
_CACHED_TYPES = 1024


@dataclass(frozen=True)
class Triage:
    """A listing's rows, sorted into those to assess and those to skip. Each list is of positions.

    Attributes:
        defects: The rows to assess.
        unsized: The defects that lack a depth or a length.
        others: The rows that are no defect.
        others_with_depth: Those of them that have a depth.
    """

    defects: list[int] = field(default_factory=list)
    unsized: list[int] = field(default_factory=list)
    others: list[int] = field(default_factory=list)
    others_with_depth: list[int] = field(default_factory=list)


def triage(types: Sequence[str], depths: Sequence[str], lengths: Sequence[str]) -> Triage:
    """Sort the rows by their types, depths and lengths, all as typed."""
    rows = Triage()
    for position, feature_type in enumerate(types):
        depth = depths[position]
        length = lengths[position]
        has_depth = states_a_size(depth)

        # With no type to go by, a length is sign enough of a defect.
        is_untyped_defect = not feature_type and states_a_size(length)
        if not (is_untyped_defect or _is_defect(feature_type, has_depth=has_depth)):
            rows.others.append(position)
            if has_depth:
                rows.others_with_depth.append(position)
        elif is_a_size(depth) and is_a_size(length):
            rows.defects.append(position)
        else:
            rows.unsized.append(position)
    return rows


@lru_cache(maxsize=_CACHED_TYPES)
def is_girth_weld(feature_type: str) -> bool:
    """Return whether a row is the weld that starts a joint, and not a defect in one."""
    is_weld = bool(_GIRTH_WELD.match(_in_words(feature_type)))
    return is_weld and not _is_defect(feature_type, has_depth=False) and not _in_dent(feature_type)


@lru_cache(maxsize=_CACHED_TYPES)
def is_local(feature_type: str, *, has_depth: bool) -> bool:
    """Return whether a row is a defect, dent, fitting or repair, whose wall may be its own."""
    words = _in_words(feature_type)
    kinds = (_CUT, _ANOMALY, _DENT, _FITTING, _REPAIR)
    return has_depth or any(kind.search(words) for kind in kinds)


def is_vague(feature_type: str) -> bool:
    """Return whether a type, such as "Anomaly", needs another column to say what a feature is."""
    return _in_words(feature_type) in ("anomaly", "fitting", "component", "other", "feature")


def skipped_notes(skipped: Counter[str], with_depth: Sequence[str]) -> list[str]:
    """Say how many rows of each type are no defect, and name those of them `with_depth`."""
    notes = []
    if skipped:
        total = count_of(skipped.total(), "row")
        counts = [f"{count:,} {feature_type}" for feature_type, count in skipped.items()]
        notes.append(f"Skipped {total} with no crack: {', '.join(counts)}.")
    if with_depth:
        notes.append(
            f"Skipped rows that have a depth: {_some(with_depth)}. "
            "Dents and fittings need another assessment."
        )
    return notes


def metal_loss_notes(types: Sequence[str]) -> list[str]:
    """Return a warning if any of these defects, which CorLAS is to assess, is metal loss."""
    count = sum(1 for feature_type in types if _METAL_LOSS.search(_in_words(feature_type)))
    if not count:
        return []
    return [
        f"Metal loss, in {count_of(count, 'row')}, is assessed as a crack. Leave it out with "
        '--where, or set pipe.model = "modified-b31g".'
    ]


def doubtful_notes(types: Sequence[str], names: Sequence[str]) -> list[str]:
    """Name the assessed defects that may not be plain cracks."""
    named_types = list(zip(names, types, strict=True))
    welds = [name for name, feature_type in named_types if is_girth_weld(feature_type)]
    dented = [name for name, feature_type in named_types if _in_dent(feature_type)]

    notes = []
    if welds:
        notes.append(
            f"A weld with a depth and a length is taken to have a crack in it: {_some(welds)}. "
            "If it has none, leave it out with --where."
        )
    if dented:
        notes.append(f"The model leaves out the dent, and understates the risk: {_some(dented)}.")
    return notes


def _some(names: Sequence[str]) -> str:
    return value_text(list(names), most=_ROWS_NAMED)


@lru_cache(maxsize=_CACHED_TYPES)
def _in_words(feature_type: str) -> str:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", feature_type)
    words = re.findall(r"[^\W\d_]+", spaced.casefold())
    return " ".join(_MEANING.get(word, word) for word in words)


def _in_dent(feature_type: str) -> bool:
    return bool(_DENT.search(_in_words(feature_type)))


@lru_cache(maxsize=_CACHED_TYPES)
def _is_defect(feature_type: str, *, has_depth: bool) -> bool:
    words = _in_words(feature_type)
    cut = _CUT.search(words)
    if dent := _DENT.search(words):
        # The depth of a "dent with metal loss" may be the dent's, but not of a "crack in a dent".
        return cut is not None and cut.start() < dent.start()
    if cut or _ANOMALY.search(words):
        return True
    return has_depth and not _FITTING.search(words)
