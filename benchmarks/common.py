"""Timing, the unit D, and tables."""

import multiprocessing
import os
import statistics
import time
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csgraph, csr_array

from choquet_gui import core

SHARED = Path(os.environ.get("CHOQUET_SHARED", Path(__file__).resolve().parents[2] / "shared"))
NETWORKS = Path(os.environ.get("CHOQUET_NETWORKS", SHARED / "networks"))


class Timed(NamedTuple):
    seconds: float
    result: Any


class Usage(NamedTuple):
    """What some work took, in seconds and in bytes."""

    seconds: float
    memory: float


def timed(work: Callable[..., Any], *args: Any, **kwargs: Any) -> Timed:
    began = time.perf_counter()
    result = work(*args, **kwargs)
    return Timed(time.perf_counter() - began, result)


def unit(instance: core.Instance) -> float:
    """D: the median of five SciPy Dijkstras from the start, on a matrix built beforehand from mean costs."""
    network = instance.network
    ends = network.tails, network.heads
    matrix = csr_array((network.costs.mean(axis=1), ends), shape=(network.node_count,) * 2)
    return statistics.median(timed(csgraph.dijkstra, matrix, indices=instance.start).seconds for _ in range(5))


def city(name: str) -> core.Instance | None:
    """One of the real networks, or None, with a remark, if it is not there."""
    if not (NETWORKS / name).exists():
        print(f"Skipped: {name} is not in {NETWORKS}. Set CHOQUET_NETWORKS to its folder.\n")
        return None
    return core.load(NETWORKS / name)


def spread(figures: Iterable[float], suffix: str = "") -> str:
    """The median, then the range."""
    low, middle, high = map(_rounded, np.percentile(list(figures), [0, 50, 100]))
    return f"{middle}{suffix} ({low} to {high})"


def _rounded(figure: float) -> str:
    return f"{figure:,.0f}" if figure >= 100 else f"{figure:.3g}"


def median_usage(usages: Iterable[Usage]) -> Usage:
    return Usage(*np.median(list(usages), axis=0))


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print a Markdown table, each row as soon as it has been measured."""
    _print_row(header)
    print("|" + "---|" * len(header), flush=True)
    for row in rows:
        _print_row(row)
    print()


def _print_row(cells: Sequence[object]) -> None:
    print(f"| {' | '.join(map(str, cells))} |", flush=True)


def in_child(work: Callable[..., Any], *args: Any) -> Any:
    """Run some work in a new process, so that its memory and its imports are its own."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(work, *args).result()


def peak_bytes() -> int:
    """This process's peak resident memory. Linux only."""
    (line,) = (line for line in Path("/proc/self/status").read_text().splitlines() if line.startswith("VmHWM"))
    return int(line.split()[1]) * 1024


def children_peak_bytes() -> int:
    """The peak resident memory of the largest child process that has ended. Linux only."""
    # Windows has no such module, and the tests import this one.
    import resource

    return resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * 1024
