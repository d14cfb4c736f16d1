"""What columns are called, by people and by known tools. docs/importing.md names the source of each convention.

Whole names are compared without case, spaces or punctuation. A pattern for words must match one word of a name.
"""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from choquet_gui.core.formats.reading import Role

COST_PREFIX = "cost:"
"""If any column's name begins so, these columns and no others are the scenarios."""


class Convention(NamedTuple):
    """How a known tool names its columns. Each string lists names, with spaces between them.

    A table is the tool's if it has all the columns of one of ``signatures``. ``costs`` are the tool's columns that can
    be routed on, the best first, and ``others`` are its columns that are no costs.
    """

    tool: str
    signatures: Sequence[str]
    costs: str
    others: str


CONVENTIONS = (
    Convention(
        tool="GMNS",
        signatures=[
            "from_node_id to_node_id link_id",
            "from_node_id to_node_id directed",
            "from_node_id to_node_id dir_flag",
        ],
        costs="travel_time length",
        others="dir_flag grade capacity free_speed lanes toll row_width from_biway is_link link_type",
    ),
    Convention(
        tool="AequilibraE",
        signatures=["a_node b_node direction", "a_node b_node link_id"],
        costs="travel_time free_flow_time distance",
        others="ogc_fid modes link_type speed capacity lanes",
    ),
    Convention(
        tool="osm2po",
        signatures=["clazz cost reverse_cost"],
        costs="cost",
        others="osm_source_id osm_target_id osm_meta clazz flags km kmh",
    ),
    Convention(
        tool="pgRouting",
        signatures=["source target cost reverse_cost", "source target cost_s reverse_cost_s"],
        costs="cost_s cost",
        others="source_osm target_osm length length_m km kmh rule one_way oneway priority clazz flags dir",
    ),
    Convention(
        tool="OSMnx",
        signatures=["osmid length", "u v key length"],
        costs="travel_time length",
        others="u v key from to reversed speed_kph maxspeed lanes width est_width ref bearing grade grade_abs",
    ),
    Convention(
        tool="dodgr",
        signatures=["from_id to_id d d_weighted", "from_id to_id time time_weighted", "vx0 vx1 d"],
        costs="time_weighted time d_weighted d",
        others="geom_num component",
    ),
    Convention(
        tool="Cytoscape",
        signatures=["SUID"],
        costs="",
        others="selected interaction shared_interaction edge_betweenness",
    ),
)


def _end_pairs(*stems: tuple[str, str]) -> list[tuple[str, str]]:
    """The spellings of each pair of stems: from and to, from_node and to_node, and so on."""
    forms = ["{}", "{}node", "{}id", "{}nodeid", "node{}"]
    return [(form.format(tail), form.format(head)) for tail, head in stems for form in forms]


def _axis_names(ends: Sequence[str], axes: Sequence[str]) -> list[str]:
    """The spellings of one end's coordinate, such as from_lon and lon_from."""
    return [name for end in ends for axis in axes for name in (end + axis, axis + end)]


ENDS = [
    *_end_pairs(
        ("from", "to"),
        ("source", "target"),
        ("origin", "destination"),
        ("tail", "head"),
        ("init", "term"),
        ("src", "dst"),
        ("start", "end"),
        ("orig", "dest"),
        ("u", "v"),
        ("a", "b"),
        ("o", "d"),
        ("i", "j"),
    ),
    ("node1", "node2"),
    ("source", "sink"),
    ("vx0", "vx1"),
    ("fnode", "tnode"),
    ("var1", "var2"),
    ("v1", "v2"),
]
"""Pairs of names for an arc's tail and head, the likeliest first."""

LONGITUDE = ["lon", "lng", "long", "longitude"]
LATITUDE = ["lat", "latitude"]
X = ["x", "xcoord", "xcoordinate", "easting", *LONGITUDE]
Y = ["y", "ycoord", "ycoordinate", "northing", *LATITUDE]
NODE_ID = ["id", "node", "nodeid", "osmid", "name", "nodename", "label", "vertex", "n"]
NODE_NAME = ["name", "label", "nodename", "sharedname"]

_TAIL_WORDS = ["from", "source", "start", "origin", "orig", "src", "a", "u", "o", "1", "fr", "vx0", "pickup"]
_HEAD_WORDS = ["to", "target", "end", "destination", "dest", "dst", "b", "v", "d", "2", "vx1", "dropoff"]
NAMED = {
    Role.FROM_X: _axis_names(_TAIL_WORDS, X),
    Role.FROM_Y: _axis_names(_TAIL_WORDS, Y),
    Role.TO_X: _axis_names(_HEAD_WORDS, X),
    Role.TO_Y: _axis_names(_HEAD_WORDS, Y),
    Role.TWO_WAY: ["twoway", "istwoway", "bidirectional", "isbidirectional", "undirected", "bothways", "bidirected"],
    Role.NAME: [
        "name",
        "osmname",
        "street",
        "streetname",
        "roadname",
        "fullname",
        "stname",
        "linkname",
        "road",
        "label",
    ],
}
"""The spellings of the roles that a column gets by its name."""

ONE_WAY = [
    "oneway",
    "isoneway",
    *(f"oneway{ending}" for ending in ("street", "dir", "direction", "flag", "fl", "ind", "code", "yn")),
    "einbahn",
    "einbahnstrasse",
    "sensunique",
    "sentidounico",
]
"""A blank under these means both ways, and such a table may list both directions of a road."""
DIRECTION = ["directed", "isdirected", *ONE_WAY, "direction", "dir", "dirtravel", "arrows", "type"]
LIKE_A_DIRECTION = r".*(oneway|dir|direction|directionality|flow|richtung)|(oneway|dir|rijricht|sentido).*|sens"
"""Names that may stand over directions, in codes that we do not know."""

# The ways that a row can run. They are plain numbers, because NumPy arrays hold them.
FORWARD = 1
BACKWARD = -1
BOTH = 0
NEITHER = 2
WAYS = {
    FORWARD: "1 true t yes y wahr vrai ja oui si sí directed forward oneway ft ab → indirection sensdirect",
    BACKWARD: "-1 reverse reversed backward tf ba ← inoppositedirection sensinverse",
    BOTH: "0 false f no n falsch faux nein non undirected mutual both b twoway tw bidirectional alternating ↔ "
    "bothways bothdirections doublesens",
    NEITHER: "reversible",
}
"""The cells that stand for each way, in a column of directions."""
ONLY_WAYS = {"ft", "tf", "oneway", "twoway", "indirection", "inoppositedirection", "sensdirect", "sensinverse"}
"""The cells that mark a layer's attribute as one of directions, whatever it is called."""
WAYS_BESIDE = {"b": {"f": FORWARD, "t": BACKWARD}, "ft": {"n": NEITHER}, "tf": {"n": NEITHER}}
"""Letters that mean something else if the key is in their column too: beside B, an F is forward and not false."""
NO = r"(?i:no|false|f|n|0|0\.0)"
"""The cells that deny what their column's heading says, such as that a road is a bridge."""
STRUCTURE = ["brunnel", "structure", "structuretype", "structtype", "struct", "roadstructure", "roadstruct"]
"""The names of a column that says in words what a road runs on or in."""
ON_A_BRIDGE = r"(?i:(road on )?bridge|viaduct|overpass|flyover)"
IN_A_TUNNEL = r"(?i:(road in )?tunnel|underpass)"

OPPOSITES = [
    ("", "reverse"),
    ("", "rev"),
    ("", "back"),
    ("", "return"),
    ("ab", "ba"),
    ("ft", "tf"),
    ("forward", "backward"),
    ("forward", "reverse"),
    ("fwd", "bwd"),
    ("fwd", "rev"),
    ("", "backward"),
]
"""Words that tell the columns of the two directions apart, as in cost and reverse_cost."""

SCENARIO_KEY = "scenarios?|scenario(name|id|no)"
"""A column of this name gives each row's scenario, in a long table."""
OTHER_KEYS = (
    "state|case|hour|hod|hourofday|day|dayofweek|dow|weekday|date|datetime|timestamp|month|year|week|season|period"
    "|timeperiod|timeofday|tod|timeslot|slot|timebin|interval|weather|condition|event|variable|run|sample|returnperiod"
)
"""A column of such a name may give the scenario too, if the arcs repeat."""
ARC_KEY = ["key", "arc", "arcid", "edgeid", "linkid"]
"""The ids that tell parallel arcs apart, in a long table."""

PLAIN_COST = "costs?|weight|value|freq"
"""Names that say that a column is a cost, but not what it measures."""
IDENTIFIER = (
    r"(arc|edge|link|row|osm|object|way|seg|segment|[fg]|r?f|su|uu)?(id|no|nr|num|number|index|key)|unnamed\d+|x"
)
IDENTIFIER_WORD = "id|ids|fid|rfid|osmid|idx|uid|code|ref|refno|zip|grp"
MEASURES = {
    "time": "time|traveltime|tt|duration|minutes?|mins?|seconds?|secs?|hours|fftt?",
    "length": "length|leng|len|le|distance|dist|km|miles?|met(er|re)s?|shapelength",
    "price": "tolls?|price|fare",
}
"""Words that say what a cost measures."""
NO_COST = {
    "a speed": "(max|avg|free)?speed|kph|kmh|mph|velocity",
    "a property of the road": "lanes?|capacity|width|grade|gradient|slope|bearing|elevation|class|fclass|type|category"
    "|level|layer|bridge|tunnel|highway|surface|zone|component|d?year|reversed|oneway|flag|is|has|selected|from|to",
    "a count of traffic": "volume|flow|aadt|count",
    "a time of day": "depart|departure|arrival|arrive|timestamp|date|updated|created",
    "a coordinate": "lon|lng|lat|longitude|latitude|coord|easting|northing",
    "a matter of drawing": "colou?r|size|thickness|opacity",
    "a probability": "prob|probability",
    "a measure of spread": "std|stdev|stddev|variance",
}
"""Words that mark a column as no cost, under what the user is told that it seems to be."""

SPEED = [
    "speedkph",
    "speedkmh",
    "speedmph",
    "freespeed",
    "avgspeed",
    "speed",
    "kmh",
    "kph",
    "mph",
    "maxspeed",
    "speedlimit",
]
ROAD_CLASS = ["highway", "fclass", "road", "roadclass", "facilitytype"]
OSM_CLASSES = (
    r"(motorway|trunk|primary|secondary|tertiary)(_link)?|unclassified|residential|living_street|service|road|track"
    r"|path|(foot|cycle|bridle|bus)way|pedestrian|steps|ferry"
)
"""The usual values of OpenStreetMap's tag highway, which are no streets' names."""
WAY_ID = ["osmway", "osmwayid", "wayid", "osmid", "osmidoriginal", "way"]
UNITS = {
    "s": "s|secs?|seconds?",
    "min": "mins?|minutes?",
    "h": "hours|hrs",
    "m": "m|met(er|re)s?",
    "km": "km|kilomet(er|re)s?",
    "mi": "mi|miles?",
    "ft": "f(oo|ee)t",
}
TOOL_UNITS = {
    "OSMnx": {"traveltime": "s", "length": "m"},
    "AequilibraE": {"distance": "m"},
    "dodgr": {"time": "s", "d": "m"},
}


def simplified(name: str) -> str:
    """A column's name without case, spaces or punctuation."""
    return re.sub(r"[\W_]+", "", name.casefold())


def spellings_in(names: str) -> list[str]:
    """The simplified names in a string of a :class:`Convention`."""
    return [simplified(name) for name in names.split()]


def words(name: str) -> list[str]:
    """The words and numbers of a name, in lower case: "travelTime_2" gives travel, time and 2."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)
    return re.findall(r"[^\W\d_]+|\d+", spaced.casefold())


def has_word(name: str, pattern: str) -> bool:
    return any(re.fullmatch(pattern, word) for word in words(name))


def is_named(name: str, pattern: str) -> bool:
    """Whether the whole name, simplified, matches a pattern."""
    return re.fullmatch(pattern, simplified(name)) is not None


def by_spelling(header: Iterable[str]) -> dict[str, str]:
    """The columns by their simplified names. Of two that simplify alike, the first counts."""
    return {simplified(name): name for name in reversed(list(header))}


def find(header: Iterable[str], spellings: Sequence[str]) -> str | None:
    """The column with the earliest of these spellings."""
    names = by_spelling(header)
    return next((names[spelling] for spelling in spellings if spelling in names), None)


def find_ends(header: Iterable[str]) -> tuple[str, str] | None:
    """The columns of the arcs' tails and heads: a known pair or, failing that, names from different pairs."""
    names = by_spelling(header)
    for tail, head in ENDS:
        if tail in names and head in names:
            return names[tail], names[head]
    # A name as short as "a" or "to" says too little without its partner.
    tails = [names[tail] for tail, _ in ENDS if len(tail) > 2 and tail in names]
    heads = [names[head] for _, head in ENDS if len(head) > 2 and head in names]
    if tails and heads:
        return tails[0], heads[0]
    return None


def recognise(header: Iterable[str]) -> Convention | None:
    """The convention of the tool that wrote a header, if it is a known one."""
    names = {simplified(name) for name in header}
    for convention in CONVENTIONS:
        if any(names.issuperset(spellings_in(signature)) for signature in convention.signatures):
            return convention
    return None


def unit_of(name: str) -> str:
    """The unit that a name ends in, such as "min" for time_minutes, or the empty string."""
    parts = words(name)
    if not parts:
        return ""
    return next((unit for unit, pattern in UNITS.items() if re.fullmatch(pattern, parts[-1])), "")
