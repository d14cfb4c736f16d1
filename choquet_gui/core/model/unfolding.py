"""A network without banned turns, whose paths are the lawful routes of a network that has them.

Each node of it is a *state*: a node of the document, and as much of the way there as can bear on the next turns.
That is nothing, the last arc, or the longest run of last arcs that a ban begins with, as in Aho and Corasick's
matching of strings. The states that remember nothing come first, under the numbers of their nodes.
"""

import weakref
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from choquet_gui.core import limits
from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.model.network import Network, pair_keys
from choquet_gui.core.model.turns import Run
from choquet_gui.core.model.values import Ints, ranges

_NO_ARC = -1


class UTurns(NamedTuple):
    """Moves from state to state, each by an arc of the document that leads straight back."""

    sources: Ints
    targets: Ints
    arcs: Ints


class Unfolded(NamedTuple):
    """The unfolded ``network``, and the document's node or arc that each of its nodes and arcs stands for.

    The network lacks the ``forbidden_u_turns``, which only a plan may make, at a closed road.
    """

    network: Network
    nodes: Ints
    arcs: Ints
    forbidden_u_turns: UTurns

    def states_at(self, nodes: Sequence[int]) -> tuple[int, ...]:
        """All the states at some of the document's nodes."""
        is_wanted = np.zeros(len(self.nodes), dtype=bool)
        is_wanted[list(nodes)] = True
        return tuple(np.flatnonzero(is_wanted[self.nodes]).tolist())


class _States(NamedTuple):
    """Each state's node and last arc, the state that each arc leads to by itself, and the states of longer runs."""

    nodes: Ints
    last_arcs: Ints
    after_arc: Ints
    after_run: dict[Run, int]


class _Moves(NamedTuple):
    """Each state with each arc that leaves its node, and the state that this leads to.

    The moves of state s are those from ``offset[s]`` to ``offset[s + 1]``.
    """

    offset: Ints
    sources: Ints
    arcs: Ints
    targets: Ints
    lawful: NDArray[np.bool_]


_unfolded = weakref.WeakKeyDictionary[Network, Unfolded]()


def unfold(network: Network) -> Unfolded:
    """The unfolded network, which is kept for as long as this one lives. Raises ChoquetError if it is too large."""
    if network not in _unfolded:
        _unfolded[network] = _unfold(network)
    return _unfolded[network]


def _unfold(network: Network) -> Unfolded:
    states = _states(network)
    moves = _moves(network, states)
    _ban_pairs(network, states, moves)
    _follow_longer_bans(network, states, moves)
    goes_back = _goes_back(network, states, moves)
    if not network.turns.u_turns:
        _ban_u_turns(states, moves, goes_back)
    kept = np.flatnonzero(moves.lawful)
    arcs = moves.arcs[kept]
    unfolded = Network.build(
        network.ids[states.nodes],
        moves.sources[kept],
        moves.targets[kept],
        network.costs.take(arcs, axis=0),
        through=network.through[states.nodes],
    )
    forbidden = np.flatnonzero(goes_back & ~moves.lawful)
    u_turns = UTurns(moves.sources[forbidden], moves.targets[forbidden], moves.arcs[forbidden])
    return Unfolded(unfolded, states.nodes, arcs, u_turns)


def _states(network: Network) -> _States:
    turns = network.turns
    # Remembering an arc that has no way back is needless, but the test would cost more than the state.
    is_remembered = np.full(network.arc_count, not turns.u_turns)
    is_remembered[[run[0] for run in turns.banned]] = True
    remembered = np.flatnonzero(is_remembered)
    after_arc = network.heads.copy()
    after_arc[remembered] = network.node_count + np.arange(len(remembered))

    beginnings = dict.fromkeys(run[:length] for run in turns.banned for length in range(2, len(run)))
    after_run = {run: state for state, run in enumerate(beginnings, network.node_count + len(remembered))}

    last_arcs = np.concatenate([remembered, np.array([run[-1] for run in beginnings], dtype=np.int64)])
    return _States(
        nodes=np.concatenate([np.arange(network.node_count, dtype=np.int32), network.heads[last_arcs]]),
        last_arcs=np.concatenate([np.full(network.node_count, _NO_ARC), last_arcs]),
        after_arc=after_arc,
        after_run=after_run,
    )


def _moves(network: Network, states: _States) -> _Moves:
    """Every move, as if all were lawful and no ban were longer than two arcs."""
    outgoing = network.adjacency.outgoing
    first = outgoing.first[states.nodes]
    last = outgoing.last[states.nodes]
    offset = np.concatenate([[0], np.cumsum(last - first, dtype=np.int64)])
    _check_size(int(offset[-1]), scenarios=network.costs.shape[1])
    arcs = outgoing.arc[ranges(first, last)]
    sources = np.repeat(np.arange(len(first), dtype=np.int32), last - first)
    return _Moves(offset, sources, arcs, targets=states.after_arc[arcs], lawful=np.ones(len(arcs), dtype=bool))


def _check_size(moves: int, scenarios: int) -> None:
    if moves > limits.ARCS or moves * scenarios > limits.COSTS:
        raise ChoquetError(
            f"turns: the {moves:,} ways to turn in this network, in {scenarios:,} scenarios, are too many to search. "
            "Allow U-turns, or use a smaller network."
        )


def _ban_pairs(network: Network, states: _States, moves: _Moves) -> None:
    pairs = np.array([run for run in network.turns.banned if len(run) == 2], dtype=np.int64).reshape(-1, 2)
    if not len(pairs):
        return
    # The last entry is the one that _NO_ARC reads.
    begins_a_ban = np.zeros(network.arc_count + 1, dtype=bool)
    begins_a_ban[pairs[:, 0]] = True
    last_arcs = states.last_arcs[moves.sources]
    suspects = np.flatnonzero(begins_a_ban[last_arcs])
    is_banned = np.isin(pair_keys(last_arcs[suspects], moves.arcs[suspects]), pair_keys(pairs[:, 0], pairs[:, 1]))
    moves.lawful[suspects[is_banned]] = False


def _follow_longer_bans(network: Network, states: _States, moves: _Moves) -> None:
    """At each state inside a ban of three arcs or more, stop the moves that complete a ban, and steer them all."""
    after_first_arcs = {run[:1]: int(states.after_arc[run[0]]) for run in states.after_run}
    for run, state in (after_first_arcs | states.after_run).items():
        for move in range(moves.offset[state], moves.offset[state + 1]):
            longer = (*run, int(moves.arcs[move]))
            if network.turns.completed_by(longer):
                moves.lawful[move] = False
            for begin in range(len(run)):
                if longer[begin:] in states.after_run:
                    moves.targets[move] = states.after_run[longer[begin:]]
                    break


def _goes_back(network: Network, states: _States, moves: _Moves) -> NDArray[np.bool_]:
    # The entry added here is the one that _NO_ARC reads.
    came_from = np.append(network.tails, -1)[states.last_arcs]
    return network.heads[moves.arcs] == came_from[moves.sources]


def _ban_u_turns(states: _States, moves: _Moves, goes_back: NDArray[np.bool_]) -> None:
    has_another_way = np.zeros(len(states.nodes), dtype=bool)
    has_another_way[moves.sources[moves.lawful & ~goes_back]] = True
    moves.lawful[goes_back & has_another_way[moves.sources]] = False
