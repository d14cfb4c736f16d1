"""Events are sets of scenarios, held as bit masks: scenario i is bit i."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.model import values
from choquet_gui.core.model.values import Floats, Ints


def members(event: int) -> list[int]:
    """The scenarios of an event, in increasing order."""
    return [scenario for scenario in range(int(event).bit_length()) if (event >> scenario) & 1]


def names(event: int, scenarios: Sequence[str]) -> list[str]:
    """The names of an event's scenarios."""
    return [scenarios[scenario] for scenario in members(event)]


def indicator(event: int, size: int) -> Floats:
    """A vector over ``size`` scenarios: 1 for those in the event, and 0 for the others."""
    packed = np.frombuffer(int(event).to_bytes(size // 8 + 1, "little"), dtype=np.uint8)
    return np.unpackbits(packed, count=size, bitorder="little").astype(np.float64)


def everything(size: int) -> int:
    """The event of all ``size`` scenarios."""
    return (1 << size) - 1


def of(inside: NDArray[np.bool_]) -> int:
    """The event of the scenarios that are true in ``inside``."""
    return int.from_bytes(np.packbits(inside, bitorder="little").tobytes(), "little")


def show(event: int, scenarios: Sequence[str]) -> str:
    """An event as a set, such as "{rain, snow}"."""
    if not event:
        return "∅"
    return "{" + values.some(names(event, scenarios), most=16) + "}"


def in_words(event: int, scenarios: Sequence[str]) -> str:
    """An event for a sentence, such as "rain or snow". A name that is only a number is called a scenario."""
    words = [f"scenario {name}" if name.isdigit() else name for name in names(event, scenarios)]
    if not words:
        return "the empty event"
    if len(words) == 1:
        return words[0]
    if len(words) > 4:
        words[3:] = [f"one of {len(words) - 3} more"]
    return f"{', '.join(words[:-1])} or {words[-1]}"


def read(names: object, scenarios: Sequence[str], place: str) -> int:
    """The event that a list of scenario names stands for."""
    event = 0
    for entry in values.items(names, place):
        name = values.name(entry, place)
        if name not in scenarios:
            choices = values.quote(list(scenarios))
            raise ChoquetError(f"{place}: there is no scenario {values.quote(name)}. The scenarios are {choices}.")
        event |= 1 << scenarios.index(name)
    return event


def by_size(size: int) -> Ints:
    """All non-empty events, smallest first, and in the order of the scenarios within a size."""
    reversed_bits = totals(2.0 ** np.arange(size)[::-1])
    return np.lexsort((-reversed_bits, totals(np.ones(size))))[1:]


def totals(weights: Floats) -> Floats:
    """The sum of the weights over each of the 2^m events."""
    sums = np.zeros(1 << len(weights))
    for scenario, weight in enumerate(weights):
        bit = 1 << scenario
        np.add(sums[:bit], weight, out=sums[bit : 2 * bit])
    return sums


def scenario_count(table: Floats) -> int:
    """m, for a table with an entry for each of 2^m events."""
    return len(table).bit_length() - 1


def halves(table: NDArray[Any], scenario: int) -> tuple[NDArray[Any], NDArray[Any]]:
    """Two views of a table: the events without a scenario, and the same events with it."""
    pairs = table.reshape(-1, 2, 1 << scenario)
    return pairs[:, 0], pairs[:, 1]


def gains(table: Floats, scenario: int) -> Floats:
    """What a scenario adds to each event that lacks it, as a table over the other scenarios."""
    lacking, holding = halves(table, scenario)
    return (holding - lacking).ravel()


def sum_over_subsets(table: Floats, sign: int = 1) -> Floats:
    """The zeta transform of a set function or, with sign -1, its inverse, the Möbius transform."""
    sums = table.copy()
    for scenario in range(scenario_count(table)):
        lacking, holding = halves(sums, scenario)
        holding += sign * lacking
    return sums
