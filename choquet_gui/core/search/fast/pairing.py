"""Pairing: finding the two halves that make the best path, without trying every pair.

One batch is sorted into a k-d tree, by the slack that its halves have used under the shared planes. Each *box* of the
tree knows the least that any of its halves has used. A half of the other batch enters only the boxes that fit in the
slack that it has left, and ψ is taken of the few pairs that pass every plane.

With many scenarios, more pairs pass. Successive ones are alike, so the tangent at one tends to rule out the next.
"""

from typing import NamedTuple

import numpy as np

from choquet_gui.core.model.values import Floats, Ints
from choquet_gui.core.search import sums
from choquet_gui.core.search.compiling import kernel_step, urgent_kernel
from choquet_gui.core.search.fast.halves import MOST_UNITS, SHARED_PLANES, Batch, add_costs, aligned_table
from choquet_gui.core.search.records import NONE, TIE, Records, layout
from choquet_gui.core.search.scoring import Criterion, dot, psi, tangent_plane

_LEAF = 16
"""A box of no more halves than this is not split."""
_WORDS = SHARED_PLANES // 4
"""A row is also read as 64-bit words, four planes at a time."""
_SIGN_BITS = -0x7FFF_7FFF_7FFF_8000
"""0x8000_8000_8000_8000, as a signed word."""
_TESTS_PER_STEP = 4
"""So many rows are tested in the time of one step of a dive."""
_TANGENTS = 8
"""So many of the latest tangents are tried on a pair. It is a power of two."""
_MOST_CACHED_COSTS = 2**19
"""Adding up a half's costs takes longer than all the rest of scoring a pair."""
_BOX = layout(
    begin="i4",  # the box holds the halves from begin to end
    end="i4",
    after="i4",  # the first box that is not inside it
)
BYTES_PER_HALF = 2 * (2 * SHARED_PLANES + _BOX.itemsize) + 4
_PAIRING_STATE = layout(
    next="i8",  # the half to look up next
    end="i8",
    steps="i8",
    scored="i8",
    value="f8",  # the ψ to beat
    total="f8",  # the total of the costs to beat, at that ψ
    half="i8",  # with partner, the pair that has that ψ. NONE if the latest call found no better pair
    partner="i8",
)


class Score(NamedTuple):
    """A path's ψ, and the total of its costs, which breaks ties in favour of a path that dominates."""

    value: float
    total: float


class BoxTree(NamedTuple):
    """A batch in boxes. Each box is followed by those inside it. ``ends`` and ``most`` are room for sorting."""

    batch: Batch
    boxes: Records
    least: Ints
    ends: Ints
    most: Ints

    @classmethod
    def with_room(cls, batch: Batch) -> "BoxTree":
        halves = len(batch.last_link)
        return cls(
            batch=batch,
            boxes=np.empty(2 * halves, dtype=_BOX),
            least=aligned_table(2 * halves, SHARED_PLANES),
            ends=np.empty(halves + 1, dtype=np.int32),
            most=np.empty(SHARED_PLANES, dtype=np.int16),
        )

    def sort(self, count: int, worth: Floats) -> None:
        """Put the first halves of the batch in boxes. ``worth`` is what a unit counts for under each plane."""
        _sort_into_boxes(self, _words(self.batch.used), count, worth)


class _Rows(NamedTuple):
    """As words: the slack at the middle node, the slack used by the halves and their partners, and the boxes' least."""

    slack: Ints
    halves: Ints
    partners: Ints
    least: Ints


class _CostCache(NamedTuple):
    """The costs of some halves of a batch, each in the row that the last bits of its number give."""

    halves: Ints
    costs: Floats

    @classmethod
    def with_room(cls, rows: int, scenarios: int) -> "_CostCache":
        """A cache of no more rows than these, but one at least."""
        rows = 1 << max(rows.bit_length() - 1, 0)
        return cls(np.full(rows, NONE, dtype=np.int32), np.empty((rows, scenarios)))


class _Workspace(NamedTuple):
    """What one thread needs to score pairs. The first record of ``state`` is a ``_PAIRING_STATE``."""

    arc_costs: Floats
    criterion: Criterion
    costs: Floats
    half_costs: _CostCache
    partner_costs: _CostCache
    tangents: Floats
    slack_left: Ints
    state: Records


class Pairer:
    """Looks up a share of one batch's halves in the tree of another. It serves one thread."""

    def __init__(self, arc_costs: Floats, criterion: Criterion) -> None:
        scenarios = arc_costs.shape[1]
        # Spare room at the ends of the arrays keeps two threads from writing to one cache line.
        self._space = _Workspace(
            arc_costs=arc_costs,
            criterion=criterion,
            costs=np.empty(scenarios + 8)[:scenarios],
            half_costs=_CostCache.with_room(1, scenarios),
            partner_costs=_CostCache.with_room(_MOST_CACHED_COSTS // scenarios, scenarios),
            tangents=np.zeros((_TANGENTS, scenarios + 1)),
            slack_left=np.empty(2 * _WORDS, dtype=np.int64),
            state=np.zeros(3, dtype=_PAIRING_STATE),
        )
        self._state = self._space.state[0]

    def begin(self, first_half: int, end: int) -> None:
        """Take every second half of a batch, from one on."""
        self._state["next"] = first_half
        self._state["end"] = end
        self._space.half_costs.halves[:] = NONE
        self._space.partner_costs.halves[:] = NONE

    def pair(self, batch: Batch, tree: BoxTree, slack: Ints, best: Score, steps: int) -> None:
        """Go on for so many steps, or until a pair within the slack is better than the best."""
        self._state["value"] = best.value
        self._state["total"] = best.total
        rows = _Rows(_words(slack), _words(batch.used), _words(tree.batch.used), _words(tree.least))
        _pair(batch, tree, rows, self._space, steps)

    @property
    def better_pair(self) -> tuple[int, int] | None:
        """The half and its partner in the tree, if the latest call found a better pair."""
        if self._state["half"] == NONE:
            return None
        return int(self._state["half"]), int(self._state["partner"])

    @property
    def finished(self) -> bool:
        return bool(self._state["next"] >= self._state["end"])

    @property
    def steps(self) -> int:
        """The work so far, in steps of a dive."""
        return int(self._state["steps"])


def _words(rows: Ints) -> Ints:
    return rows.view(np.int64)


@urgent_kernel
def _sort_into_boxes(tree: BoxTree, words: Ints, count: int, worth: Floats) -> None:
    """Split each box across the middle of its widest side. ``ends`` is a stack of the boxes still to make."""
    tree.ends[0] = count
    depth = 0
    begin = 0
    made = 0
    while depth >= 0:
        end = tree.ends[depth]
        box = tree.boxes[made]
        least = tree.least[made]
        made += 1
        box["begin"] = begin
        box["end"] = end
        _measure(tree.batch.used[begin:end], least, tree.most)
        plane = _widest_side(least, tree.most, worth) if end - begin > _LEAF else NONE
        if plane == NONE:
            box["after"] = made
            begin = end
            depth -= 1
        else:
            box["after"] = NONE
            middle = (np.int64(least[plane]) + tree.most[plane]) // 2
            depth += 1
            tree.ends[depth] = _partition(tree.batch, words, begin, end, plane, middle)
    for index in range(made - 1, -1, -1):
        if tree.boxes[index]["after"] == NONE:
            second_part = tree.boxes[index + 1]["after"]
            tree.boxes[index]["after"] = tree.boxes[second_part]["after"]


@kernel_step
def _measure(rows: Ints, least: Ints, most: Ints) -> None:
    """Set the least and the greatest entry of each column."""
    for plane in range(len(least)):
        least[plane] = MOST_UNITS
        most[plane] = 0
    for index in range(len(rows)):
        row = rows[index]
        for plane in range(len(row)):
            least[plane] = min(least[plane], row[plane])
            most[plane] = max(most[plane], row[plane])


@kernel_step
def _widest_side(least: Ints, most: Ints, worth: Floats) -> int:
    """The plane under which a box's halves differ most, or NONE if they are all alike."""
    widest = NONE
    greatest_width = 0.0
    for plane in range(len(least)):
        width = (most[plane] - least[plane]) * worth[plane]
        if width > greatest_width:
            widest = plane
            greatest_width = width
    return widest


@kernel_step
def _partition(batch: Batch, words: Ints, begin: int, end: int, plane: int, middle: int) -> int:
    """Move to the front the halves that have used no more than ``middle`` under a plane. Returns where they end."""
    front = begin
    for index in range(begin, end):
        # Swapping every half is quicker than a branch that cannot be foreseen.
        half = np.uint32(index)
        other = np.uint32(front)
        front += batch.used[half, plane] <= middle
        batch.last_link[half], batch.last_link[other] = batch.last_link[other], batch.last_link[half]
        for word in range(_WORDS):
            words[half, word], words[other, word] = words[other, word], words[half, word]
    return front


@urgent_kernel
def _pair(batch: Batch, tree: BoxTree, rows: _Rows, space: _Workspace, most_steps: int) -> None:
    """Look up one half after another, until the steps are spent or a better pair is found."""
    state = space.state[0]
    state["half"] = NONE
    last_step = state["steps"] + most_steps
    while state["next"] < state["end"] and state["steps"] < last_step and state["half"] == NONE:
        half = state["next"]
        if _fits(rows.halves[half], rows.slack):
            for word in range(_WORDS):
                space.slack_left[word] = rows.slack[word] - rows.halves[half, word]
            _look_up(batch, half, tree, rows, space)
        state["next"] += 2


@kernel_step
def _look_up(batch: Batch, half: int, tree: BoxTree, rows: _Rows, space: _Workspace) -> None:
    """Score a half with each partner that fits in the slack that it has left."""
    box_count = tree.boxes[0]["after"]
    tests = _TESTS_PER_STEP
    index = 0
    while index < box_count:
        # Unsigned indices spare the check for negative ones.
        box = tree.boxes[np.uint32(index)]
        tests += 1
        if not _fits(rows.least[np.uint32(index)], space.slack_left):
            index = box["after"]
            continue
        index += 1
        if box["after"] == index:
            tests += box["end"] - box["begin"]
            for partner in range(box["begin"], box["end"]):
                if _fits(rows.partners[np.uint32(partner)], space.slack_left):
                    _score(batch, half, tree.batch, partner, space)
    space.state[0]["steps"] += tests // _TESTS_PER_STEP


@kernel_step
def _fits(used: Ints, slack: Ints) -> bool:
    """Whether no entry of a row is above the slack. Both are words of entries that are not negative."""
    # The lowest entry of a word that falls below zero has lent to no other, so its sign bit is set.
    bits = 0
    for word in range(_WORDS):
        bits |= slack[word] - used[word]
    return not bits & _SIGN_BITS


@kernel_step
def _score(batch: Batch, half: int, partners: Batch, partner: int, space: _Workspace) -> None:
    """Take ψ of a pair unless a recent tangent rules it out, and keep the pair if it is the best so far."""
    state = space.state[0]
    half_costs = space.half_costs.costs[_cached_row(batch, half, space.half_costs, space)]
    partner_costs = space.partner_costs.costs[_cached_row(partners, partner, space.partner_costs, space)]
    costs = space.costs
    sums.add(half_costs, partner_costs, costs)
    for age in range(_TANGENTS):
        state["steps"] += 1 + len(costs) // 16
        tangent = space.tangents[(state["scored"] - age) & (_TANGENTS - 1)]
        if dot(costs, tangent) + tangent[-1] > state["value"] * (1 + 2 * TIE):
            return

    value = psi(space.criterion, costs)
    state["steps"] += len(costs)
    state["scored"] += 1
    tangent_plane(space.criterion, space.tangents[state["scored"] & (_TANGENTS - 1)])
    total = 0.0
    for cost in costs:
        total += cost
    if is_better(value, total, state["value"], state["total"]):
        state["value"] = min(value, state["value"])
        state["total"] = total
        state["half"] = half
        state["partner"] = partner


@kernel_step
def _cached_row(batch: Batch, half: int, cache: _CostCache, space: _Workspace) -> int:
    """The row of the cache that has a half's costs. They are added up unless they are there already."""
    row = half & (len(cache.halves) - 1)
    costs = cache.costs[row]
    if cache.halves[row] != half:
        cache.halves[row] = half
        sums.clear(costs)
        space.state[0]["steps"] += add_costs(batch, half, space.arc_costs, costs) * (len(costs) + 8) // 24
    return row


@kernel_step
def is_better(value: float, total: float, best_value: float, best_total: float) -> bool:
    """Whether a path has a lower ψ than the best, or ties with it at a lower total of its costs."""
    if value < best_value * (1 - TIE):
        return True
    return bool(value <= best_value * (1 + TIE) and total < best_total * (1 - TIE))
