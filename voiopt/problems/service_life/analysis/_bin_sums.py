"""The hot loop: adds every path's costs to the bin of its reading, for many windows at once."""

from typing import Any, NamedTuple

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from voiopt.core import Floats, Ints
from voiopt.problems.service_life.analysis._bins import BinNumbers
from voiopt.problems.service_life.analysis._compiled import Singles, compiled, helper
from voiopt.problems.service_life.analysis._replicates import Paths

# This many paths stay in the cache while they are added to every window.
_BLOCK_SIZE = 2048
# The singles in one vector. Rows of singles, padded to whole vectors, add several times faster.
_LANES = 8
# A vector may start at any single, so it is aligned only to that many bytes.
_SINGLE_BYTES = 4


class _Block(NamedTuple):
    """Room for one block of paths.

    Attributes:
        costs: Each path's cost by the year of inspection, shape (paths, padded years).
        sums: The costs in each bin of the current window, shape (bins, padded years).
    """

    costs: Singles
    sums: Singles


@compiled
def add_costs_by_bin(
    sums: Floats, paths: Paths, bin_numbers: BinNumbers, ends: Ints, criterion: float
) -> None:
    """Add to `sums`, (W, bins, T + 1), each path's cost for every year of inspection.

    `bin_numbers`, (W, N), has each path's bin in each window. A path is repaired if its damage is
    at least `criterion`. The cost is that beyond the uninspected loss. Years before a window's end,
    which is in `ends`, are left as they are.
    """
    _, bin_count, year_count = sums.shape
    vectors_per_row = (year_count + _LANES - 1) // _LANES
    padded_years = vectors_per_row * _LANES
    # Numba aligns the arrays that it makes to whole vectors, which NumPy does not.
    block = _Block(
        costs=np.zeros((_BLOCK_SIZE, padded_years), dtype=np.float32),
        sums=np.empty((bin_count, padded_years), dtype=np.float32),
    )

    path_count = len(paths.damage)
    for start in range(0, path_count, _BLOCK_SIZE):
        stop = min(start + _BLOCK_SIZE, path_count)
        _fill_block(block, paths, start, stop, criterion)
        for window in range(len(sums)):
            _add_block(sums[window], block, bin_numbers[window, start:stop], ends[window])


@helper
def _fill_block(block: _Block, paths: Paths, start: int, stop: int, criterion: float) -> None:
    damage = paths.damage[start:stop]
    inspection_costs = paths.inspection_costs[start:stop]
    net_repair_costs = paths.net_repair_costs[start:stop]

    path_count, year_count = damage.shape
    for path in range(path_count):
        for year in range(year_count):
            is_repaired = damage[path, year] >= criterion
            repair_cost = is_repaired * net_repair_costs[path, year]
            block.costs[path, year] = inspection_costs[path, year] + repair_cost


@helper
def _add_block(sums: Floats, block: _Block, bin_numbers: BinNumbers, end: int) -> None:
    bin_count, row_length = block.sums.shape
    block.sums[:] = 0
    first_vector = end // _LANES * _LANES
    for path in range(len(bin_numbers)):
        bin_row = bin_numbers[path] * row_length
        path_row = path * row_length
        for year in range(first_vector, row_length, _LANES):
            _add_vector(block.sums, bin_row + year, block.costs, path_row + year)

    for number in range(bin_count):
        totals = sums[number, end:]
        additions = block.sums[number, end:]
        for year in range(len(totals)):
            totals[year] += additions[year]


@intrinsic
def _add_vector(_: Any, target: Any, target_index: Any, source: Any, source_index: Any) -> Any:
    """Add `_LANES` singles from a flat index of `source` to one of `target`, as one vector.

    LLVM leaves so short a loop scalar, since the arrays might overlap.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        vector_type = ir.VectorType(ir.FloatType(), _LANES)

        def vector_pointer(array_type: Any, array: Any, index: Any) -> Any:
            data = context.make_array(array_type)(context, builder, array).data
            return builder.bitcast(builder.gep(data, [index]), vector_type.as_pointer())

        target_array, target_offset, source_array, source_offset = arguments
        target_pointer = vector_pointer(target, target_array, target_offset)
        source_pointer = vector_pointer(source, source_array, source_offset)
        total = builder.fadd(
            builder.load(target_pointer, align=_SINGLE_BYTES),
            builder.load(source_pointer, align=_SINGLE_BYTES),
        )
        builder.store(total, target_pointer, align=_SINGLE_BYTES)

    return types.void(target, target_index, source, source_index), generate
