"""The numbers that a listing's columns can give, and which way each is the less safe."""

from collections.abc import Callable
from dataclasses import dataclass

from voiopt.problems.crack.listing._cells import is_a_size, is_blank, states_a_size
from voiopt.problems.crack.listing._headers import Header, Headers

# A value that is converted from another unit may be rounded by this share.
_ROUNDING = 1e-3


def _is_filled(text: str) -> bool:
    return not is_blank(text)


@dataclass(frozen=True)
class Role:
    """One number of a `Feature`.

    Attributes:
        field: Its name there.
        keys: Our names for the columns that can give it.
        more_is_safer: Whether a higher value argues against a repair.
        has_value: Whether a cell gives it.
    """

    field: str
    keys: tuple[str, ...]
    more_is_safer: bool
    has_value: Callable[[str], bool] = _is_filled

    def columns(self, headers: Headers) -> list[Header]:
        """Return the columns that can give it, in the order in which a row tries them."""
        return [header for key in self.keys for header in headers[key]]

    def is_safer(self, value: float, than: float) -> bool:
        """Return whether `value` is the safer by more than rounding. NaN on either side is not."""
        margin = value - than if self.more_is_safer else than - value
        return margin > _ROUNDING * than


PIPE_ROLES = (
    Role("wall", ("wall",), more_is_safer=True),
    Role("diameter", ("diameter",), more_is_safer=False),
    Role("pressure", ("pressure",), more_is_safer=False),
    Role("yield_strength", ("yield_strength", "grade"), more_is_safer=True),
    Role("tensile_strength", ("tensile_strength",), more_is_safer=True),
)
ROLES = (
    Role("depth", ("depth",), more_is_safer=False, has_value=is_a_size),
    Role("length", ("length",), more_is_safer=False, has_value=is_a_size),
    *PIPE_ROLES,
    Role("depth_sd", ("depth_tolerance",), more_is_safer=False, has_value=states_a_size),
    Role("length_sd", ("length_tolerance",), more_is_safer=False, has_value=states_a_size),
    Role("failure_cost", ("failure_cost",), more_is_safer=False),
    Role("repair_cost", ("repair_cost",), more_is_safer=True),
)
