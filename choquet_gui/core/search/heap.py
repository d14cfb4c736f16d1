"""A four-way heap in an array of ``ENTRY`` records. Of equal keys the greatest item comes first."""

import numpy as np

from choquet_gui.core.search.compiling import kernel_step
from choquet_gui.core.search.records import Records


@kernel_step
def _before(key: float, item: int, other_key: float, other_item: int) -> bool:
    # Newest first: a search then crosses a plateau of equal bounds depth first.
    return key < other_key or (key == other_key and item > other_item)


@kernel_step
def _first(heap: Records, one: int, other: int) -> int:
    """Which of two comes first cannot be predicted, so only a tie takes a branch."""
    a, b = heap[np.uint64(one)], heap[np.uint64(other)]
    if a["key"] == b["key"]:
        return one if a["item"] > b["item"] else other
    return one + (other - one) * int(b["key"] < a["key"])


@kernel_step
def push(heap: Records, size: int, key: float, item: int) -> int:
    """Returns the new size."""
    at = size
    while at > 0:
        above = heap[np.uint64((at - 1) >> 2)]
        if not _before(key, item, above["key"], above["item"]):
            break
        heap[np.uint64(at)] = above
        at = (at - 1) >> 2
    place = heap[np.uint64(at)]
    place["key"], place["item"] = key, item
    return size + 1


@kernel_step
def drop_first(heap: Records, size: int) -> int:
    """Returns the new size. The hole sinks to the bottom, and the last entry rises from there, seldom far."""
    size -= 1
    at = 0
    while 4 * at + 1 < size:
        least = 4 * at + 1
        if least + 3 < size:
            least = _first(heap, _first(heap, least, least + 1), _first(heap, least + 2, least + 3))
        else:
            for child in range(least + 1, size):
                least = _first(heap, least, child)
        heap[np.uint64(at)] = heap[np.uint64(least)]
        at = least
    push(heap, at, heap[size]["key"], heap[size]["item"])
    return size
