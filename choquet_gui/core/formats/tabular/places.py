"""Where the nodes lie: by a table of nodes, by columns of coordinates, or by the ends of the arcs' lines."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from choquet_gui.core import limits
from choquet_gui.core.formats import wkt
from choquet_gui.core.formats.reading import Reading, Role
from choquet_gui.core.formats.tabular import conventions
from choquet_gui.core.formats.tabular.ends import Ends
from choquet_gui.core.formats.tabular.roles import PLACES, Guess
from choquet_gui.core.model import geometry
from choquet_gui.core.model.network import objects
from choquet_gui.core.model.values import Floats, Ints


def lines(guess: Guess) -> NDArray[Any] | None:
    """Each row's whole line, or None."""
    name, reading = guess.of(Role.SHAPE), guess.reading
    if name is None:
        return guess.source.shapes
    found, column = [], guess.source.columns[name]
    for cell in column.cells():
        found.append(wkt.read_line(cell))
        reading.tick()
    if unread := sum(line is None for line in found) - int(column.missing().sum()):
        reading.remarks.append(f"Arcs drawn straight because their geometry is not a line: {unread:,}.")
    return objects(found)


def of_nodes(guess: Guess, ends: Ends, shapes: NDArray[Any] | None) -> Floats:
    source, xy = guess.source, np.full((len(ends.ids), 2), np.nan)
    names = [name for role in PLACES if (name := guess.of(role))]
    if len(names) == len(PLACES):
        mark = source.mark(names, guess.reading)
        numbers = np.column_stack([source.columns[name].numbers(mark) for name in names])
        for nodes, points in ((ends.heads, numbers[:, 2:]), (ends.tails, numbers[:, :2])):
            sound = (abs(points) <= limits.MAGNITUDE).all(axis=1)
            xy[nodes[sound]] = points[sound]
    placed = ~np.isnan(source.nodes.xy[:, 0])
    xy[ends.listed[placed]] = source.nodes.xy[placed]
    if shapes is not None and np.isnan(xy[:, 0]).any():
        xy = np.where(np.isnan(xy), from_lines(ends.tails, ends.heads, shapes, len(xy)), xy)
    return xy


def from_lines(tails: Ints, heads: Ints, shapes: NDArray[Any], count: int) -> Floats:
    """A line may be drawn either way, so a node lies at the end that most of its lines have."""
    xy, rows = np.full((count, 2), np.nan), np.flatnonzero([shape is not None for shape in shapes])
    if not len(rows):
        return xy
    tips = np.array([(shape[0], shape[-1]) for shape in shapes[rows]]).transpose(1, 0, 2).reshape(-1, 2)
    points, drawn = np.unique(tips @ np.array([1, 1j]), return_inverse=True)
    nodes, other = np.concatenate([tails[rows], heads[rows]]).astype(np.int64), np.roll(drawn, len(rows))
    offers, at = np.unique(
        np.concatenate([nodes * len(points) + drawn, nodes * len(points) + other]), return_inverse=True
    )
    node, point = np.divmod(offers, len(points))
    votes = np.bincount(at).astype(np.float64)
    # Of equal offers, a point that another node has more claim to loses, and then the way that it is drawn decides.
    most = np.zeros(len(points))
    np.maximum.at(most, point, votes)
    order = np.lexsort((np.bincount(at[: len(nodes)], minlength=len(offers)), votes == most[point], votes, node))
    xy[node[order]] = np.column_stack([points.real, points.imag])[point[order]]
    return xy


def as_drawn(guess: Guess, ends: Ends, shapes: NDArray[Any] | None, xy: Floats) -> Ends:
    """On a map, and in OSMnx's undirected tables, a one-way street runs as it is drawn, whatever its u and v."""
    options, flag = guess.reading.options, conventions.simplified(guess.of(Role.DIRECTION) or "")
    by_line = guess.source.measured or (guess.reading.tool, guess.of(Role.FROM)) == ("OSMnx", "u")
    if (
        shapes is None
        or not by_line
        or flag not in conventions.ONE_WAY
        or options.from_column
        or Role.FROM in options.roles.values()
    ):
        return ends
    against = np.array(
        [
            line is not None and _is_against(line, xy[tail], xy[head])
            for line, tail, head in zip(shapes, ends.tails, ends.heads, strict=True)
        ]
    )
    if against.any():
        guess.reading.remarks.append(
            f"Lines that are drawn from '{guess.of(Role.TO)}' to '{guess.of(Role.FROM)}', and run that way: "
            f"{against.sum():,}. If the columns are right, name them (--from, --to)."
        )
    return ends._replace(
        tails=np.where(against, ends.heads, ends.tails), heads=np.where(against, ends.tails, ends.heads)
    )


def _is_against(line: Floats, tail: Floats, head: Floats, if_alike: bool = False) -> bool:
    along, against = (math.dist(line[0], a) + math.dist(line[-1], b) for a, b in ((tail, head), (head, tail)))
    return against < along or (against == along and if_alike)


def between(line: Floats, tail: Floats, head: Floats, backward: bool) -> Floats:
    """The points of a line between its ends, in the order in which an arc passes them."""
    return line[-2:0:-1] if _is_against(line, tail, head, backward) else line[1:-1]


def are_degrees(xy: Floats, guess: Guess) -> bool:
    reading: Reading = guess.reading
    declared = guess.source.geographic
    if any(conventions.has_word(guess.of(Role.FROM_X) or "", word) for word in conventions.LONGITUDE):
        declared = True
    declared = declared if reading.options.coordinates is None else reading.options.coordinates == "degrees"
    if not geometry.could_be_degrees(xy):
        if declared and len(xy):
            reading.remarks.append(
                "The coordinates are out of range for longitude and latitude, so they are drawn as they are."
            )
        return False
    if declared is not None:
        return declared
    # A city is a small patch of the globe, far from (0, 0), and does not lie on whole degrees.
    extent = float(np.ptp(xy, axis=0).max())
    guessed = bool(0 < extent < 5 and abs(xy).min(axis=0).max() > 5 * extent + 5 and (xy != xy.round(1)).any())
    if guessed:
        reading.remarks.append(
            "The coordinates are taken for longitude and latitude. If they are not, say so (--coordinates)."
        )
    return guessed
