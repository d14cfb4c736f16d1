"""Whether a route obeys the banned turns, judged turn by turn. The searches use ``unfolding`` instead."""

from collections.abc import Sequence

from choquet_gui.core.model.network import Network


def ways_on(network: Network, path: Sequence[int]) -> list[int]:
    """The arcs by which a path of one arc or more may lawfully go on, whether or not they are closed."""
    turns = network.turns
    recent = list(path[1 - turns.longest :])
    unbanned = [arc for arc in network.arcs_from(network.heads[path[-1]]) if not turns.completed_by([*recent, arc])]
    if turns.u_turns:
        return unbanned
    forward = [arc for arc in unbanned if network.heads[arc] != network.tails[path[-1]]]
    return forward or unbanned


def first_breach(network: Network, path: Sequence[int]) -> int | None:
    """The index of the first arc that a path may not take, or None if the path is lawful."""
    if not network.turns:
        return None
    for index in range(1, len(path)):
        recent = path[max(0, index - network.turns.longest) : index]
        if path[index] not in ways_on(network, recent):
            return index
    return None


def describe_breach(network: Network, path: Sequence[int], index: int) -> str:
    """Where a path breaks the rules, such as "a banned turn at 'b', from a → b onto b → c"."""
    before, arc = path[index - 1], path[index]
    kind = "a banned turn" if network.turns.completed_by(path[: index + 1]) else "a U-turn"
    roads = [network.street(road) or network.arc_name(road) for road in (before, arc)]
    return f"{kind} at '{network.ids[network.tails[arc]]}', from {roads[0]} onto {roads[1]}"


def without_needless_loops(network: Network, path: Sequence[int]) -> list[int]:
    """A lawful path less each loop that it can lawfully do without. That makes no cost greater."""
    arcs = list(path)
    while (shorter := _without_a_loop(network, arcs)) is not None:
        arcs = shorter
    return arcs


def _without_a_loop(network: Network, arcs: list[int]) -> list[int] | None:
    if not arcs:
        return None
    visits: dict[int, list[int]] = {}
    for index, node in enumerate([int(network.tails[arcs[0]]), *network.heads[arcs].tolist()]):
        for earlier in visits.setdefault(node, []):
            shorter = arcs[:earlier] + arcs[index:]
            if first_breach(network, shorter) is None:
                return shorter
        visits[node].append(index)
    return None
