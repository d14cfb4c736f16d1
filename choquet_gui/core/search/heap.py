"""A four-way heap in an array of ``ENTRY`` records. Of equal keys the greatest item comes first.

Its indices are cast to unsigned, which spares the check for negative ones.
"""

import numpy as np

from choquet_gui.core.search.compiling import kernel_step
from choquet_gui.core.search.records import Records


@kernel_step
def _comes_before(key: float, item: int, other_key: float, other_item: int) -> bool:
    # Newest first: a search then crosses a plateau of equal bounds depth first.
    return key < other_key or (key == other_key and item > other_item)


@kernel_step
def _earlier(heap: Records, left: int, right: int) -> int:
    """Of two indices, the one whose entry comes first."""
    left_entry = heap[np.uint64(left)]
    right_entry = heap[np.uint64(right)]
    if left_entry["key"] == right_entry["key"]:
        return left if left_entry["item"] > right_entry["item"] else right
    # Arithmetic in place of a branch, which the processor could not predict.
    return left + (right - left) * int(right_entry["key"] < left_entry["key"])


@kernel_step
def push(heap: Records, size: int, key: float, item: int) -> int:
    """Add an entry, and return the new size."""
    hole = size
    while hole > 0:
        parent = (hole - 1) >> 2
        above = heap[np.uint64(parent)]
        if not _comes_before(key, item, above["key"], above["item"]):
            break
        heap[np.uint64(hole)] = above
        hole = parent
    entry = heap[np.uint64(hole)]
    entry["key"] = key
    entry["item"] = item
    return size + 1


@kernel_step
def drop_first(heap: Records, size: int) -> int:
    """Remove the first entry, and return the new size.

    The hole sinks to the bottom, and the last entry rises from there, seldom far.
    """
    size -= 1
    hole = 0
    while 4 * hole + 1 < size:
        child = 4 * hole + 1
        if child + 3 < size:
            child = _earlier(heap, _earlier(heap, child, child + 1), _earlier(heap, child + 2, child + 3))
        else:
            for sibling in range(child + 1, size):
                child = _earlier(heap, child, sibling)
        heap[np.uint64(hole)] = heap[np.uint64(child)]
        hole = child
    push(heap, hole, heap[size]["key"], heap[size]["item"])
    return size
