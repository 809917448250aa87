"""What every outcome with a table shares."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd


class Tabular:
    """An outcome that has `rows`, a list of flat dicts."""

    def to_frame(self: Any) -> "pd.DataFrame":
        """Return `rows` as a data frame."""
        import pandas as pd

        return pd.DataFrame(self.rows)
