"""How an export says that a run failed: in place of a number, or in a column of its own."""

import re
from collections import Counter
from collections.abc import Sequence

from voiopt.files import column_key

# Fortran drops the letter from an exponent of three digits, as in 1.5-100.
_NUMBER = re.compile(r"[+\-−]?[.,]?\d[\d.,'’\s]*(?:[ed][+\-−]?\d+|(?<=\d)[+-]\d{3})?", re.I)
_STARTS_AS_A_NUMBER = re.compile(r"[+\-−]?[.,]?\d")
# Overflow stars, a spreadsheet's #DIV/0!, and the 1.#INF of older Windows programs.
_OVERFLOW = re.compile(r"[*#]")
_NO_VALUE = re.compile(r"[\W_]*|[+-]?(?:nan|inf|infinity)|n/?a|n\.a\.|null|none|#.*|.*\.#.*", re.I)

_FAILURE = re.compile(
    r"fail|error|diverg|abort|crash|kill|cancel|time[d ]*out|singular|invalid|incomplete|abnormal"
    r"|\bno[nt]?[ _-]*(?:converg|complet|finish|solv|run|ok|up)|un(?:converg|finish|solv|succ)"
    r"|pending|queued|running|out of date|negative (?:jacobian|volume)",
    re.I,
)
_NO_FAILURE = re.compile(r"\b(?:no|0|without) (?:error|failure)s?\b", re.I)
# These speak of the solver, under whatever header they stand.
_SOLVER_FAILURE = re.compile(
    r"diverged|aborted|crashed|(?:not |non-?|un)converged|error(?::.*)?"
    r"|negative (?:jacobian|volume).*",
    re.I,
)
_YES = ("1", "true", "yes", "y", "t")
_NO = ("0", "false", "no", "n", "f")

_SAYS_SUCCESS = re.compile(r"(?:is_|run_)?(?:converged|success(?:ful)?|solved|completed?|ok|valid)")
_SAYS_FAILURE = re.compile(r"(?:run_)?(?:failed|diverged|aborted)|(?:exit|return|error)_?code|rc")
_STATUS = re.compile(r"(?:.*_)?status|(?:job_|run_)?(?:state|outcome|result)|convergence")
_NUMERIC_STATUS = re.compile(r"(?:.*_)?status")
# Under such a header any message is a failure, since no list could hold every solver's words.
_ERROR_MESSAGE = re.compile(
    r"(?:(?:run|job|solver|fatal|last)_?)?(?:err(?:or)?s?|exceptions?|failures?|fail|traceback)"
    r"(?:_?(?:messages?|msg|text|reason|cause|description|details?|info|type|flag))?"
)
_NO_ERROR = re.compile(
    r"[\W_]*|(?:0+|n/?a|n\.a|nan|null|nil|none|no?|f|false|ok(?:ay)?|pass(?:ed)?|success(?:ful)?"
    r"|converged|completed?|done|normal|(?:no|0|without) (?:error|failure)s?(?: found)?)\.?",
    re.I,
)


def is_number(text: str) -> bool:
    """Return whether a cell is spelt as a number, with either decimal mark."""
    return bool(_NUMBER.fullmatch(text.removesuffix("%")))


def is_word(text: str) -> bool:
    """Return whether a cell is text, and neither a number nor a sign of a missing one."""
    return not (is_number(text) or _NO_VALUE.fullmatch(text) or _FAILURE.search(text))


def lacks_number(text: str) -> bool:
    """Return whether a cell stands for a missing number. "1.2.3" is a slip, to be refused."""
    return not _STARTS_AS_A_NUMBER.match(text) or bool(_OVERFLOW.search(text))


def is_status(header: str, texts: Sequence[str]) -> bool:
    """Return whether a column says how each run ended."""
    key = column_key(header).rstrip("?")
    numbers = [text for text in texts if is_number(text)]
    if not all(text.lstrip("-").isdigit() for text in numbers):
        return False
    if _ERROR_MESSAGE.fullmatch(key):
        # An error that is mostly other numbers is a measured one, and an output.
        codes = [text for text in numbers if text not in ("0", "1")]
        return 2 * len(codes) < len(texts)
    if _SAYS_SUCCESS.fullmatch(key) or _SAYS_FAILURE.fullmatch(key):
        return True
    return bool((_NUMERIC_STATUS if numbers else _STATUS).fullmatch(key))


def failed_by_status(header: str, texts: Sequence[str]) -> list[bool]:
    """Return, for each cell of a status column, whether its run failed."""
    key = column_key(header).rstrip("?")
    if _ERROR_MESSAGE.fullmatch(key):
        return [not _NO_ERROR.fullmatch(text) for text in texts]

    words = [text.casefold() for text in texts]
    codes = Counter(word for word in words if is_number(word))

    if _SAYS_FAILURE.fullmatch(key):
        failures = {*_YES, *codes} - {"0"}
    elif _SAYS_SUCCESS.fullmatch(key) or not codes:
        failures = set(_NO)
    else:
        # Success is 0 to some solvers and 1 to others, so the commonest code is taken for it.
        failures = set(codes) - {codes.most_common(1)[0][0]}
    return [word in failures or _tells_of_failure(word) for word in words]


def failed_by_remark(texts: Sequence[str]) -> list[bool]:
    """Return, for each cell of any other column of text, whether it says that its run failed."""
    return [text.casefold() == "failed" or bool(_SOLVER_FAILURE.fullmatch(text)) for text in texts]


def _tells_of_failure(text: str) -> bool:
    return bool(_FAILURE.search(_NO_FAILURE.sub("", text)))
