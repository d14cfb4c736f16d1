"""Events are sets of scenarios, held as bit masks: scenario i is bit i."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.model import values
from choquet_gui.core.model.values import Floats, Ints


def members(event: int) -> list[int]:
    return [i for i in range(int(event).bit_length()) if event >> i & 1]


def indicator(event: int, size: int) -> Floats:
    packed = np.frombuffer(int(event).to_bytes(size // 8 + 1, "little"), dtype=np.uint8)
    return np.unpackbits(packed, count=size, bitorder="little").astype(np.float64)


def everything(size: int) -> int:
    return (1 << size) - 1


def of(inside: NDArray[np.bool_]) -> int:
    return int.from_bytes(np.packbits(inside, bitorder="little").tobytes(), "little")


def show(event: int, scenarios: Sequence[str]) -> str:
    return "{" + values.some([scenarios[i] for i in members(event)], 16) + "}" if event else "∅"


def in_words(event: int, scenarios: Sequence[str]) -> str:
    """Such as "rain or snow". A name that is only a number is called a scenario."""
    names = [f"scenario {name}" if (name := scenarios[i]).isdigit() else name for i in members(event)]
    if len(names) > 4:
        names[3:] = [f"one of {len(names) - 3} more"]
    return " or ".join(filter(None, [", ".join(names[:-1]), *names[-1:]])) or "the empty event"


def read(names: object, scenarios: Sequence[str], place: str) -> int:
    """The event that a list of scenario names stands for."""
    event = 0
    for entry in values.items(names, place):
        name = values.name(entry, place)
        if name not in scenarios:
            known = values.quote(list(scenarios))
            raise ChoquetError(f"{place}: there is no scenario {values.quote(name)}. The scenarios are {known}.")
        event |= 1 << scenarios.index(name)
    return event


def by_size(size: int) -> Ints:
    """All non-empty events, smallest first, and in the order of the scenarios within a size."""
    reversed_bits = totals(2.0 ** np.arange(size)[::-1])
    return np.lexsort((-reversed_bits, totals(np.ones(size))))[1:]


def totals(weights: Floats) -> Floats:
    """The sum of the weights over each of the 2^m events."""
    sums = np.zeros(1 << len(weights))
    for i, weight in enumerate(weights):
        np.add(sums[: 1 << i], weight, out=sums[1 << i : 2 << i])
    return sums


def sum_over_subsets(table: Floats, sign: int = 1) -> Floats:
    """The zeta transform of a set function or, with sign -1, its inverse, the Möbius transform."""
    result = table.copy()
    for i in range(len(table).bit_length() - 1):
        halves = result.reshape(-1, 2, 1 << i)
        halves[:, 1] += sign * halves[:, 0]
    return result
