"""The hot loop: adds every path's costs to the bin of its reading, for many windows at once."""

from typing import Any, NamedTuple

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic
from numpy.typing import NDArray

from voiopt.core import Floats
from voiopt.problems.service_life.analysis._bins import ReadingBins
from voiopt.problems.service_life.analysis._compiled import Singles, compiled, helper
from voiopt.problems.service_life.analysis._replicates import Paths

# This many paths stay in the cache while they are added to every window. A power of two would map
# every year's row to the same lines of the cache.
_BLOCK_SIZE = 2064
# The singles in one vector. Rows of singles, padded to whole vectors, add several times faster.
_LANES = 8
# A vector may start at any single, so it is aligned only to that many bytes.
_SINGLE_BYTES = 4


class _Block(NamedTuple):
    """Room for one block of paths.

    Attributes:
        costs: Each path's cost by the year of inspection, shape (paths, padded years).
        damage_by_year: Each path's damage, shape (T + 1, paths).
        bin_numbers: Each path's bin in the current window, shape (paths,).
        sums: The costs in each bin of that window, shape (bins, padded years).
    """

    costs: Singles
    damage_by_year: Singles
    bin_numbers: NDArray[np.uint32]
    sums: Singles


@compiled
def add_costs_by_bin(sums: Floats, paths: Paths, bins: ReadingBins, criterion: float) -> None:
    """Add to `sums`, (W, bins, T + 1), each path's cost for every year of inspection.

    A path is repaired if its damage is at least `criterion`. The cost is that beyond the
    uninspected loss. Years before a window's end are left as they are.
    """
    _, bin_count, year_count = sums.shape
    vectors_per_row = (year_count + _LANES - 1) // _LANES
    padded_years = vectors_per_row * _LANES
    # Numba aligns the arrays that it makes to whole vectors, which NumPy does not.
    block = _Block(
        costs=np.zeros((_BLOCK_SIZE, padded_years), dtype=np.float32),
        damage_by_year=np.empty((year_count, _BLOCK_SIZE), dtype=np.float32),
        bin_numbers=np.empty(_BLOCK_SIZE, dtype=np.uint32),
        sums=np.empty((bin_count, padded_years), dtype=np.float32),
    )

    path_count = len(paths.damage)
    for start in range(0, path_count, _BLOCK_SIZE):
        stop = min(start + _BLOCK_SIZE, path_count)
        _fill_block(block, paths, start, stop, criterion)
        _add_block(sums, block, paths.reading_errors[start:stop], bins)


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

    # This has its own loop, since its scattered writes would keep the one above from using vectors.
    for path in range(path_count):
        for year in range(year_count):
            block.damage_by_year[year, path] = damage[path, year]


@helper
def _add_block(sums: Floats, block: _Block, reading_errors: Floats, bins: ReadingBins) -> None:
    path_count = len(reading_errors)
    bin_count, row_length = block.sums.shape
    for window in range(len(sums)):
        end = bins.ends[window]
        damage_before = block.damage_by_year[bins.starts[window]]
        damage_after = block.damage_by_year[end]
        noise_sd = bins.noise_sds[window]
        centre = bins.centres[window]
        bins_per_unit = bins.bins_per_unit[window]

        for path in range(path_count):
            reading = damage_after[path] - damage_before[path] + noise_sd * reading_errors[path]
            position = (reading - centre) * bins_per_unit + bin_count / 2
            # Written so that NaN too falls in a bin, since nothing checks the index.
            position = min(position, bin_count - 1.0) if position > 0 else 0.0
            block.bin_numbers[path] = np.int32(position)

        block.sums[:] = 0
        first_vector = end // _LANES * _LANES
        for path in range(path_count):
            bin_row = block.bin_numbers[path] * row_length
            path_row = path * row_length
            for year in range(first_vector, row_length, _LANES):
                _add_vector(block.sums, bin_row + year, block.costs, path_row + year)

        for number in range(bin_count):
            totals = sums[window, number, end:]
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
