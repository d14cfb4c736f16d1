"""The array layouts and codes that kernels, their drivers and the trace share."""

from enum import IntEnum
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Records: TypeAlias = NDArray[Any]

NONE = -1
TIE = 1e-12
"""A bound within this share of the incumbent's value counts as reaching it."""

THROUGH, GOAL, BLOCKED = 0, 1, 2
"""A node's role. No path enters a blocked node, and none needs to go on from a goal."""

OPEN, CLOSED, PRUNED = 0, 1, 2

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


def _layout(**fields: str) -> np.dtype[Any]:
    return np.dtype(list(fields.items()), align=True)


LABEL = _layout(
    scalar="f8",  # cost under the probability vector: the paper's c_p(P) and ḡ
    bound="f8",
    node="i4",
    parent="i4",
    arc="i4",
    status="i4",
    next="i4",  # in the node's list for Rule 1
    left="i4",  # in the heap of labels that wait at a closed node
    right="i4",
)
NODE = _layout(kept="i4", closer="i4", waiting="i4", expansions="i4")
ENTRY = _layout(key="f8", item="i8")
LOG_ROW = _layout(incumbent="f8", step="i4", event="i4", label="i4", other="i4")
STATE = _layout(
    incumbent="f8",  # λ
    cutoff="f8",  # a label with this bound or more is pruned
    lower="f8",
    best="i8",  # the label behind the incumbent
    count="i8",
    heap_size="i8",
    current="i8",  # the label being expanded
    cursor="i8",  # how many of its successors are done
    step="i8",
    work="i8",
    logged="i8",
    recording="i8",
    recorded_steps="i8",
    generated="i8",
    expanded="i8",
    rule_1="i8",
    rule_2="i8",
    discarded="i8",
    paths="i8",
)
