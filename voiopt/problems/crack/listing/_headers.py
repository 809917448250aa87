"""Which columns of a listing hold what, by the names that vendors' pipe tallies use."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace

from voiopt.core import InputError, nearest
from voiopt.files import Table, as_text, column_key, header_unit


def _names(text: str) -> list[str]:
    return text.split()


def _tolerances(*sizes: str) -> list[str]:
    endings = _names("tolerance tol sizing_tolerance accuracy sizing_accuracy sd noise")
    return [f"{size}_{ending}" for size in sizes for ending in endings]


# Under our name for each column, the headers that listings use for it, the likeliest first.
_USUAL_HEADERS = {
    "id": _names(
        "id feature_id anomaly_id feature_no no anomaly_no defect_id defect_no crack_id "
        "indication_id item_no item feature_name name"
    ),
    "type": _names(
        "type feature_type event identification feature description feature_identification "
        "feature_ident event_description event_type event_name feature_description anomaly_type "
        "anomaly_identification anomaly_description defect_type indication_type feature_class "
        "feature_subtype classification"
    ),
    "depth": _names(
        "depth peak_depth max_depth crack_depth depth_max depth_peak feature_depth anomaly_depth "
        "defect_depth metal_loss_depth max_metal_loss_depth ml_depth corrosion_depth wall_loss "
        "metal_loss d/t"
    ),
    "length": _names(
        "length crack_length axial_length feature_length anomaly_length defect_length "
        "metal_loss_length ml_length corrosion_length total_length len"
    ),
    "distance": _names(
        "log_distance distance odometer odometer_distance abs_distance ili_wheel_count wheel_count "
        "ili_distance chainage odo station stationing kp milepost"
    ),
    "wall": _names(
        "wall wt wall_thickness nominal_wt t reference_wall_thickness reference_thickness "
        "reference_wt reference_t measured/reference_thickness local_wall_thickness local_wt "
        "measured_wall_thickness measured_thickness measured_wt actual_wt nominal_wall_thickness "
        "nominal_thickness nominal_wall nominal_t t_nominal wt_nominal nwt pipe_wall_thickness "
        "thickness"
    ),
    "diameter": _names(
        "outside_diameter outer_diameter pipe_diameter_od pipe_diameter pipe_od od diameter"
    ),
    "pressure": _names(
        "pressure mop maop evaluation_pressure assessment_pressure operating_pressure "
        "max_operating_pressure max_allowable_operating_pressure local_mop local_maop mop/maop "
        "maop/mop"
    ),
    "yield_strength": _names(
        "yield_strength smys yield_stress yield specified_min_yield_strength pipe_smys"
    ),
    "grade": _names("pipe_grade steel_grade material_grade grade material"),
    "tensile_strength": _names("tensile_strength smts uts smuts ultimate_tensile_strength"),
    "depth_tolerance": [
        *_tolerances("depth", "crack_depth", "metal_loss_depth", "peak_depth", "max_depth"),
        *_names("tolerance_depth sizing_tolerance tool_tolerance tolerance sizing_accuracy"),
    ],
    "length_tolerance": [*_tolerances("length", "crack_length"), "tolerance_length"],
    "failure_cost": ["failure_cost"],
    "repair_cost": ["repair_cost"],
}
_REQUIRED = ("depth", "length")

_SHORT_FORMS = {
    "number": "no",
    "num": "no",
    "nr": "no",
    "maximum": "max",
    "minimum": "min",
    "dist": "distance",
    "absolute": "abs",
    "nom": "nominal",
    "ref": "reference",
    "eval": "evaluation",
}
# Units that a header may end in without brackets, beyond those that every table knows.
_BARE_UNIT = re.compile(
    r"(?:[\s_,]+(m|km|mm|in|mils?|psig?|ksi|kpa|mpa|barg?|pct|percent)|\s*(%\s*(?:wt|t)))$", re.I
)
_UNIT_SPELLINGS = {"pct": "%", "percent": "%", "n/mm2": "MPa", "n/mm²": "MPa", "n/mm^2": "MPa"}
_PLUS_OR_MINUS = re.compile(r"±|\+/?-")
# As in "Depth tolerance at 90% [mm]", or "(90% certainty)".
_CERTAINTY = re.compile(
    r"(?:@|\bat\b)\s*(\d\d(?:\.\d+)?)\s*%(?:\s*(?:conf|cert)\w*)?"
    r"|\(?(\d\d(?:\.\d+)?)\s*%\s*(?:conf|cert)[a-z.]*\)?",
    re.I,
)
# A dent's depth is a share of the diameter.
_OF_DIAMETER = re.compile(r"%\W*(?:of\s*)?(?:[oi]\.?)?d", re.I)


@dataclass(frozen=True)
class Header:
    """A column of a listing.

    Attributes:
        text: The header as typed.
        position: Where the column stands.
        name: The header without its unit, its punctuation and its case.
        unit: Its unit, or "".
        certainty: The probability that it states for a tolerance, if any.
    """

    text: str
    position: int
    name: str
    unit: str
    certainty: float | None

    def texts(self, table: Table) -> list[str]:
        """Return the column's cells as text."""
        return [as_text(row[self.position]) for row in table.rows]

    def alone_in(self, table: Table) -> Table:
        """Return the table with no other header, since "depth" would match "Depth [%]" too."""
        headers = [""] * len(table.headers)
        headers[self.position] = self.text
        return replace(table, headers=headers)


Headers = Mapping[str, list[Header]]
"""Under each of our names, the columns that may hold it, the likeliest first."""


def expected_headers(named: Mapping[str, str]) -> list[str]:
    """Return the headers by which to know the header row: the user's, and then the usual ones."""
    expected = [*named.values(), "id", *_REQUIRED]
    for headers in _USUAL_HEADERS.values():
        expected.extend(headers)
    return list(dict.fromkeys(expected))


def find_headers(table: Table, named: Mapping[str, str]) -> dict[str, list[Header]]:
    """Return the table's columns for each of our names. The user's `named` ones win.

    Raises:
        InputError: If a named column is missing, or there is none of depths or of lengths.
    """
    columns = [_parse(text, position) for position, text in enumerate(table.headers) if text]
    chosen = {key: _named(table, columns, name) for key, name in named.items()}
    free = [column for column in columns if column not in chosen.values()]

    headers = {}
    for key, usual in _USUAL_HEADERS.items():
        names = dict.fromkeys(map(_plain_name, usual))
        found = [column for name in names for column in free if column.name == name]
        headers[key] = [column for column in found if _can_hold(key, column)]

    for key, column in chosen.items():
        # A second column may still tell a dent from other anomalies.
        headers[key] = [column, *headers[key]] if key == "type" else [column]

    for key in _REQUIRED:
        if not headers[key]:
            remedy = nearest(key, [column.text for column in columns])
            raise InputError(
                f"{table.source} has no column {key!r}. {remedy} Name it with --{key}."
            )
    return headers


def unused_headers(table: Table, used: Collection[Header], filters: Collection[str]) -> list[str]:
    """Return the headers that were neither `used`, nor named by `filters` to choose the rows."""
    positions = {header.position for header in used}
    filter_names = set(map(_plain_name, map(column_key, filters)))
    return [
        " ".join(text.split())
        for position, text in enumerate(table.headers)
        if text and position not in positions and _plain_name(column_key(text)) not in filter_names
    ]


def _named(table: Table, columns: list[Header], name: str) -> Header:
    # A message shows a header's line break as \n, which the user may have copied.
    typed = " ".join(name.replace("\\n", " ").split())
    wanted = _parse(typed, position=-1)
    alike = [column for column in columns if column.name == wanted.name]

    as_typed = [column for column in alike if " ".join(column.text.split()) == typed]
    in_unit = [column for column in alike if column.unit.lower() == wanted.unit.lower()]
    matches = as_typed or in_unit or alike
    if not matches:
        remedy = nearest(name, [column.text for column in columns])
        raise InputError(f"{table.source} has no column {name!r}. {remedy}")
    if len(matches) > 1:
        listed = " and ".join(repr(column.text) for column in matches)
        raise InputError(f"{table.source} has the columns {listed}. Keep one as {name!r}.")
    return matches[0]


def _parse(text: str, position: int) -> Header:
    rest = " ".join(_PLUS_OR_MINUS.sub(" ", text).split())
    stated = _CERTAINTY.search(rest)
    certainty = float(stated[1] or stated[2]) / 100 if stated else None
    rest = re.sub(r"\(\s*\)|\[\s*\]", "", _CERTAINTY.sub("", rest)).strip()

    if bare := _BARE_UNIT.search(rest):
        unit = bare[1] or bare[2]
        name = rest[: bare.start()]
    else:
        unit = header_unit(rest).strip(" ,")
        name = column_key(rest)
    unit = _UNIT_SPELLINGS.get(unit.lower(), unit)
    return Header(text, position, _plain_name(name), unit, certainty)


def _plain_name(name: str) -> str:
    # "Depth + tolerance" is not the depth's tolerance.
    spelt_out = name.casefold().replace("+", " plus ").replace("#", " no ")
    words = re.findall(r"[^\W_]+", spelt_out)
    return "".join(_SHORT_FORMS.get(word, word) for word in words)


def _can_hold(key: str, column: Header) -> bool:
    """Rule out a column whose unit shows that its name means something else."""
    if key == "id":
        # "ID [mm]" is the inside diameter.
        return column.unit.lower().rstrip(".") not in ("mm", "in", "inch")
    if key == "depth":
        return not _OF_DIAMETER.match(column.unit)
    if key == "diameter":
        # With no unit, "OD" may say on which surface a feature lies.
        return bool(column.unit) and "%" not in column.unit
    if key in ("wall", "pressure", "yield_strength"):
        return "%" not in column.unit
    return True
