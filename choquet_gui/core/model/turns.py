"""Banned turns: the runs of arcs that no route may contain, and the rule on U-turns."""

import itertools
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.model import values
from choquet_gui.core.model.values import Ints, ranges

Run: TypeAlias = tuple[int, ...]
"""Consecutive arcs, by their positions."""

_FIELDS = ("banned", "u_turns")


class _Index(NamedTuple):
    """The bans' first arcs in increasing order, and the position of each one's ban."""

    first_arcs: Ints
    bans: Ints


@dataclass(frozen=True)
class Turns:
    """No route contains a ``banned`` run of arcs. False if every turn is allowed.

    Without ``u_turns``, a route never goes straight back to the node that it has just left, unless every other way on
    is banned or there is none.
    """

    banned: tuple[Run, ...] = ()
    u_turns: bool = True

    def __bool__(self) -> bool:
        return bool(self.banned) or not self.u_turns

    @classmethod
    def from_dict(cls, spec: object, tails: Ints, heads: Ints) -> "Turns":
        """Read the file's form, given the ends of the network's arcs."""
        fields = values.record(spec, "turns")
        for field in fields:
            if field not in _FIELDS:
                raise ChoquetError(f"turns: {values.quote(field)} is not one of its fields. Use banned and u_turns.")
        u_turns = True if fields.get("u_turns") is None else fields["u_turns"]
        if not isinstance(u_turns, bool):
            raise ChoquetError(f"turns.u_turns: {values.quote(u_turns)} will not do. Write true or false.")
        listed = [] if fields.get("banned") is None else values.items(fields["banned"], "turns.banned")
        runs = [_read_run(run, f"turns.banned[{index}]", tails, heads) for index, run in enumerate(listed)]
        return cls(tuple(runs), u_turns)

    def to_dict(self) -> dict[str, Any]:
        """The file's form."""
        return {"banned": [list(run) for run in self.banned], "u_turns": self.u_turns}

    def adding(self, runs: Iterable[Run]) -> "Turns":
        """These turns with more bans. A run that is banned already is not listed again."""
        listed = set(self.banned)
        return replace(self, banned=self.banned + tuple(run for run in dict.fromkeys(runs) if run not in listed))

    def without(self, is_dropped: Callable[[Run], bool]) -> "Turns":
        """These turns, less the bans that pass a test."""
        return replace(self, banned=tuple(itertools.filterfalse(is_dropped, self.banned)))

    def renumbered(self, new_position: Ints) -> "Turns":
        """These turns once each arc has a new position. An arc that is gone has a negative one, and its bans go too."""
        if not self.banned:
            return self
        return replace(self, banned=_moved(self.banned, new_position.take))

    def beginning_with(self, arcs: Ints) -> list[Run]:
        """The bans whose first arc is one of these. The work does not grow with the number of the other bans."""
        index = self._index
        begins = np.searchsorted(index.first_arcs, arcs, side="left")
        ends = np.searchsorted(index.first_arcs, arcs, side="right")
        return [self.banned[ban] for ban in index.bans[ranges(begins, ends)].tolist()]

    def among(self, arcs: Ints) -> "Turns":
        """The turns of a network that has only these arcs, which are given in increasing order."""

        def new_positions(old_arcs: Ints) -> Ints:
            places = np.searchsorted(arcs, old_arcs).clip(0, len(arcs) - 1)
            return np.where(arcs[places] == old_arcs, places, -1)

        return replace(self, banned=_moved(self.beginning_with(arcs), new_positions))

    def occur_in(self, path: Ints) -> bool:
        """Whether a path that passes no node twice contains a banned run."""
        if not self.banned:
            return False
        arcs = tuple(path.tolist())
        index_of = {arc: index for index, arc in enumerate(arcs)}
        for run in self.beginning_with(path):
            begin = index_of[run[0]]
            if arcs[begin : begin + len(run)] == run:
                return True
        return False

    def completed_by(self, path: Sequence[int]) -> Run | None:
        """A banned run with which a path ends, if there is one."""
        for length in self._lengths:
            ending = tuple(path[-length:])
            if ending in self._runs:
                return ending
        return None

    @cached_property
    def longest(self) -> int:
        """The most arcs that have a say in whether one turn is lawful."""
        return max(self._lengths, default=2)

    @cached_property
    def _runs(self) -> frozenset[Run]:
        return frozenset(self.banned)

    @cached_property
    def _lengths(self) -> list[int]:
        return sorted(set(map(len, self.banned)))

    @cached_property
    def _index(self) -> _Index:
        first_arcs = np.array([run[0] for run in self.banned], dtype=np.int32)
        order = np.argsort(first_arcs, kind="stable")
        return _Index(first_arcs[order], order)


ALL_ALLOWED = Turns()


def _moved(runs: Sequence[Run], new_positions: Callable[[Ints], Ints]) -> tuple[Run, ...]:
    """The runs under their arcs' new positions, less those with an arc whose new position is negative."""
    if not runs:
        return ()
    old_arcs = np.fromiter(itertools.chain.from_iterable(runs), dtype=np.int32)
    new_arcs = iter(new_positions(old_arcs).tolist())
    moved = [tuple(itertools.islice(new_arcs, len(run))) for run in runs]
    return tuple(run for run in moved if min(run) >= 0)


def _read_run(given: object, place: str, tails: Ints, heads: Ints) -> Run:
    arcs = values.items(given, place)
    if len(arcs) < 2:
        raise ChoquetError(f"{place}: a banned turn needs two arcs or more. To shut one arc, close or delete it.")
    for arc in arcs:
        is_whole = isinstance(arc, int | np.integer) and not isinstance(arc, bool)
        if not is_whole or not 0 <= arc < len(tails):
            raise ChoquetError(
                f"{place}: {values.quote(arc)} is not the position of an arc. "
                f"There are {len(tails):,} arcs, counted from 0."
            )
    for arc, next_arc in itertools.pairwise(arcs):
        if heads[arc] != tails[next_arc]:
            raise ChoquetError(
                f"{place}: arc {next_arc} does not begin where arc {arc} ends. List the arcs in the order of travel."
            )
    return tuple(map(int, arcs))
