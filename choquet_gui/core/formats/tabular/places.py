"""Where the nodes lie: by a table of nodes, by columns of coordinates, or by the ends of the arcs' lines."""

import math

import numpy as np

from choquet_gui.core import limits
from choquet_gui.core.formats import wkt
from choquet_gui.core.formats.reading import Role
from choquet_gui.core.formats.tabular import conventions, directions
from choquet_gui.core.formats.tabular.ends import Ends
from choquet_gui.core.formats.tabular.roles import COORDINATES, Guess
from choquet_gui.core.model import geometry
from choquet_gui.core.model.network import Objects, objects
from choquet_gui.core.model.values import Floats, Ints

_CITY_DEGREES = 5
"""Coordinates are guessed to be degrees only if they span less than this. More would catch plain drawings too."""


def read_lines(guess: Guess) -> Objects | None:
    """Each row's whole line, or None for a row without one. The result is None if the source has no lines at all."""
    name = guess.column_with(Role.SHAPE)
    if name is None:
        return guess.source.shapes
    column = guess.source.columns[name]
    lines = []
    for cell in column.cells():
        lines.append(wkt.read_line(cell))
        guess.reading.tick()
    unread = sum(line is None for line in lines) - int(column.missing().sum())
    if unread:
        guess.reading.remarks.append(f"Arcs drawn straight because their geometry is not a line: {unread:,}.")
    return objects(lines)


def of_nodes(guess: Guess, ends: Ends, lines: Objects | None) -> Floats:
    """Each node's x and y, or NaN. A node table goes before columns of coordinates, and those before lines."""
    xy = _from_columns(guess, ends)
    listed_xy = guess.source.nodes.xy
    placed = ~np.isnan(listed_xy[:, 0])
    xy[ends.listed[placed]] = listed_xy[placed]
    if lines is not None and np.isnan(xy[:, 0]).any():
        xy = np.where(np.isnan(xy), from_lines(ends.tails, ends.heads, lines, len(xy)), xy)
    return xy


def _from_columns(guess: Guess, ends: Ends) -> Floats:
    xy = np.full((len(ends.ids), 2), np.nan)
    names = [name for role in COORDINATES if (name := guess.column_with(role))]
    if len(names) < len(COORDINATES):
        return xy
    mark = guess.source.decimal_mark(names, guess.reading)
    numbers = np.column_stack([guess.source.columns[name].numbers(mark) for name in names])
    tail_xy, head_xy = np.hsplit(numbers, 2)
    for nodes, points in ((ends.heads, head_xy), (ends.tails, tail_xy)):
        sound = (abs(points) <= limits.MAGNITUDE).all(axis=1)
        xy[nodes[sound]] = points[sound]
    return xy


def from_lines(tails: Ints, heads: Ints, shapes: Objects, count: int) -> Floats:
    """The places of ``count`` nodes, from the lines of their arcs. A node on no line gets NaN.

    A line may be drawn either way, so each of its two nodes votes for both its tips. A node lies at the point with the
    most of its votes. In a tie, a point loses if another node has more votes for it; then the drawn direction decides.
    """
    xy = np.full((count, 2), np.nan)
    rows = np.flatnonzero([shape is not None for shape in shapes])
    if not len(rows):
        return xy
    nodes = np.concatenate([tails[rows], heads[rows]]).astype(np.int64)
    tips = np.array([shape[0] for shape in shapes[rows]] + [shape[-1] for shape in shapes[rows]])
    # NumPy finds equal complex numbers much faster than equal rows.
    points, drawn_points = np.unique(tips @ np.array([1, 1j]), return_inverse=True)
    opposite_points = np.roll(drawn_points, len(rows))

    # A candidate is a node with a point, packed into one number.
    ballots = np.concatenate([nodes * len(points) + drawn_points, nodes * len(points) + opposite_points])
    candidates, candidate_of_ballot = np.unique(ballots, return_inverse=True)
    node, point = np.divmod(candidates, len(points))
    votes = np.bincount(candidate_of_ballot).astype(np.float64)
    votes_as_drawn = np.bincount(candidate_of_ballot[: len(nodes)], minlength=len(candidates))
    most_votes = np.zeros(len(points))
    np.maximum.at(most_votes, point, votes)
    has_best_claim = votes == most_votes[point]

    # Each node's winner comes last, and so overwrites its other candidates.
    order = np.lexsort((votes_as_drawn, has_best_claim, votes, node))
    xy[node[order]] = np.column_stack([points.real, points.imag])[point[order]]
    return xy


def as_drawn(guess: Guess, ends: Ends, lines: Objects | None, xy: Floats) -> Ends:
    """Swap the ends of the rows whose lines are drawn from head to tail, where the lines give the direction."""
    if lines is None or not _lines_give_direction(guess):
        return ends
    against = np.array(
        [
            line is not None and _is_against(line, xy[tail], xy[head], if_tied=False)
            for line, tail, head in zip(lines, ends.tails, ends.heads, strict=True)
        ]
    )
    if against.any():
        guess.reading.remarks.append(
            f"Lines that are drawn from '{guess.column_with(Role.TO)}' to '{guess.column_with(Role.FROM)}', "
            f"and run that way: {against.sum():,}. If the columns are right, name them (--from, --to)."
        )
    tails = np.where(against, ends.heads, ends.tails)
    heads = np.where(against, ends.tails, ends.heads)
    return ends._replace(tails=tails, heads=heads)


def _lines_give_direction(guess: Guess) -> bool:
    """On a map, and in OSMnx's undirected tables, a one-way street runs as it is drawn, whatever its u and v."""
    options = guess.reading.options
    if options.from_column or Role.FROM in options.roles.values():
        return False
    if not directions.is_one_way_flag(guess.column_with(Role.DIRECTION)):
        return False
    is_osmnx = guess.reading.tool == "OSMnx" and guess.column_with(Role.FROM) == "u"
    return bool(guess.source.measured) or is_osmnx


def _is_against(line: Floats, tail: Floats, head: Floats, *, if_tied: bool) -> bool:
    """Whether a line is drawn from head to tail. A loop fits both ways, and gets ``if_tied``."""
    gap_along = math.dist(line[0], tail) + math.dist(line[-1], head)
    gap_against = math.dist(line[0], head) + math.dist(line[-1], tail)
    if gap_against == gap_along:
        return if_tied
    return gap_against < gap_along


def between(line: Floats, tail: Floats, head: Floats, *, backward: bool) -> Floats:
    """The points of a line between its ends, in the order in which an arc passes them."""
    inner = line[1:-1]
    return inner[::-1] if _is_against(line, tail, head, if_tied=backward) else inner


def are_degrees(xy: Floats, guess: Guess) -> bool:
    """Whether the coordinates are longitude and latitude: as the user or the file says, or else by their look."""
    declared = _declared_degrees(guess)
    remarks = guess.reading.remarks
    if len(xy):
        guess.reading.heeded_options.add("coordinates")
    if not geometry.could_be_degrees(xy):
        if declared and len(xy):
            remarks.append(
                "The coordinates are out of range for longitude and latitude, so they are drawn as they are."
            )
        return False
    if declared is not None:
        return declared
    if not _look_like_a_city(xy):
        return False
    remarks.append("The coordinates are taken for longitude and latitude. If they are not, say so (--coordinates).")
    return True


def _declared_degrees(guess: Guess) -> bool | None:
    if guess.reading.options.coordinates is not None:
        return guess.reading.options.coordinates == "degrees"
    if conventions.has_word(guess.column_with(Role.FROM_X) or "", "|".join(conventions.LONGITUDE)):
        return True
    return guess.source.geographic


def _look_like_a_city(xy: Floats) -> bool:
    """A city is a small patch of the globe, far from (0, 0), and does not lie on round degrees."""
    extent = float(np.ptp(xy, axis=0).max())
    distance_from_origin = abs(xy).min(axis=0).max()
    is_small = 0 < extent < _CITY_DEGREES
    is_far = distance_from_origin > 5 * extent + 5
    return bool(is_small and is_far and (xy != xy.round(1)).any())
