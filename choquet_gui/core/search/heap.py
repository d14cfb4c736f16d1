"""A four-way heap in an array of ``ENTRY`` records. Of equal keys the greatest item comes first."""

from choquet_gui.core.search.compiling import kernel_step
from choquet_gui.core.search.records import Records


@kernel_step
def _before(key: float, item: int, other_key: float, other_item: int) -> bool:
    # Newest first: a search then crosses a plateau of equal bounds depth first.
    return key < other_key or (key == other_key and item > other_item)


@kernel_step
def push(heap: Records, size: int, key: float, item: int) -> int:
    """Returns the new size."""
    at = size
    while at > 0:
        above = heap[(at - 1) >> 2]
        if not _before(key, item, above["key"], above["item"]):
            break
        heap[at] = above
        at = (at - 1) >> 2
    heap[at]["key"], heap[at]["item"] = key, item
    return size + 1


@kernel_step
def drop_first(heap: Records, size: int) -> int:
    """Returns the new size."""
    size -= 1
    key, item = heap[size]["key"], heap[size]["item"]
    at = 0
    while 4 * at + 1 < size:
        least = 4 * at + 1
        least_key, least_item = heap[least]["key"], heap[least]["item"]
        for child in range(least + 1, min(least + 4, size)):
            if _before(heap[child]["key"], heap[child]["item"], least_key, least_item):
                least, least_key, least_item = child, heap[child]["key"], heap[child]["item"]
        if not _before(least_key, least_item, key, item):
            break
        heap[at] = heap[least]
        at = least
    heap[at]["key"], heap[at]["item"] = key, item
    return size
