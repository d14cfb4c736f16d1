"""Test data, and answers that share no code with the product."""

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
    return json.loads((CASES / f"{name}.json").read_text(encoding="utf-8"))


def number(value):
    return float(Fraction(value))


def v_of(document, event):
    """The capacity of a set of scenario positions, straight from the format's definitions."""
    spec, names = document["capacity"], document["scenarios"]
    chosen, rest = {names[i] for i in event}, set(range(len(names))) - set(event)
    if not event or not rest:
        return float(bool(event))

    def total(field, scenarios=event):
        return sum(number(spec[field][i]) for i in scenarios)

    return {
        "table": lambda: next(number(row["value"]) for row in spec["values"] if set(row["event"]) == chosen),
        "plausibility": lambda: sum(number(row["mass"]) for row in spec["masses"] if chosen & set(row["event"])),
        "distortion": lambda: 1 - total("probabilities", rest) ** spec["exponent"],
        "cvar": lambda: min(1, total("probabilities") / spec["tail"]),
        "contamination": lambda: (1 - spec["epsilon"]) * total("probabilities") + spec["epsilon"],
        "intervals": lambda: min(total("upper"), 1 - total("lower", rest)),
        "owa": lambda: total("weights", range(len(event))),
        "worst_case": lambda: 1,
        "quantile": lambda: float(total("probabilities") > 1 - spec["level"] + 1e-9),
    }[spec["kind"]]()


def w_of(document, t):
    spec = document["disutility"]
    if spec["kind"] == "power":
        return (t / spec.get("scale", 1)) ** spec["exponent"]
    if spec["kind"] == "exponential":
        return math.expm1(spec["rate"] * t / spec["scale"]) / math.expm1(spec["rate"])
    points = spec["points"]
    at = max(i for i in range(len(points) - 1) if points[i][0] <= t)
    (x0, y0), (x1, y1) = points[at : at + 2]
    return y0 + (y1 - y0) * (t - x0) / (x1 - x0)


def psi_of(document, costs):
    """Equation 2."""
    if measure := document.get("measure"):
        scales = measure.get("scales", [1] * len(costs))
        origins = document["least"] if measure["kind"] == "regret" else [0] * len(costs)
        costs = [x if x == math.inf else (x - o) / s for x, o, s in zip(costs, origins, scales, strict=True)]
    total = before = 0
    for level in sorted(set(costs)):
        plausibility = v_of(document, [i for i, cost in enumerate(costs) if cost >= level])
        if level == math.inf:
            return math.inf if plausibility > 1e-12 else total
        here = w_of(document, level)
        total += (here - before) * plausibility
        before = here
    return total


def all_paths(document, source=None):
    """Every loopless path that ends at its first goal, as (arcs, costs)."""
    blocked = {node["id"] for node in document["nodes"] if node.get("through") is False}

    def walk(node, seen, arcs, costs):
        if node in document["goals"]:
            yield arcs, costs
        elif not (arcs and node in blocked):
            for index, arc in enumerate(document["arcs"]):
                if arc["from"] == node and arc["to"] not in seen:
                    more = [a + (math.inf if b == "closed" else b) for a, b in zip(costs, arc["costs"], strict=True)]
                    yield from walk(arc["to"], seen | {arc["to"]}, [*arcs, index], more)

    source = source or document["start"]
    return list(walk(source, {source}, [], [0] * len(document["scenarios"])))


def optimum(document):
    values = (psi_of(document, costs) for _, costs in all_paths(document))
    return min((value for value in values if value < math.inf), default=None)


def with_closures(document, seed):
    random = np.random.default_rng(seed)
    share = random.choice([0.03, 0.1, 0.3])
    for arc in document["arcs"]:
        arc["costs"] = ["closed" if random.random() < share else cost for cost in arc["costs"]]
    return document | {"version": 2}


def with_measure(document, seed):
    """``least`` is for :func:`psi_of`."""
    random, size = np.random.default_rng(seed), len(document["scenarios"])
    scales = {"scales": random.choice([0.1, 1, 3, 50], size).tolist()} if random.random() < 0.6 else {}
    least = np.min([costs for _, costs in all_paths(document)] or [[0] * size], axis=0).tolist()
    return document | {
        "version": 2,
        "measure": {"kind": str(random.choice(["regret", "regret", "cost"])), **scales},
        "least": least,
    }


def random_capacity(random, kind, names, concave=True):
    size = len(names)
    weights = random.integers(0, 5, size) + np.eye(size, dtype=int)[random.integers(size)]
    p = [f"{weight}/{weights.sum()}" for weight in weights]
    if kind == "table":
        source = {"scenarios": names, "capacity": random_capacity(random, "plausibility", names)}
        events = [[i for i in range(size) if mask >> i & 1] for mask in range(1, 2**size - 1)]
        power = random.choice([1, 0.5]) if concave else 3
        rows = [{"event": [names[i] for i in event], "value": min(1, v_of(source, event)) ** power} for event in events]
        return {"kind": kind, "values": rows}
    events = [list(map(str, random.choice(names, random.integers(1, size + 1), replace=False))) for _ in p]
    shares = weights / weights.sum()
    return {"kind": kind} | {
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
    }[kind]


def random_disutility(random, unit, convex=True):
    slopes = sorted(random.uniform(0.1, 5, 3).tolist(), reverse=not convex)
    return [
        {"kind": "power", "exponent": float(random.choice([1, 2, 4.5])) if convex else 0.5, "scale": 20 * unit},
        {"kind": "power", "exponent": 2 if convex else 0.7},
        {"kind": "exponential", "rate": float(random.choice([0.5, 6])) if convex else -1, "scale": 20 * unit},
        {"kind": "piecewise", "points": [[6 * k * unit, sum(slopes[:k])] for k in range(4)]},
    ][random.integers(4)]


def random_document(seed, cautious=True, simple=False):
    """A small graph with cycles, ties, zero costs and, unless simple, parallel arcs, zones and several goals."""
    random = np.random.default_rng(seed)
    count, names = int(random.integers(4, 10)), [f"s{i}" for i in range(random.integers(1, 6))]
    unit, top = float(random.choice([1, 1, 1e-6, 1e9])), random.choice([2, 4, 12, 12])
    ends = random.integers(0, count, (random.integers(2 * count, 5 * count), 2)).tolist()
    ends = [(a, b) for a, b in ends if b - a < 4]
    if simple:
        ends = sorted({(a, b) for a, b in ends if a != b})
    costs = random.integers(0, top, (len(ends), len(names))) * (random.random((len(ends), 1)) > 0.15) * unit
    through = simple | (random.random(count) > 0.08)
    return {
        "format": "choquet-instance",
        "version": 1,
        "name": f"seed {seed}",
        "scenarios": names,
        "nodes": [{"id": f"n{i}"} | ({} if through[i] else {"through": False}) for i in range(count)],
        "arcs": [{"from": f"n{a}", "to": f"n{b}", "costs": c} for (a, b), c in zip(ends, costs.tolist(), strict=True)],
        "start": "n0",
        "goals": [f"n{count - 1 - i}" for i in range(1 if simple else random.integers(1, 3))],
        "capacity": random_capacity(random, str(random.choice(CAPACITY_KINDS)), names, cautious or seed % 2 == 0),
        "disutility": random_disutility(random, unit, cautious or seed % 3 == 0),
    }
