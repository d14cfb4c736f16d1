"""OpenStreetMap extracts."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from choquet_gui.core import limits
from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.formats.maps import MODES, osm_rules, osm_streets
from choquet_gui.core.formats.maps.osm_extract import Caveat, Extract, OsmFile, Vertices
from choquet_gui.core.formats.maps.osm_streets import Junctions, Streets, reverse
from choquet_gui.core.formats.maps.osm_turns import Fate, Restrictions, StepBans
from choquet_gui.core.formats.reading import OSM_CREDIT, Reading, Role
from choquet_gui.core.formats.tabular.columns import Column
from choquet_gui.core.formats.tabular.source import Nodes, Source
from choquet_gui.core.model import geometry
from choquet_gui.core.model.network import objects
from choquet_gui.core.model.values import Floats, Ints

_KMH_PER_METRE_A_SECOND = 3.6
_CAVEATS = {
    Caveat.ACCESS_ONLY: "Ways for access only, which routes may still pass through",
    Caveat.CONDITIONAL: "Ways with conditional access or direction, whose conditions are not applied",
    Caveat.REVERSIBLE: "Ways whose direction changes during the day, left out",
}
_FATES = {
    Fate.APPLIED_AT_ALL_HOURS: "Turn restrictions for certain hours that are applied all day",
    Fate.CONDITIONAL: "Conditional turn restrictions, not applied",
    Fate.MALFORMED: "Malformed or incomplete turn restrictions, ignored",
    Fate.IDLE: "Turn restrictions that change nothing on these roads",
}


def read(paths: Sequence[Path], reading: Reading) -> Source:
    """A row for each direction in which the mode may go from one junction to the next."""
    if len(paths) > 1:
        raise ChoquetError(f"{paths[1].name}: only one extract can be imported at a time.")
    path = paths[0]
    options = reading.options
    mode = options.mode or "car"
    reading.extra_options |= {"mode", "bbox"}
    extract, vertices = OsmFile(path, reading).extract(mode)
    streets = osm_streets.cut(vertices, options.bbox)
    if not len(streets.pieces.first):
        extent = geometry.extent_text(vertices.xy)
        where = f" in that box. Its roads span {extent}" if options.bbox and extent else ""
        raise ChoquetError(f"{path.name}: it has no roads for the mode {mode} (--mode, --bbox){where}.")

    reading.remarks.append(f"Mode of travel: {MODES[mode].lower()} (--mode).")
    barriers = np.intersect1d(streets.vertices.ids, extract.barriers).tolist() if extract.barriers else []
    if mode == "car" or barriers or (mode == "bike" and extract.restrictions):
        reading.extra_options.add("ignore_restrictions")
    if options.ignore_restrictions:
        reading.remarks.append("Banned turns, the rule on U-turns, and barriers are ignored (--ignore-restrictions).")
        source = _source(path.name, extract, vertices, streets, osm_streets.number_nodes(streets, barriers=[]))
    else:
        source = _restricted_source(path.name, extract, vertices, streets, barriers, reading)
    _remark_on_ways(extract, vertices, source, reading)
    return source


def _restricted_source(
    name: str, extract: Extract, vertices: Vertices, streets: Streets, barriers: list[int], reading: Reading
) -> Source:
    """A source in which barriers part the streets, and which has the mode's banned turns."""
    u_turns = extract.mode != "car"
    streets = osm_streets.cut_at_barriers(streets, barriers)
    if not u_turns:
        streets = osm_streets.cut_loops(streets)
    source = _source(name, extract, vertices, streets, osm_streets.number_nodes(streets, barriers))
    if extract.mode != "walk":
        restrictions = Restrictions(extract, vertices, streets)
        runs = restrictions.banned_runs()
        if not u_turns:
            runs += restrictions.turns_at_the_edge()
        source.turn_rules = StepBans(runs, _open_steps(extract, streets), u_turns)
        _remark_on_turns(restrictions, reading, u_turns=u_turns)
    if barriers:
        reading.remarks.append(f"Barriers that routes cannot pass: {_count(barriers, 'node')}.")
    return source


def _open_steps(extract: Extract, streets: Streets) -> Ints:
    """The steps that may be taken: first those along their ways, then those against them."""
    directions = np.array(extract.directions)[streets.way_of_steps()[::2]]
    along = np.flatnonzero(directions != osm_rules.AGAINST)
    against = np.flatnonzero(directions != osm_rules.ALONG)
    return np.append(2 * along, 2 * against + 1)


def _speeds(extract: Extract, vertices: Vertices) -> Floats:
    """In metres a second, with a row for each way, and columns for along it and against it."""
    speeds = np.column_stack([extract.forward_speeds, extract.backward_speeds]) / _KMH_PER_METRE_A_SECOND
    for way, seconds in extract.ferries.items():
        begin, end = np.searchsorted(vertices.way, [way, way + 1])
        points = vertices.xy[begin:end]
        # The duration is that of the whole crossing, of which the box may keep a part.
        metres = np.nansum(geometry.metres_between(points[:-1], points[1:]))
        if seconds and metres:
            speeds[way] = metres / seconds
    return speeds


def _source(name: str, extract: Extract, vertices: Vertices, streets: Streets, junctions: Junctions) -> Source:
    steps = _open_steps(extract, streets)
    limits.check_size(arcs=len(steps))
    pieces, sides = np.divmod(steps, 2)
    ways = streets.way_of_steps()[steps]
    lengths = streets.pieces.lengths(streets.vertices.xy, degrees=True)[pieces]
    times = lengths / _speeds(extract, vertices)[ways, sides]
    shapes = streets.pieces.shapes(streets.vertices.xy)[pieces]
    id_column = Column.of(junctions.ids)
    columns = {
        "from": id_column.take(junctions.tail_of_step[steps]),
        "to": id_column.take(junctions.tail_of_step[reverse(steps)]),
        "travel_time": Column.of_numbers(times.round(3)),
        "length": Column.of_numbers(lengths.round(3)),
    }
    return Source(
        name,
        np.array(extract.way_ids)[ways],
        columns,
        row_word="way",
        roles={"from": Role.FROM, "to": Role.TO, "travel_time": Role.COST},
        units={"travel_time": "s", "length": "m"},
        decimal="point",
        exact_ids=True,
        nodes=Nodes(junctions.ids, junctions.xy),
        geographic=True,
        shapes=objects([*shapes[sides == 0], *(shape[::-1] for shape in shapes[sides == 1])]),
        extras=objects(extract.extras)[ways],
        oriented=True,
        credit=OSM_CREDIT,
        centres=extract.centres,
    )


def _count(ids: Sequence[int], kind: str) -> str:
    """How many elements there are, with one by which to look them up."""
    if len(ids) == 1:
        return f"1 ({kind} {ids[0]})"
    return f"{len(ids):,} (such as {kind} {ids[0]})"


def _remark_on_turns(restrictions: Restrictions, reading: Reading, *, u_turns: bool) -> None:
    fates = restrictions.fates
    applied = len(fates[Fate.APPLIED]) + len(fates[Fate.APPLIED_AT_ALL_HOURS])
    remark = f"Turn restrictions applied: {applied:,}."
    if not u_turns:
        remark += " Cars turn round only at dead ends."
    reading.remarks.append(remark)
    for fate, title in _FATES.items():
        if fates[fate]:
            reading.remarks.append(f"{title}: {_count(fates[fate], 'relation')}.")


def _remark_on_ways(extract: Extract, vertices: Vertices, source: Source, reading: Reading) -> None:
    if cut_short := len(np.unique(vertices.way[np.isnan(vertices.xy[:, 0])])):
        reading.remarks.append(f"Ways that are cut short, as the file lacks some of their nodes: {cut_short:,}.")
    for caveat, title in _CAVEATS.items():
        if ways := extract.caveats[caveat]:
            reading.remarks.append(f"{title}: {_count(ways, 'way')}.")
    ferries = {extract.way_ids[way]: seconds for way, seconds in extract.ferries.items()}
    if imported := np.intersect1d(list(ferries), source.numbers).tolist() if ferries else []:
        reading.remarks.append(f"Ferries, for which no wait is counted: {_count(imported, 'way')}.")
    if untimed := [way for way in imported if ferries[way] is None]:
        speed = f"{osm_rules.FERRY_SPEED:g} km/h"
        reading.remarks.append(f"Ferries without a duration, taken to do {speed}: {_count(untimed, 'way')}.")
