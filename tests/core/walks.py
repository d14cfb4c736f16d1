"""Lawful walks, straight from the format's definition, and small towns with banned turns."""

import math

import numpy as np

from tests import support


def is_lawful(document, walk):
    """Whether a walk, given as arcs, contains no banned run and no forbidden U-turn."""
    return all(walk[index] in ways_on(document, walk[:index]) for index in range(1, len(walk)))


def ways_on(document, walk):
    arcs = document["arcs"]
    turns = document.get("turns", {})
    node = arcs[walk[-1]]["to"] if walk else document["start"]
    leaving = [index for index, arc in enumerate(arcs) if arc["from"] == node]
    unbanned = [arc for arc in leaving if not any([*walk, arc][-len(run) :] == run for run in turns.get("banned", []))]
    if turns.get("u_turns", True) or not walk:
        return unbanned
    return [arc for arc in unbanned if arcs[arc]["to"] != arcs[walk[-1]]["from"]] or unbanned


def lawful_walks(document, every=False):
    """The walks from the start to their first goal, as (arcs, costs).

    A walk is dropped when it ends as it did before, in all the arcs that a ban could still bear on. Unless ``every``,
    it is also dropped when another walk that ends so is no dearer in any scenario.
    """
    memory = max(map(len, document.get("turns", {}).get("banned", [])), default=2) - 1
    no_through_traffic = {node["id"] for node in document["nodes"] if node.get("through") is False}
    costs_by_ending = {}
    finished = []
    waiting = [([], [0] * len(document["scenarios"]), frozenset())]
    for walk, costs, endings in waiting:
        node = document["arcs"][walk[-1]]["to"] if walk else document["start"]
        if node in document["goals"]:
            finished.append((walk, costs))
            continue
        ending = tuple(walk[-memory:])
        earlier = costs_by_ending.setdefault(ending, [])
        is_dominated = not every and any(all(map(float.__le__, other, map(float, costs))) for other in earlier)
        if ending in endings or is_dominated or (walk and node in no_through_traffic):
            continue
        earlier.append(list(map(float, costs)))
        for arc in ways_on(document, walk):
            arc_costs = [math.inf if cost == "closed" else cost for cost in document["arcs"][arc]["costs"]]
            longer_costs = [so_far + cost for so_far, cost in zip(costs, arc_costs, strict=True)]
            waiting.append(([*walk, arc], longer_costs, endings | {ending}))
    return finished


def is_optimum(document, value):
    """Whether a value is the least ψ of a lawful walk. It must be None if none has a finite ψ."""
    least = min((support.psi_of(document, costs) for _, costs in lawful_walks(document)), default=math.inf)
    return math.isclose(math.inf if value is None else value, least, rel_tol=1e-9, abs_tol=1e-15)


def random_town(seed, columns=3, rows=3):
    """A grid with most streets two-way, random bans of up to four arcs, and sometimes closures or a measure."""
    random = np.random.default_rng(seed)
    document = support.random_document(seed, cautious=seed % 3 != 0)
    size = len(document["scenarios"])
    count = columns * rows
    streets = [(node, node + 1) for node in range(count) if (node + 1) % columns]
    streets += [(node, node + columns) for node in range(count - columns)]
    ends = [pair for street in streets for pair in (street, street[::-1]) if random.random() < 0.85]
    ends += [ends[random.integers(len(ends))], (1, 1)][: random.integers(3)]
    costs = random.integers(0, 9, (len(ends), size)).tolist()
    arcs = [{"from": f"n{tail}", "to": f"n{head}", "costs": row} for (tail, head), row in zip(ends, costs, strict=True)]
    nodes = [{"id": f"n{node}", **({"through": False} if random.random() < 0.05 else {})} for node in range(count)]
    start, *goals = (f"n{node}" for node in random.choice(count, random.choice([2, 2, 3]), replace=False))
    runs = [_random_run(random, ends) for _ in range(random.integers(count * 2))]
    document |= {
        "nodes": nodes,
        "arcs": arcs,
        "start": start,
        "goals": goals,
        "disutility": support.random_disutility(random, 1, convex=seed % 4 != 0),
        "turns": {"banned": [run for run in runs if len(run) > 1], "u_turns": bool(random.random() < 0.4)},
    }
    if random.random() < 0.3:
        document = support.with_closures(document, seed)
    if random.random() < 0.3:
        least = np.min([costs for _, costs in lawful_walks(document)] or [[0] * size], axis=0)
        document["measure"] = {"kind": "regret", "scales": random.choice([1, 1, 0.5, 3], size).tolist()}
        document["least"] = np.nan_to_num(least, posinf=0).tolist()
    return document | {"version": 3}


def _random_run(random, ends):
    run = [int(random.integers(len(ends)))]
    for _ in range(random.choice([1, 1, 1, 2, 2, 3])):
        following = [arc for arc, (tail, _) in enumerate(ends) if tail == ends[run[-1]][1]]
        if following:
            run.append(int(random.choice(following)))
    return run
