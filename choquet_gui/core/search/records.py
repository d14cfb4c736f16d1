"""The array layouts and codes that kernels, their drivers and the trace share."""

from enum import IntEnum
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Records: TypeAlias = NDArray[Any]

NONE = -1
"""In place of the index of a label, a node or an arc."""
TIE = 1e-12
"""A bound within this share of the incumbent's value counts as reaching it."""

THROUGH, GOAL, BLOCKED = 0, 1, 2
"""A node's role. No path enters a blocked node, and none needs to go on from a goal."""

OPEN, CLOSED, PRUNED = 0, 1, 2
"""A label's status."""

PAUSED, FINISHED, GAP_REACHED, NEEDS_ROOM, NEEDS_SUCCESSORS = range(5)
"""Why a kernel returned."""


class Event(IntEnum):
    """What happened to a label. A step has one event, then those that it brings about."""

    OPENED = 0
    EXPANDED = 1
    PATH_FOUND = 2
    INCUMBENT = 3
    RULE_1 = 4
    RULE_2 = 5
    LOOP = 6
    DEAD_END = 7
    NODE_REOPENED = 8
    COMPLETED = 9
    ROUND = 10
    ENDED = 11
    TIE_SETTLED = 12


def layout(**fields: str) -> np.dtype[np.void]:
    """The type of a structured array, from its fields' names and NumPy codes."""
    return np.dtype(list(fields.items()), align=True)


LABEL = layout(
    scalar="f8",  # cost under the probability vector: the paper's c_p(P) and ḡ
    bound="f8",
    node="i4",
    parent="i4",
    arc="i4",  # from the parent's node to this one
    status="i4",
    next="i4",  # in the node's list for Rule 1
    left="i4",  # in the heap of labels that wait at a closed node
    right="i4",
)
NODE = layout(
    newest="i4",  # the first label of the node's list for Rule 1
    closer="i4",  # Algorithm 3: the label that has closed the node
    waiting="i4",  # Algorithm 3: the root of the heap of labels that wait here
    expansions="i4",  # less one, since every field begins as NONE
)
ENTRY = layout(key="f8", item="i8")
"""An entry of a heap."""
LOG_ROW = layout(incumbent="f8", step="i4", event="i4", label="i4", other="i4")
"""An event of the trace. ``other`` is the label on whose account this one was pruned."""
STATE = layout(
    incumbent="f8",  # λ
    cutoff="f8",  # a label with this bound or more is pruned
    lower="f8",
    best="i8",  # the label behind the incumbent
    count="i8",  # the rows of labels in use
    heap_size="i8",
    current="i8",  # the label being expanded
    cursor="i8",  # how many of its successors are done
    step="i8",
    work="i8",  # what is left of this call's allowance
    logged="i8",  # the rows of the log in use
    recording="i8",  # true until the log is full
    recorded_steps="i8",  # the steps whose events are all in the log
    generated="i8",  # this and the rest count labels
    expanded="i8",
    rule_1="i8",
    rule_2="i8",
    discarded="i8",  # loops and dead ends
    paths="i8",
)
