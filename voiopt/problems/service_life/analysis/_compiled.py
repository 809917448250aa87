"""What the compiled loops share.

Numba renews a cached loop only when its own file changes, so each loop's helpers stay in that file.
"""

from typing import Any

import numpy as np
from numba.extending import register_jitable
from numpy.typing import NDArray

from voiopt.execution import kernel

Singles = NDArray[np.float32]

_OPTIONS: dict[str, Any] = {"fastmath": {"contract"}, "error_model": "numpy"}

compiled = kernel(**_OPTIONS)
"""Compiles a loop that Python calls."""

reordered = kernel(error_model="numpy", fastmath={"contract", "reassoc", "nnan", "nsz"})
"""Compiles a loop that may add in any order, so that its sums can use vectors."""

helper = register_jitable(_nrt=False, **_OPTIONS)
"""Compiles a function that only such loops call. It counts no references, so it cannot allocate."""
