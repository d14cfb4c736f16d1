"""Lines that end on the side of another line, where that line has no vertex."""

from typing import NamedTuple

import numpy as np
import shapely

from choquet_gui.core.formats.maps.junctions import Lines
from choquet_gui.core.formats.maps.layer_lines import Roads
from choquet_gui.core.formats.tabular.columns import Mask
from choquet_gui.core.model import geometry
from choquet_gui.core.model.network import pair_keys
from choquet_gui.core.model.values import Floats, Ints


class Touches(NamedTuple):
    """Ends that lie near another line's side, in the order in which the lines pass them."""

    end: Ints
    """The vertex at which a line ends."""
    before: Ints
    """The other line's last vertex before that point."""
    share: Floats
    """How far the point is from that vertex to the next."""
    gap: Floats
    """From the end to the other line: in metres or, without a place on the globe, in the layer's unit."""

    def only(self, kept: Mask | Ints) -> "Touches":
        return Touches(self.end[kept], self.before[kept], self.share[kept], self.gap[kept])


def find(roads: Roads, place_ids: Ints, reach: float) -> Touches:
    """Where the place at a line's end lies within reach of a line that does not pass through that place."""
    lines = roads.lines
    drawn_steps = np.hypot(*np.diff(roads.drawn, axis=0).T)
    drawn_steps[lines.begins()[1:]] = 0
    true_steps = geometry.distances(lines.points[:-1], lines.points[1:], roads.degrees)
    scales = np.divide(drawn_steps, true_steps, out=np.zeros(len(drawn_steps)), where=true_steps > 0)
    uncut = lines.uncut()
    line_of_vertex = np.cumsum(lines.begins()) - 1
    line_strings = np.asarray(shapely.linestrings(roads.drawn, indices=line_of_vertex))

    ends = np.flatnonzero(lines.ends())
    _, first_at_place = np.unique(place_ids[ends], return_index=True)
    ends = ends[first_at_place]
    tips = np.asarray(shapely.points(roads.drawn[ends]))
    # The scale differs from place to place, so the search is generous, and the gaps are measured afterwards.
    radius = 2 * reach * float(np.median(scales[scales > 0])) if scales.any() else 0.0
    tip, line = shapely.STRtree(line_strings).query(tips, predicate="dwithin", distance=radius)
    apart = ~np.isin(pair_keys(place_ids[ends[tip]], line), pair_keys(place_ids, line_of_vertex))
    apart &= shapely.length(line_strings[line]) > 0
    tip = tip[apart]
    line = line[apart]

    travelled = np.append(0, np.cumsum(drawn_steps))
    foot = travelled[uncut.first[line]] + shapely.line_locate_point(line_strings[line], tips[tip])
    before = (np.searchsorted(travelled, foot) - 1).clip(uncut.first[line], uncut.last[line] - 1)
    tiny = np.finfo(float).tiny
    share = (foot - travelled[before]).clip(0, drawn_steps[before]) / drawn_steps[before].clip(tiny)
    scale = np.where(scales[before] > 0, scales[before], scales.max())
    gap = shapely.distance(line_strings[line], tips[tip]) / scale
    touches = Touches(ends[tip], before, share, gap).only(np.lexsort((share, before)))
    return touches.only(touches.gap <= reach)


def with_vertices(roads: Roads, place_ids: Ints, touches: Touches) -> tuple[Roads, Ints]:
    """The roads and their vertices' places, after each line that is touched has got a vertex at the touching end."""
    after = touches.before + 1
    lines = roads.lines
    rise = roads.heights[after] - roads.heights[touches.before]
    joined = roads._replace(
        lines=Lines(
            np.insert(lines.points, after, lines.points[touches.end], axis=0),
            np.insert(lines.line, after, lines.line[after]),
        ),
        drawn=np.insert(roads.drawn, after, roads.drawn[touches.end], axis=0),
        heights=np.insert(roads.heights, after, roads.heights[touches.before] + touches.share * rise),
    )
    return joined, np.insert(place_ids, after, place_ids[touches.end])


def new_vertices(touches: Touches) -> Ints:
    """The positions that :func:`with_vertices` gives to the vertices that it adds."""
    return touches.before + 1 + np.arange(len(touches.before))
