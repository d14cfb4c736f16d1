"""What a label kernel is given to solve: a graph, a criterion, estimates and rules."""

import math
from typing import NamedTuple, Protocol

import numpy as np

from choquet_gui.core.model.network import Outgoing
from choquet_gui.core.model.values import Floats, Ints
from choquet_gui.core.search.options import Options
from choquet_gui.core.search.scoring import Criterion

UNLIMITED = 2**62
"""In place of a limit, for kernels, which take no None."""


class Surcharge(NamedTuple):
    """What one way on must cost above the ideal point f = g + h. ``fast/surcharges.py`` explains it.

    At node n, and for every k: ψ ≥ ``by_rank`` · (w(f), worst first) + ``shares[k]`` · w(f) + ``amounts[n, k]``.
    """

    by_rank: Floats
    shares: Floats
    amounts: Floats


NO_SURCHARGE = Surcharge(by_rank=np.zeros(0), shares=np.zeros((0, 0)), amounts=np.zeros((0, 0)))


class Estimates(NamedTuple):
    """Optimistic costs from each node n to a goal. An array that a search does not use is empty.

    H(n) is ``vectors[first[n]:last[n]]``. h̄(n) is ``scalar[n]``, under the probabilities ``p``; it is infinite at a
    dead end, and bounds ψ only if ``proposition_1``. Under a measure, ``p`` is divided by the scales, and ``centre``
    is the origins' mean.

    The paper's algorithms have nothing more. In the fast search, any path that goes on from costs g at n has
    ψ ≥ ``slopes[:, k]``·g + ``offsets[n, k]``, where plane 0 has the slopes ``p``. ``completions[n]`` is the cost of
    one real path from n, which begins with ``next_arc[n]``.

    If there is a ``ceiling``, only the paths that cost no more than it in any scenario count.
    """

    first: Ints
    last: Ints
    vectors: Floats
    p: Floats
    scalar: Floats
    proposition_1: bool
    slopes: Floats
    offsets: Floats
    completions: Floats
    next_arc: Ints
    ceiling: Floats
    centre: float = 0.0
    surcharge: Surcharge = NO_SURCHARGE


class Rules(NamedTuple):
    """How a search prunes, and the gap at which it may stop.

    ``scan_limit`` caps the labels that Rule 1 looks at. No loop dearer than ``longest_loop`` survives Rule 2. A
    ``beam`` above zero expands no more labels than that at any node, which finds good paths and proves nothing.
    """

    rule_1: bool
    rule_2: bool
    scan_limit: int
    longest_loop: float
    beam: int
    gap: float

    @classmethod
    def of(cls, options: Options, scan_limit: int = UNLIMITED, longest_loop: float = math.inf) -> "Rules":
        return cls(options.uses_rule_1, bool(options.rule_2), scan_limit, longest_loop, beam=0, gap=float(options.gap))


class Searchable(Protocol):
    """What a label search needs of a graph, whether it is listed in full or explored on the way."""

    @property
    def outgoing(self) -> Outgoing: ...

    @property
    def role(self) -> Ints: ...

    @property
    def start(self) -> int: ...


class Problem(NamedTuple):
    """All that a label kernel reads. What it writes is in a ``labels.Store``."""

    arcs: Outgoing
    role: Ints
    start: int
    criterion: Criterion
    estimates: Estimates
    rules: Rules

    @classmethod
    def on(cls, graph: Searchable, criterion: Criterion, estimates: Estimates, rules: Rules) -> "Problem":
        return cls(graph.outgoing, graph.role, graph.start, criterion, estimates, rules)
