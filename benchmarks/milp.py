"""The least ψ under v₁ and a linear w, as a mixed-integer program: an answer that shares no code with the searches."""

import itertools
import multiprocessing
from typing import NamedTuple

import numpy as np
from scipy import optimize, sparse

from benchmarks.common import timed
from choquet_gui.core import Instance


class Optimum(NamedTuple):
    value: float
    seconds: float


class _Variables:
    """The program's columns: whether each arc is used, each scenario's total, and the greater total of each pair."""

    def __init__(self, arc_count: int, scenario_count: int) -> None:
        self.pairs = list(itertools.combinations(range(scenario_count), 2))
        self.first_total = arc_count
        self.first_maximum = arc_count + scenario_count
        self.count = self.first_maximum + len(self.pairs)


def _unit_flow(instance: Instance, variables: _Variables) -> optimize.LinearConstraint:
    """One unit leaves the start and reaches the goal."""
    network = instance.network
    signs = np.repeat([1.0, -1.0], network.arc_count)
    rows = np.concatenate([network.tails, network.heads])
    columns = np.tile(np.arange(network.arc_count), 2)
    incidence = sparse.csr_array((signs, (rows, columns)), shape=(network.node_count, variables.count))
    supply = np.zeros(network.node_count)
    supply[instance.start] = 1
    supply[instance.goals[0]] = -1
    return optimize.LinearConstraint(incidence, supply, supply)


def _totals(instance: Instance, variables: _Variables) -> optimize.LinearConstraint:
    """Each scenario's total is the sum of its costs over the arcs used."""
    size = len(instance.scenarios)
    matrix = np.hstack([instance.network.costs.T, -np.eye(size), np.zeros((size, len(variables.pairs)))])
    return optimize.LinearConstraint(sparse.csr_array(matrix), 0, 0)


def _maxima(variables: _Variables) -> optimize.LinearConstraint:
    """Each pair's maximum is at least each of its two totals."""
    matrix = sparse.lil_array((2 * len(variables.pairs), variables.count))
    for index, pair in enumerate(variables.pairs):
        for row, scenario in enumerate(pair, start=2 * index):
            matrix[row, variables.first_maximum + index] = 1
            matrix[row, variables.first_total + scenario] = -1
    return optimize.LinearConstraint(matrix.tocsr(), 0, np.inf)


def solve_milp(instance: Instance) -> Optimum:
    """ψ(x) = Σᵢⱼ pᵢ pⱼ max(xᵢ, xⱼ) / M, over a unit flow from the start to the one goal. Times HiGHS alone."""
    network = instance.network
    p = instance.capacity.p
    variables = _Variables(*network.costs.shape)
    objective = np.concatenate([np.zeros(network.arc_count), p**2, [2 * p[i] * p[j] for i, j in variables.pairs]])
    is_arc = np.arange(variables.count) < network.arc_count
    seconds, result = timed(
        optimize.milp,
        objective,
        constraints=[_unit_flow(instance, variables), _totals(instance, variables), _maxima(variables)],
        integrality=is_arc,
        bounds=optimize.Bounds(0, np.where(is_arc, 1, np.inf)),
        options={"mip_rel_gap": 0},
    )
    if not result.success:
        raise RuntimeError(result.message)
    x = network.costs[result.x[is_arc] > 0.5].sum(axis=0)
    return Optimum(float(p @ np.maximum.outer(x, x) @ p / instance.disutility.reach), seconds)


def solve_in_child(instance: Instance, timeout: float) -> Optimum | None:
    """HiGHS can overrun its own time limit by minutes, so it runs where it can be killed. None on a timeout."""
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        try:
            return pool.apply_async(solve_milp, [instance]).get(timeout)
        except multiprocessing.TimeoutError:
            return None
