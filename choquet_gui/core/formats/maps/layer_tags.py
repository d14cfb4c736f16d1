"""OpenStreetMap's tags, recovered from the attributes of a layer that some tool has made of its ways."""

import json
import re
from collections.abc import Iterator, Mapping
from enum import Enum

import numpy as np

from choquet_gui.core.formats.maps import osm_rules
from choquet_gui.core.formats.reading import Reading, Role
from choquet_gui.core.formats.tabular import conventions, directions, extras
from choquet_gui.core.formats.tabular.columns import Column, Kind, is_missing
from choquet_gui.core.formats.tabular.conventions import find
from choquet_gui.core.formats.tabular.source import Source
from choquet_gui.core.model import values
from choquet_gui.core.model.values import Floats

Columns = Mapping[str, Column]


class Form(Enum):
    """The ways in which tools lay out tags. Each value completes "OpenStreetMap data ..."."""

    GEOFABRIK = "as Geofabrik writes them"
    GDAL = "as GDAL writes them"
    OSM2PO = "as osm2po writes them"
    OSMNX = "as OSMnx writes them"
    COLUMNS = "with a column for each tag"


_PACKED = ["othertags", "alltags", "tags"]
"""The names of a column that holds many tags in each cell."""
_PACKED_PAIR = re.compile(r'"((?:[^"\\]|\\.)*)"\s*(?:=>|:)\s*"((?:[^"\\]|\\.)*)"')
"""A key and its value, in PostgreSQL's hstore or in JSON."""
_KEYS = re.compile(
    r"(highway|route|ferry|duration|junction|area|motorroad|bridge|tunnel|layer|oneway|cycleway|access|vehicle"
    r"|motor_?vehicle|motorcar|hgv|bicycle|foot|impassable|smoothness|status|maxspeed|maxheight|maxwidth"
    r"|sac_scale|maxlength|maxweight(rating)?|hov([:_]lanes)?|construction|(zone|source)[:_](maxspeed|traffic))"
    r"([:_](forward|backward|left|right|both|conditional|type|physical|oneway|bicycle|foot|motorcar|motor|vehicle))*"
)
"""The tags that bear on a route. GDAL writes an underscore for each colon in a column's name."""
_OTHER_CLASSES = {"busway", "construction", "proposed", "raceway"}
_OSM2PO_CLASSES = {
    11: "motorway",
    12: "motorway_link",
    13: "trunk",
    14: "trunk_link",
    15: "primary",
    16: "primary_link",
    21: "secondary",
    22: "secondary_link",
    31: "tertiary",
    32: "tertiary_link",
    41: "residential",
    42: "road",
    43: "unclassified",
    51: "service",
    62: "pedestrian",
    63: "living_street",
    71: "track",
    72: "path",
    81: "cycleway",
    91: "footway",
    92: "steps",
}
_OSM2PO_FERRY = 1
_OSM2PO_FLAGS = {"motorcar": 1, "bicycle": 2, "foot": 4}
_ONE_WAY_TAGS = {conventions.FORWARD: "yes", conventions.BACKWARD: "-1", conventions.BOTH: "no"}


def form_of(columns: Columns) -> Form | None:
    """The form of a layer's OpenStreetMap data, or None if it holds none."""
    convention = conventions.recognise(columns)
    tool = convention.tool if convention else ""
    if tool == "osm2po":
        return Form.OSM2PO
    if _holds_classes(columns, "fclass"):
        return Form.GEOFABRIK
    if packed := find(columns, _PACKED):
        has_packed_classes = columns[packed].matches('(?s).*"highway".*').any()
        if has_packed_classes or _holds_classes(columns, "highway"):
            return Form.GDAL
    if not _holds_classes(columns, "highway"):
        return None
    return Form.OSMNX if tool == "OSMnx" and find(columns, ["key", "reversed"]) else Form.COLUMNS


def _holds_classes(columns: Columns, spelling: str) -> bool:
    """Whether there is such a column, and most of its filled cells are OpenStreetMap's classes of road."""
    name = find(columns, [spelling])
    if name is None:
        return False
    known = _OTHER_CLASSES.union(*osm_rules.CLASSES.values())
    codes, cells = columns[name].coded()
    # A layer whose classes all have capitals is somebody's own.
    is_class = np.array([cell.islower() and _road_class(extras.first_text(cell)) in known for cell in cells])[codes]
    return bool(2 * is_class.sum() > np.count_nonzero(~columns[name].missing()))


def tag_columns(columns: Columns) -> list[str]:
    """The columns that hold a tag that bears on a route."""
    return [name for name in columns if _KEYS.fullmatch(name.casefold())]


def of_features(form: Form, source: Source, reading: Reading) -> Iterator[dict[str, str]]:
    """The tags of each feature in turn."""
    columns = source.columns
    cells_by_key = {_key(name): _tag_values(columns[name]) for name in tag_columns(columns)}
    if name := find(columns, ["fclass" if form is Form.GEOFABRIK else "highway"]):
        cells_by_key["highway"] = [_road_class(cell) for cell in _tag_values(columns[name])]
    if form is Form.OSM2PO:
        cells_by_key |= _osm2po_tags(columns)
    elif name := find(columns, conventions.ONE_WAY):
        cells_by_key["oneway"] = _one_way_tags(source, name, reading)
    packed_name = find(columns, _PACKED)
    packed_cells = columns[packed_name].cells() if packed_name else [""] * len(source)
    if cut_short := sum(1 for cell in packed_cells if _is_cut_short(cell)):
        reading.remarks.append(
            f"Lines whose tags in '{packed_name}' are cut short, as in a Shapefile: {cut_short:,}. A one-way rule or "
            "a ban may be lost with the rest, so import the extract itself or a GeoPackage if you can."
        )
    for packed, *cells in zip(packed_cells, *cells_by_key.values(), strict=True):
        yield _unpacked(packed) | {key: cell for key, cell in zip(cells_by_key, cells, strict=True) if cell}


def states_directions(form: Form, columns: Columns) -> bool:
    """Whether the layer would say so if a street were one-way."""
    return form is Form.OSM2PO or bool(find(columns, [*_PACKED, *conventions.ONE_WAY]))


def _key(column_name: str) -> str:
    key = column_name.casefold().replace("_", ":")
    return re.sub("motor:?vehicle", "motor_vehicle", key)


def _tag_values(column: Column) -> list[str]:
    """A column's cells as a tag would have them, with the empty string for none."""
    codes, cells = column.coded()
    booleans = {"T": "yes", "F": "no", "true": "yes", "false": "no"}
    # "none" is a speed limit, where "None" is Python's blank.
    tags = ["" if is_missing(cell) and cell != "none" else extras.first_text(cell) for cell in cells]
    return np.array([booleans.get(tag, tag) for tag in tags], dtype=object)[codes].tolist()


def _road_class(cell: str) -> str:
    """OpenStreetMap's class for a cell, which may have been typed by hand or be one of Geofabrik's own."""
    cell = cell.casefold()
    return "road" if cell == "unknown" else re.sub(r"_grade\d$", "", cell)


def _one_way_tags(source: Source, name: str, reading: Reading) -> list[str]:
    """The tag ``oneway`` for a column in any of the spellings of directions. A blank stays one."""
    column = source.columns[name]
    if column.kind is Kind.EMPTY:
        return [""] * len(column)
    letters = directions.settled_letters(source, name, reading, on_a_map=True)
    ways = directions.ways(name, column, Role.DIRECTION, letters)
    if unknown := np.flatnonzero(ways == directions.UNKNOWN).tolist():
        reading.remarks.append(
            f"Lines in which '{name}' is no known direction, such as {values.quote(column[unknown[0]])}, "
            f"taken as if it were blank: {len(unknown):,}."
        )
    tags = zip(ways.tolist(), _tag_values(column), strict=True)
    return [_ONE_WAY_TAGS.get(way, tag) if tag else "" for way, tag in tags]


def _osm2po_tags(columns: Columns) -> dict[str, list[str]]:
    """The tags that osm2po's classes, flags and costs stand for, under the settings that it comes with."""

    def numbers(spelling: str, if_blank: float) -> Floats:
        name = find(columns, [spelling])
        figures = columns[name].numbers() if name else np.full(len(next(iter(columns.values()))), np.nan)
        return np.where(np.isnan(figures), if_blank, figures)

    classes = numbers("clazz", if_blank=0)
    flags = numbers("flags", if_blank=0).clip(0, 2**31).astype(np.int64)
    is_flagged = {key: (flags & bit) > 0 for key, bit in _OSM2PO_FLAGS.items()}
    tags = {key: np.where(flagged, "yes", "").tolist() for key, flagged in is_flagged.items()}
    # Only the flag for cars is set wherever it holds: a residential street has none for walkers.
    tags["motorcar"] = np.select([is_flagged["motorcar"], flags > 0], ["yes", "no"], "").tolist()
    # Users can number classes of their own, which are then known only by their flags.
    is_ferry = classes == _OSM2PO_FERRY
    conditions = [is_ferry, is_flagged["motorcar"] | (flags == 0), is_flagged["bicycle"], is_flagged["foot"]]
    by_flags = np.select(conditions, ["", "road", "cycleway", "footway"], "").tolist()
    tags["highway"] = [_OSM2PO_CLASSES.get(code, other) for code, other in zip(classes.tolist(), by_flags, strict=True)]
    tags["route"] = np.where(is_ferry, "ferry", "").tolist()
    no_forward, no_backward = directions.barred(numbers("cost", if_blank=0), numbers("reversecost", if_blank=0))
    tags["oneway"] = np.select([no_backward, no_forward], ["yes", "-1"], "no").tolist()
    return tags


def _unpacked(cell: str) -> dict[str, str]:
    """The tags in a cell of hstore or JSON. Of a cell that is cut short, those that are whole."""
    if cell.startswith("{"):
        try:
            return {key: str(value) for key, value in json.loads(cell).items() if value is not None}
        except (ValueError, RecursionError):
            pass
    return {
        key: re.sub(r"\\(.)", r"\1", value) if "\\" in value else value for key, value in _PACKED_PAIR.findall(cell)
    }


def _is_cut_short(cell: str) -> bool:
    """Whether a cell of tags stops in the middle of one."""
    if not cell.startswith('"'):
        return cell.startswith("{") and not cell.endswith("}")
    return bool(_PACKED_PAIR.sub("", cell).strip(", "))
