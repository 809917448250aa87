"""Words for a design that is one subset. Its items are called by the variable's name."""

from voiopt.core import Evaluation
from voiopt.core.text import count_items, items_noun


def subset_name(evaluation: Evaluation) -> str | None:
    """Return the variable's name if the design is one subset, and None for any other design."""
    (name, value), *others = evaluation.design.items()
    if others or not isinstance(value, list):
        return None
    return name


def subset_size(evaluation: Evaluation) -> int | None:
    """Return the size of a design that is one subset, and None for any other design."""
    name = subset_name(evaluation)
    return None if name is None else len(evaluation.design[name])


def size_text(evaluation: Evaluation) -> str:
    """Return "3 years" and the like, for a design that is one subset."""
    ((name, members),) = evaluation.design.items()
    return count_items(len(members), name)


def size_heading(name: str) -> str:
    """Return the title of a column or an axis that counts the items of the subset `name`."""
    noun = items_noun(name)
    return noun[0].upper() + noun[1:]
