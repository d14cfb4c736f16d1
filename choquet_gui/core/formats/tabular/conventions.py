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
    """A table is this tool's if it has all the columns of one of ``signs``.

    ``costs`` are its columns that can be routed on, the best first. ``others`` are its columns that are no costs.
    """

    tool: str
    signs: Sequence[str]
    costs: str
    others: str


CONVENTIONS = (
    Convention(
        "GMNS",
        ["from_node_id to_node_id link_id", "from_node_id to_node_id directed", "from_node_id to_node_id dir_flag"],
        "travel_time length",
        "dir_flag grade capacity free_speed lanes toll row_width from_biway is_link link_type",
    ),
    Convention(
        "AequilibraE",
        ["a_node b_node direction", "a_node b_node link_id"],
        "travel_time free_flow_time distance",
        "ogc_fid modes link_type speed capacity lanes",
    ),
    Convention(
        "pgRouting",
        ["source target cost reverse_cost", "source target cost_s reverse_cost_s"],
        "cost_s cost",
        "source_osm target_osm length length_m km kmh rule one_way oneway priority clazz flags dir",
    ),
    Convention(
        "OSMnx",
        ["osmid length", "u v key length"],
        "travel_time length",
        "u v key from to reversed speed_kph maxspeed lanes width est_width ref bearing grade grade_abs",
    ),
    Convention(
        "dodgr",
        ["from_id to_id d d_weighted", "from_id to_id time time_weighted", "vx0 vx1 d"],
        "time_weighted time d_weighted d",
        "geom_num component",
    ),
    Convention("Cytoscape", ["SUID"], "", "selected interaction shared_interaction edge_betweenness"),
)


def _ends(*stems: str) -> list[str]:
    return [form for stem in stems for form in (stem, f"{stem}node", f"{stem}id", f"{stem}nodeid", f"node{stem}")]


def _axes(ends: str, axes: str) -> list[str]:
    return [form for end in ends.split() for axis in axes.split() for form in (end + axis, axis + end)]


_TAILS = "from", "source", "origin", "tail", "init", "src", "start", "orig", "u", "a", "o", "i"
_HEADS = "to", "target", "destination", "head", "term", "dst", "end", "dest", "v", "b", "d", "j"
ENDS = [
    *zip(_ends(*_TAILS), _ends(*_HEADS), strict=True),
    *(("node1", "node2"), ("source", "sink"), ("vx0", "vx1"), ("fnode", "tnode"), ("var1", "var2"), ("v1", "v2")),
]
"""Pairs of names for the two ends, the likeliest first."""
LONGITUDE, LATITUDE = ["lon", "lng", "long", "longitude"], ["lat", "latitude"]
X, Y = ["x", "xcoord", "xcoordinate", "easting", *LONGITUDE], ["y", "ycoord", "ycoordinate", "northing", *LATITUDE]
NODE_ID = ["id", "node", "nodeid", "osmid", "name", "nodename", "label", "vertex", "n"]
NODE_NAME = ["name", "label", "nodename", "sharedname"]

_FIRST, _SECOND = "from source start origin orig src a u o 1 fr vx0", "to target end destination dest dst b v d 2 vx1"
NAMED = {
    Role.FROM_X: _axes(_FIRST, " ".join(X)),
    Role.FROM_Y: _axes(_FIRST, " ".join(Y)),
    Role.TO_X: _axes(_SECOND, " ".join(X)),
    Role.TO_Y: _axes(_SECOND, " ".join(Y)),
    Role.TWO_WAY: ["twoway", "istwoway", "bidirectional", "isbidirectional", "undirected", "bothways", "bidirected"],
    Role.NAME: ["name", "street", "streetname", "roadname", "fullname", "stname", "linkname", "road", "label"],
}
ONE_WAY = ["oneway", "isoneway", "onewaystreet"]
"""A blank under these means both ways, and such a table may list both directions of a road."""
DIRECTION = ["directed", "isdirected", *ONE_WAY, "direction", "dir", "dirtravel", "arrows", "type"]
FORWARD, BACKWARD, BOTH, NEITHER = 1, -1, 0, 2
WAYS = {
    FORWARD: "1 true t yes y wahr vrai directed forward oneway ft ab →",
    BACKWARD: "-1 reverse backward tf ba ←",
    BOTH: "0 false f no n falsch faux undirected mutual both b twoway bidirectional alternating ↔",
    NEITHER: "reversible",
}
WAYS_BY_SIGN = {"b": {"f": FORWARD, "t": BACKWARD}, "ft": {"n": NEITHER}, "tf": {"n": NEITHER}}
"""Where one of these is in a column, some letters in it mean something else."""

OPPOSITES = [("", "reverse"), ("", "rev"), ("", "back"), ("", "return"), ("ab", "ba"), ("ft", "tf")]
OPPOSITES += [("forward", "backward"), ("forward", "reverse"), ("fwd", "bwd"), ("fwd", "rev"), ("", "backward")]
"""Words that tell the columns of the two directions apart, as in cost and reverse_cost."""

SCENARIO_KEY = "scenarios?|scenario(name|id|no)"
OTHER_KEYS = (
    "state|case|hour|hod|hourofday|day|dayofweek|dow|weekday|date|datetime|timestamp|month|year|week|season|period"
    "|timeperiod|timeofday|tod|timeslot|slot|timebin|interval|weather|condition|event|variable|run|sample|returnperiod"
)
ARC_KEY = ["key", "arc", "arcid", "edgeid", "linkid"]
PLAIN_COST = "costs?|weight|value|freq"
IDENTIFIER = (
    r"(arc|edge|link|row|osm|object|way|seg|segment|[fg]|r?f|su|uu)?(id|no|nr|num|number|index|key)|unnamed\d+|x"
)
IDENTIFIER_WORD = "id|ids|fid|rfid|osmid|idx|uid|code|ref|refno|zip|grp"
MEASURES = {
    "time": "time|traveltime|tt|duration|minutes?|mins?|seconds?|secs?|hours|fftt?",
    "length": "length|leng|len|le|distance|dist|km|miles?|met(er|re)s?|shapelength",
    "price": "tolls?|price|fare",
}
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
TOOL_UNITS = {"OSMnx": {"traveltime": "s", "length": "m"}, "AequilibraE": {"distance": "m"}}
TOOL_UNITS |= {"dodgr": {"time": "s", "d": "m"}}


def simplified(name: str) -> str:
    """A column's name without case, spaces or punctuation."""
    return re.sub(r"[\W_]+", "", name.casefold())


def words(name: str) -> list[str]:
    return re.findall(r"[^\W\d_]+|\d+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).casefold())


def has_word(name: str, pattern: str) -> bool:
    return any(re.fullmatch(pattern, word) for word in words(name))


def find(header: Iterable[str], spellings: Sequence[str]) -> str | None:
    """The column with the earliest of these spellings."""
    names = {simplified(name): name for name in reversed(list(header))}
    return next((names[spelling] for spelling in spellings if spelling in names), None)


def find_ends(header: Iterable[str]) -> tuple[str, str] | None:
    """A known pair or, failing that, a name for each end from different pairs."""
    names = {simplified(name): name for name in reversed(list(header))}
    if pair := next((pair for pair in ENDS if pair[0] in names and pair[1] in names), None):
        return names[pair[0]], names[pair[1]]
    tail, head = (
        next((names[one] for one in side if len(one) > 2 and one in names), None) for side in zip(*ENDS, strict=True)
    )
    return (tail, head) if tail and head else None


def recognise(header: Iterable[str]) -> Convention | None:
    names = set(map(simplified, header))
    return next((one for one in CONVENTIONS if any(set(spelled(sign)) <= names for sign in one.signs)), None)


def spelled(names: str) -> list[str]:
    return list(map(simplified, names.split()))


def unit_of(name: str) -> str:
    return next((unit for unit, pattern in UNITS.items() if re.fullmatch(pattern, ["", *words(name)][-1])), "")
