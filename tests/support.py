"""Test data, and answers that share no code with the product.

A ``document`` here is an instance in the file's form. The random ones depend on the order of their draws: a change to
that order gives every seed another document.
"""

import json
import math
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

from benchmarks.common import NETWORKS

ROOT = Path(__file__).parents[1]
CASES = ROOT / "tests" / "data" / "cases"
FAULTS = ROOT / "tests" / "data" / "faults"
CAPACITY_KINDS = [
    "table",
    "plausibility",
    "distortion",
    "cvar",
    "contamination",
    "intervals",
    "owa",
    "worst_case",
    "quantile",
]

needs_networks = pytest.mark.skipif(not NETWORKS.is_dir(), reason="set CHOQUET_SHARED to the folder of real data")


def case(name):
    """The document in ``tests/data/cases`` that has this name."""
    return json.loads((CASES / f"{name}.json").read_text(encoding="utf-8"))


def number(value):
    """The float of a number, or of text such as "1/3"."""
    return float(Fraction(value))


def v_of(document, event):
    """The capacity of a set of scenario positions, straight from the format's definitions."""
    spec = document["capacity"]
    names = {document["scenarios"][scenario] for scenario in event}
    rest = set(range(len(document["scenarios"]))) - set(event)
    if not event:
        return 0.0
    if not rest:
        return 1.0

    def total(field, scenarios=event):
        return sum(number(spec[field][scenario]) for scenario in scenarios)

    definitions = {
        "table": lambda: next(number(row["value"]) for row in spec["values"] if set(row["event"]) == names),
        "plausibility": lambda: sum(number(row["mass"]) for row in spec["masses"] if names & set(row["event"])),
        "distortion": lambda: 1 - total("probabilities", rest) ** spec["exponent"],
        "cvar": lambda: min(1, total("probabilities") / spec["tail"]),
        "contamination": lambda: (1 - spec["epsilon"]) * total("probabilities") + spec["epsilon"],
        "intervals": lambda: min(total("upper"), 1 - total("lower", rest)),
        "owa": lambda: total("weights", range(len(event))),
        "worst_case": lambda: 1,
        "quantile": lambda: float(total("probabilities") > 1 - spec["level"] + 1e-9),
    }
    return definitions[spec["kind"]]()


def w_of(document, t):
    """The disutility of the cost t, straight from the format's definitions."""
    spec = document["disutility"]
    if spec["kind"] == "power":
        return (t / spec.get("scale", 1)) ** spec["exponent"]
    if spec["kind"] == "exponential":
        return math.expm1(spec["rate"] * t / spec["scale"]) / math.expm1(spec["rate"])
    points = spec["points"]
    line = max(index for index in range(len(points) - 1) if points[index][0] <= t)
    (x0, y0), (x1, y1) = points[line : line + 2]
    return y0 + (y1 - y0) * (t - x0) / (x1 - x0)


def psi_of(document, costs):
    """ψ of a cost vector, by the paper's Equation 2."""
    outcomes = _under_measure(document, costs)
    psi = 0
    w_below = 0
    for level in sorted(set(outcomes)):
        plausibility = v_of(document, [scenario for scenario, outcome in enumerate(outcomes) if outcome >= level])
        if level == math.inf:
            return math.inf if plausibility > 1e-12 else psi
        w_here = w_of(document, level)
        psi += (w_here - w_below) * plausibility
        w_below = w_here
    return psi


def _under_measure(document, costs):
    measure = document.get("measure")
    if not measure:
        return costs
    scales = measure.get("scales", [1] * len(costs))
    origins = document["least"] if measure["kind"] == "regret" else [0] * len(costs)
    return [
        cost if cost == math.inf else (cost - origin) / scale
        for cost, origin, scale in zip(costs, origins, scales, strict=True)
    ]


def all_paths(document, source=None):
    """Every loopless path that ends at its first goal, as (arcs, costs)."""
    no_through_traffic = {node["id"] for node in document["nodes"] if node.get("through") is False}

    def walk(node, seen, arcs, costs):
        if node in document["goals"]:
            yield arcs, costs
            return
        if arcs and node in no_through_traffic:
            return
        for index, arc in enumerate(document["arcs"]):
            if arc["from"] == node and arc["to"] not in seen:
                yield from walk(arc["to"], seen | {arc["to"]}, [*arcs, index], _plus_arc(costs, arc))

    source = source or document["start"]
    return list(walk(source, seen={source}, arcs=[], costs=[0] * len(document["scenarios"])))


def _plus_arc(costs, arc):
    arc_costs = [math.inf if cost == "closed" else cost for cost in arc["costs"]]
    return [so_far + cost for so_far, cost in zip(costs, arc_costs, strict=True)]


def optimum(document):
    """The least ψ of any path, by enumeration, or None if no path has a finite ψ."""
    values = (psi_of(document, costs) for _, costs in all_paths(document))
    return min((value for value in values if value < math.inf), default=None)


def with_closures(document, seed):
    """The document with some of its costs closed at random. Its arcs are changed in place."""
    random = np.random.default_rng(seed)
    share = random.choice([0.03, 0.1, 0.3])
    for arc in document["arcs"]:
        arc["costs"] = ["closed" if random.random() < share else cost for cost in arc["costs"]]
    return document | {"version": 2}


def with_measure(document, seed):
    """The document with a random measure, and with each scenario's ``least`` cost for :func:`psi_of`."""
    random = np.random.default_rng(seed)
    size = len(document["scenarios"])
    scales = {}
    if random.random() < 0.6:
        scales = {"scales": random.choice([0.1, 1, 3, 50], size).tolist()}
    kind = str(random.choice(["regret", "regret", "cost"]))
    path_costs = [costs for _, costs in all_paths(document)]
    least = np.min(path_costs, axis=0).tolist() if path_costs else [0] * size
    return document | {"version": 2, "measure": {"kind": kind, **scales}, "least": least}


def random_capacity(random, kind, names, concave=True):
    """A capacity of this kind in the file's form. Without ``concave``, a kind that can fail to be so mostly does."""
    size = len(names)
    weights = random.integers(0, 5, size)
    # Some weights may be zero, but never all.
    weights[random.integers(size)] += 1
    if kind == "table":
        return _random_table(random, names, concave)
    p = [f"{weight}/{weights.sum()}" for weight in weights]
    shares = weights / weights.sum()
    events = [_random_event(random, names) for _ in p]
    fields_by_kind = {
        "plausibility": {"masses": [{"event": event, "mass": mass} for event, mass in zip(events, p, strict=True)]},
        "distortion": {"probabilities": p, "exponent": float(random.choice([1, 2, 3.5])) if concave else 0.5},
        "cvar": {"probabilities": p, "tail": float(random.choice([0.1, 0.5, 1]))},
        "contamination": {"probabilities": p, "epsilon": float(random.choice([0, 0.3, 1]))},
        "intervals": {
            "lower": (shares * random.random(size)).tolist(),
            "upper": (shares + random.random(size) / 3).clip(0, 1).tolist(),
        },
        "owa": {"weights": sorted(p, key=number, reverse=concave)},
        "worst_case": {},
        "quantile": {"probabilities": p, "level": 1 if concave else float(random.choice([0.95, 0.75, 0.5, 1e-12]))},
    }
    return {"kind": kind} | fields_by_kind[kind]


def _random_event(random, names):
    count = random.integers(1, len(names) + 1)
    return [str(name) for name in random.choice(names, count, replace=False)]


def _random_table(random, names, concave):
    """A random plausibility raised to a power, which keeps it concave if the power is 1 or less."""
    plausibility = {"scenarios": names, "capacity": random_capacity(random, "plausibility", names)}
    power = random.choice([1, 0.5]) if concave else 3
    rows = []
    for mask in range(1, 2 ** len(names) - 1):
        event = [scenario for scenario in range(len(names)) if (mask >> scenario) & 1]
        value = min(1, v_of(plausibility, event)) ** power
        rows.append({"event": [names[scenario] for scenario in event], "value": value})
    return {"kind": "table", "values": rows}


def random_disutility(random, unit, convex=True):
    """A disutility in the file's form, for arcs that cost up to about a dozen times ``unit``."""
    slopes = sorted(random.uniform(0.1, 5, 3).tolist(), reverse=not convex)
    disutilities = [
        {"kind": "power", "exponent": float(random.choice([1, 2, 4.5])) if convex else 0.5, "scale": 20 * unit},
        {"kind": "power", "exponent": 2 if convex else 0.7},
        {"kind": "exponential", "rate": float(random.choice([0.5, 6])) if convex else -1, "scale": 20 * unit},
        {"kind": "piecewise", "points": [[6 * k * unit, sum(slopes[:k])] for k in range(4)]},
    ]
    return disutilities[random.integers(len(disutilities))]


def random_document(seed, cautious=True, simple=False):
    """A small graph with cycles, ties, zero costs and, unless ``simple``, parallel arcs, zones and several goals.

    If ``cautious``, the capacity is concave and the disutility convex. Otherwise that depends on the seed.
    """
    random = np.random.default_rng(seed)
    node_count = int(random.integers(4, 10))
    names = [f"s{scenario}" for scenario in range(random.integers(1, 6))]
    unit = float(random.choice([1, 1, 1e-6, 1e9]))
    arcs = _random_arcs(random, node_count, len(names), unit, simple)
    nodes = [{"id": f"n{node}"} for node in range(node_count)]
    for node, chance in zip(nodes, random.random(node_count), strict=True):
        if not simple and chance <= 0.08:
            node["through"] = False
    goal_count = 1 if simple else random.integers(1, 3)
    kind = str(random.choice(CAPACITY_KINDS))
    return {
        "format": "choquet-instance",
        "version": 1,
        "name": f"seed {seed}",
        "scenarios": names,
        "nodes": nodes,
        "arcs": arcs,
        "start": "n0",
        "goals": [f"n{node_count - 1 - index}" for index in range(goal_count)],
        "capacity": random_capacity(random, kind, names, concave=cautious or seed % 2 == 0),
        "disutility": random_disutility(random, unit, convex=cautious or seed % 3 == 0),
    }


def _random_arcs(random, node_count, scenario_count, unit, simple):
    cost_limit = random.choice([2, 4, 12, 12])
    arc_count = random.integers(2 * node_count, 5 * node_count)
    ends = random.integers(0, node_count, (arc_count, 2)).tolist()
    # No arc leaps far ahead, so that paths to the last nodes take several arcs.
    ends = [(tail, head) for tail, head in ends if head - tail < 4]
    if simple:
        ends = sorted({(tail, head) for tail, head in ends if tail != head})
    costs = random.integers(0, cost_limit, (len(ends), scenario_count)) * unit
    is_free = random.random(len(ends)) <= 0.15
    costs[is_free] = 0
    return [
        {"from": f"n{tail}", "to": f"n{head}", "costs": row}
        for (tail, head), row in zip(ends, costs.tolist(), strict=True)
    ]
