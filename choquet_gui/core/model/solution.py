"""What a search found, and the check that a stored solution belongs to its instance."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.model import closures, lawful, validation, values
from choquet_gui.core.model.capacity import Capacity
from choquet_gui.core.model.disutility import Disutility
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.values import Floats

STATUSES = ("optimal", "limit", "unreachable")
_AGREEMENT = 1e-6
"""Relative. Loose enough for a file whose figures were written to seven digits."""


@dataclass(frozen=True)
class Solution:
    """The ``solution`` block of a file, as an object. Without a path, the fields that describe one are None.

    ``details`` holds the rest of the block: the options, the probability vector, the label counts, the seconds
    taken, a path known to tie and, for status ``limit``, what stopped the search.
    """

    status: str
    algorithm: str
    path: list[Any] | None = None
    arcs: list[int] | None = None
    costs: list[float] | None = None
    value: float | None = None
    lower_bound: float | None = None
    certainty_equivalent: float | None = None
    details: Mapping[str, Any] = field(default_factory=dict)
    edges: list[tuple[Any, ...]] | None = None
    """For an instance from NetworkX, the graph's own edges along the path."""

    @classmethod
    def scored(
        cls, path: list[Any], arcs: list[int], costs: Floats, v: Capacity, w: Disutility, outcomes: Floats | None = None
    ) -> "Solution":
        """A path with its figures, and no claim yet to be the best. ``outcomes`` are its costs under a measure."""
        outcomes = costs if outcomes is None else outcomes
        weights = v.weights_at(outcomes)
        counted = weights > 0
        equivalent = math.inf
        if outcomes[counted].max() < math.inf:
            equivalent = w.equivalent(outcomes[counted], weights[counted])
        return cls(
            status="limit",
            algorithm="",
            path=path,
            arcs=arcs,
            costs=costs.tolist(),
            value=values.weighted_sum(w(outcomes), weights),
            certainty_equivalent=equivalent,
        )

    @classmethod
    def of_path(cls, instance: Instance, arcs: Sequence[int]) -> "Solution":
        """A path from the instance's start, as :meth:`scored` gives it."""
        names = instance.node_names
        path = [names[node] for node in instance.path_nodes(arcs)]
        costs = instance.path_costs(arcs)
        scored = cls.scored(path, list(arcs), costs, instance.capacity, instance.disutility, instance.outcomes(costs))
        return replace(scored, edges=[instance.keys.edges[arc] for arc in arcs]) if instance.keys else scored

    @property
    def gap(self) -> float | None:
        """1 − lower_bound / value."""
        return gap_below(self.value, self.lower_bound)

    def to_dict(self) -> dict[str, Any]:
        """The ``solution`` block."""
        block = {key: list(part) if isinstance(part, list) else part for key, part in vars(self).items()}
        del block["details"], block["edges"]
        if self.path is not None:
            block["path"] = [str(node) for node in self.path]
        if self.costs is not None:
            block["costs"] = values.written_costs(self.costs)
        return {key: part for key, part in block.items() if part is not None} | dict(self.details)


def gap_below(value: float | None, lower_bound: float | None) -> float | None:
    """The share of a value by which a bound falls short of it."""
    if value is None or lower_bound is None:
        return None
    return 1 - lower_bound / value if value else 0.0


def read_solution(given: object, instance: Instance) -> Solution:
    """Read a stored block, and check its path and figures against the instance. Optimality is taken on trust."""
    block = values.record(given, "solution", "status")
    status = block["status"]
    if status not in STATUSES:
        raise ChoquetError(f"solution.status: {values.quote(status)} is not one of {', '.join(STATUSES)}.")
    validation.require_solvable(instance)
    algorithm = values.name(block.get("algorithm", "unknown"), "solution.algorithm")
    if status == "unreachable" and closures.surely_passable(instance):
        raise ChoquetError("solution.status: it says 'unreachable', but a path leads to a goal.")
    solution = Solution(status, algorithm)
    if status == "optimal" or (status == "limit" and block.get("path")):
        values.record(block, "solution", "path", "arcs", "costs", "value")
        solution = replace(Solution.of_path(instance, _read_path(block, instance)), status=status, algorithm=algorithm)
        _compare_figures(block, solution, instance.disutility)
    details = {key: part for key, part in block.items() if key not in vars(solution)}
    return replace(solution, lower_bound=_read_bound(block.get("lower_bound"), solution.value), details=details)


def _read_bound(given: object, value: float | None) -> float | None:
    if given is None:
        return None
    bound = figure(given, "solution.lower_bound")
    if value is not None and bound > value * (1 + _AGREEMENT):
        raise ChoquetError(f"solution.lower_bound: {bound:g} is above the path's value, {value:g}.")
    return bound


def figure(given: object, place: str) -> float:
    """A stored figure. Any finite float will do, since ψ may exceed the limit on input numbers."""
    if isinstance(given, float) and math.isfinite(given):
        return given
    return values.number(given, place)


def _read_path(block: Mapping[str, Any], instance: Instance) -> list[int]:
    """The block's arcs, checked to be a path from the start to a goal along the nodes that the block names."""
    network = instance.network
    arcs = list(values.items(block["arcs"], "solution.arcs"))
    for arc in arcs:
        if type(arc) is not int or not 0 <= arc < network.arc_count:
            raise ChoquetError(f"solution.arcs: {values.quote(arc)} is not the position of an arc.")
    nodes = instance.path_nodes(arcs)
    if network.tails[arcs].tolist() != nodes[:-1] or nodes[-1] not in instance.goals:
        raise ChoquetError("solution.arcs: they do not lead from the start to a goal.")
    if not network.through[nodes[1:-1]].all():
        raise ChoquetError("solution.arcs: they pass through a node that is closed to through traffic.")
    breach = lawful.first_breach(network, arcs)
    if breach is not None:
        raise ChoquetError(f"solution.arcs: they make {lawful.describe_breach(network, arcs, breach)}.")
    named = [values.name(node, "solution.path") for node in values.items(block["path"], "solution.path")]
    if named != network.ids[nodes].tolist():
        raise ChoquetError("solution.path: these are not the nodes along solution.arcs.")
    return arcs


def _agree(first: ArrayLike, second: ArrayLike, tolerance: float) -> bool:
    return np.allclose(first, second, rtol=tolerance, atol=0)


def _compare_figures(block: Mapping[str, Any], solution: Solution, w: Disutility) -> None:
    """Raise unless the block's costs, value and certainty equivalent are those that its path gives."""
    place = "solution.costs"
    costs = [math.inf if cost == values.CLOSED else figure(cost, place) for cost in values.items(block["costs"], place)]
    _require_agreement(costs, solution.costs, place)

    place = "solution.value"
    _require_agreement([figure(block["value"], place)], solution.value, place)

    if block.get("certainty_equivalent") is None:
        return
    place = "solution.certainty_equivalent"
    equivalent = figure(block["certainty_equivalent"], place)
    assert solution.certainty_equivalent is not None
    # Where w is flat, many costs are equivalent.
    equally_bad = equivalent >= 0 and _agree(w([equivalent]), w([solution.certainty_equivalent]), tolerance=1e-12)
    if not equally_bad:
        _require_agreement([equivalent], solution.certainty_equivalent, place)


def _require_agreement(stored: list[float], computed: list[float] | float | None, place: str) -> None:
    actual = np.array(computed, ndmin=1)
    if len(stored) != len(actual) or not _agree(stored, actual, _AGREEMENT):
        raise ChoquetError(
            f"{place}: the file says {values.show_vector(stored)}, but the path gives {values.show_vector(actual)}."
        )
