"""The least ψ under v₁ and a linear w, as a mixed-integer program: an answer that shares no code with the searches."""

import itertools
import multiprocessing
import time
from typing import NamedTuple

import numpy as np
from scipy import optimize, sparse

from choquet_gui.core import Instance


class Answer(NamedTuple):
    value: float
    seconds: float


def solve_milp(instance: Instance) -> Answer:
    """ψ(x) = Σᵢⱼ pᵢ pⱼ max(xᵢ, xⱼ) / M, over a unit flow from the start to the one goal. Times HiGHS alone."""
    network, p = instance.network, instance.capacity.p
    arcs, size = network.costs.shape
    pairs = list(itertools.combinations(range(size), 2))
    columns = np.tile(np.arange(arcs), 2)
    flow = sparse.csr_array(
        (np.repeat([1.0, -1.0], arcs), (np.concatenate([network.tails, network.heads]), columns)),
        shape=(network.node_count, arcs + size + len(pairs)),
    )
    supply = np.zeros(network.node_count)
    supply[instance.start], supply[instance.goals[0]] = 1, -1
    totals = np.hstack([network.costs.T, -np.eye(size), np.zeros((size, len(pairs)))])
    maxima = sparse.lil_array((2 * len(pairs), flow.shape[1]))
    for row, (index, side) in enumerate(itertools.product(range(len(pairs)), (0, 1))):
        maxima[row, arcs + size + index], maxima[row, arcs + pairs[index][side]] = 1, -1
    objective = np.concatenate([np.zeros(arcs), p**2, [2 * p[i] * p[j] for i, j in pairs]])
    binary = np.arange(len(objective)) < arcs
    constraints = [(flow, supply, supply), (sparse.csr_array(totals), 0, 0), (maxima.tocsr(), 0, np.inf)]
    began = time.perf_counter()
    result = optimize.milp(
        objective,
        constraints=[optimize.LinearConstraint(*constraint) for constraint in constraints],
        integrality=binary,
        bounds=optimize.Bounds(0, np.where(binary, 1, np.inf)),
        options={"mip_rel_gap": 0},
    )
    seconds = time.perf_counter() - began
    if not result.success:
        raise RuntimeError(result.message)
    x = network.costs[result.x[:arcs] > 0.5].sum(axis=0)
    return Answer(float(p @ np.maximum.outer(x, x) @ p / instance.disutility.reach), seconds)


def solve_in_child(instance: Instance, timeout: float) -> Answer | None:
    """HiGHS can overrun its own time limit by minutes, so it runs where it can be killed. None on a timeout."""
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        try:
            return pool.apply_async(solve_milp, [instance]).get(timeout)
        except multiprocessing.TimeoutError:
            return None
