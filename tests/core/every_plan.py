"""Every plan of a small document, straight from the definition. It shares no code with the product."""

import itertools
import math

import numpy as np

from tests import support
from tests.core import walks


def cost_of(document, arc, scenario):
    cost = document["arcs"][arc]["costs"][scenario]
    return math.inf if cost == "closed" else cost


def node_after(document, walk):
    return document["arcs"][walk[-1]]["to"] if walk else document["start"]


def leaving(document, walk):
    node = node_after(document, walk)
    return [index for index, arc in enumerate(document["arcs"]) if arc["from"] == node]


def seen(document, walk, scenario, sees):
    """What is seen at the end of a walk."""
    costs = [cost_of(document, arc, scenario) for arc in leaving(document, walk)]
    return tuple(costs if sees == "costs" else [cost == math.inf for cost in costs])


def choices(document, walk, scenario):
    """The arcs that may follow a walk: the lawful ones and, beside a closed road, those that lead straight back."""
    node = node_after(document, walk)
    if walk and any(each["id"] == node and each.get("through") is False for each in document["nodes"]):
        return []
    arcs = leaving(document, walk)
    open_arcs = [arc for arc in arcs if cost_of(document, arc, scenario) < math.inf]
    lawful = walks.ways_on(document, list(walk))
    came_from = document["arcs"][walk[-1]]["from"] if walk and open_arcs != arcs else None
    return [arc for arc in open_arcs if arc in lawful or document["arcs"][arc]["to"] == came_from]


def undominated(vectors):
    kept = []
    for vector in sorted(set(vectors)):
        if not any(all(a <= b for a, b in zip(other, vector, strict=True)) for other in kept):
            kept.append(vector)
    return kept


def plan_costs(document, sees="closures", give_up=None, possible=None, so_far=()):
    """The cost vectors of all plans, less the dominated. The traveller may stop anywhere, if need be at infinite cost.

    Given the scenarios still ``possible`` after a walk ``so_far``, they are the costs of the rest of the trip.
    """
    size = len(document["scenarios"])
    stopping = math.inf if give_up is None else give_up
    turns = document.get("turns", {})
    memory = max(map(len, turns.get("banned", [])), default=2) - 1
    finished = {}

    def added(*vectors):
        return tuple(map(sum, zip(*vectors, strict=True)))

    def only(group, cost):
        return tuple(float(cost(scenario)) if scenario in group else 0.0 for scenario in range(size))

    def split(group, walk):
        parts = {}
        for scenario in group:
            parts.setdefault(seen(document, walk, scenario, sees), []).append(scenario)
        return [tuple(part) for part in parts.values()]

    def from_here(group, start):
        """Walk on in every way until something tells the group apart, and then combine the plans of its parts."""
        if (group, start) in finished:
            return finished[group, start]
        vectors = []
        spent_by_ending = {}
        waiting = [(start, only(group, lambda _: 0))]
        for walk, spent in waiting:
            earlier = spent_by_ending.setdefault(walk, [])
            if any(all(map(float.__le__, other, spent)) for other in earlier):
                continue
            earlier.append(spent)
            parts = split(group, walk)
            if node_after(document, walk) in document["goals"]:
                vectors.append(spent)
            elif len(parts) > 1:
                vectors += [added(spent, *rests) for rests in itertools.product(*(from_here(p, walk) for p in parts))]
            else:
                vectors.append(added(spent, only(group, lambda _: stopping)))
                for arc in choices(document, walk, group[0]):
                    step = only(group, lambda scenario, arc=arc: cost_of(document, arc, scenario))
                    waiting.append(((*walk, arc)[-memory:], added(spent, step)))
        finished[group, start] = undominated(vectors)
        return finished[group, start]

    return from_here(possible or tuple(range(size)), tuple(so_far)[-memory:])


def value_of(document, costs):
    """ψ, where a cost below a scenario's origin is no regret."""
    if document.get("measure", {}).get("kind") == "regret":
        costs = [max(cost, least) for cost, least in zip(costs, document["least"], strict=True)]
    return support.psi_of(document, costs)


def optimum(document, sees="closures", give_up=None):
    """The least ψ of any plan, which may be infinite."""
    return min(value_of(document, costs) for costs in plan_costs(document, sees, give_up))


def can_be_followed(document, routes, sees):
    """Whether each route is lawful and open, and no two part before something seen has told their scenarios apart."""
    for scenario, route in enumerate(routes):
        if any(route[index] not in choices(document, route[:index], scenario) for index in range(len(route))):
            return False
    for (first, route), (second, other) in itertools.combinations(enumerate(routes), 2):
        shared = next((i for i, pair in enumerate(itertools.zip_longest(route, other)) if pair[0] != pair[1]), None)
        if shared is None:
            continue
        so_far = [route[:length] for length in range(shared + 1)]
        if all(seen(document, walk, first, sees) == seen(document, walk, second, sees) for walk in so_far):
            return False
    return True


def costs_of(document, routes, give_up=None):
    """What each scenario's route costs, with the cost of giving up if it ends short of a goal."""
    stopping = math.inf if give_up is None else give_up
    return [
        sum(cost_of(document, arc, scenario) for arc in route)
        + (0 if node_after(document, route) in document["goals"] else stopping)
        for scenario, route in enumerate(routes)
    ]


def random_grid(seed, columns=3, rows=3, turns=False):
    """A small town of mostly two-way streets, in which each scenario closes a few, and may slow the others."""
    random = np.random.default_rng(seed)
    document = walks.random_town(seed, columns, rows)
    document.pop("measure", None)
    if not turns:
        del document["turns"]
    size = len(document["scenarios"])
    varies = random.random() < 0.5
    share = random.choice([0.05, 0.15, 0.3])
    for arc in document["arcs"]:
        costs = (random.integers(0, 9) + varies * random.integers(0, 4, size)).tolist()
        arc["costs"] = ["closed" if random.random() < share else cost for cost in costs]
    if random.random() < 0.3:
        least = np.min([costs for _, costs in walks.lawful_walks(document)] or [[0] * size], axis=0)
        kind = str(random.choice(["regret", "regret", "cost"]))
        document["measure"] = {"kind": kind, "scales": random.choice([1, 1, 0.5, 3], size).tolist()}
        document["least"] = np.nan_to_num(least, posinf=0).tolist()
    return document
