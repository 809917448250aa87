"""`rank_cracks`: read a listing, appraise every crack in it, and report on them."""

from collections.abc import Mapping
from typing import Any

from voiopt.core import Problem, problem_record
from voiopt.problems.common import Findings
from voiopt.problems.crack._problem import crack_settings_of
from voiopt.problems.crack.listing import rank, read_listing
from voiopt.problems.crack.report import render_ranking


def rank_cracks(
    problem: Problem,
    listing: Any,
    *,
    tool: str | None = None,
    depth: str | None = None,
    length: str | None = None,
    wall: str | None = None,
    pressure: str | None = None,
    type: str | None = None,
    id: str | None = None,
    where: Mapping[str, Any] | None = None,
    workers: Any = None,
) -> Findings:
    """Rank a listing's cracks by the VoI of inspecting them again, and total it for the line.

    A column needs naming only if its header is not a usual one. A unit in a header, as in
    "Length [in]", is converted. Without one, sizes are in mm and pressures in MPa. Columns
    of distance, yield strength or grade, and sizing tolerance are known by their usual headers.

    Args:
        problem: A crack problem, for the pipe, the tools and the costs.
        listing: A table with a row for each feature: a path, a data frame or a dict of columns.
        tool: The name of the tool to inspect with; the problem's first, unless given.
        depth: The column of depths, which may be in % of the wall.
        length: The column of lengths.
        wall: The column of wall thicknesses. Without one, every row has the problem's.
        pressure: The column of operating pressures. Without one, every row has the problem's.
        type: The column that says what each feature is, so that dents and fittings are skipped.
        id: The column of names. Without one, a crack is named by its row.
        where: Use only the rows that hold these values in these columns. A list allows several,
            and `{"not": values}` excludes them.
        workers: A number of processes, or a Dask client. A long listing gets every core.

    Returns:
        The findings. `rows` has a dict for each crack, by falling `voi`, with its
        `failure_probability` and the `action` that is due without inspection. A tool with a
        detection curve adds the `action_if_nothing_found`. `details` has the line's `voi` and the
        tool's `cost`, the names of the `repairs`, the `unsized` defects and the `unused_columns`.
        Amounts are in the problem's currency.

    Raises:
        InputError: If the problem is not a crack problem, the tool is unknown, or a column is
            missing or holds a value that cannot be right.

    Example:
        >>> import voiopt
        >>> listing = {
        ...     "id": ["A", "B", "C"],
        ...     "depth [%]": [10, 40, 50],
        ...     "length [mm]": [25, 127, 254],
        ... }
        >>> findings = voiopt.rank_cracks(voiopt.load("pipeline-crack"), listing)
        >>> [(row["id"], row["action"]) for row in findings.rows]
        [('B', 'leave'), ('C', 'repair'), ('A', 'leave')]
        >>> findings.details["voi"] > findings.details["cost"]
        True
    """
    settings = crack_settings_of(problem)
    design = problem.complete({} if tool is None else {"tool": tool})
    named_columns = {
        "depth": depth,
        "length": length,
        "wall": wall,
        "pressure": pressure,
        "type": type,
        "id": id,
    }
    checked_listing = read_listing(listing, settings, named_columns, where=where or {})
    checked_listing.notes.extend(problem.notes)

    ranking = rank(checked_listing, settings, settings.tool_named(design["tool"]), workers)

    return render_ranking(ranking, problem_record(problem))
