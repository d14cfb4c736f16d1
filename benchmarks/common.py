"""Timing, the unit D, and tables."""

import multiprocessing
import os
import statistics
import time
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np
from scipy.sparse import csgraph, csr_array

from choquet_gui import core

SHARED = Path(os.environ.get("CHOQUET_SHARED", Path(__file__).resolve().parents[2] / "shared"))
NETWORKS = Path(os.environ.get("CHOQUET_NETWORKS", SHARED / "networks"))


def timed(work: Callable[..., Any], *args: Any, **kwargs: Any) -> tuple[float, Any]:
    began = time.perf_counter()
    result = work(*args, **kwargs)
    return time.perf_counter() - began, result


def unit(instance: core.Instance) -> float:
    """D: the median of five SciPy Dijkstras from the start, on a matrix built beforehand from mean costs."""
    network = instance.network
    ends = network.tails, network.heads
    matrix = csr_array((network.costs.mean(axis=1), ends), shape=(network.node_count,) * 2)
    return statistics.median(timed(csgraph.dijkstra, matrix, indices=instance.start)[0] for _ in range(5))


def city(name: str) -> core.Instance | None:
    if not (NETWORKS / name).exists():
        print(f"Skipped: {name} is not in {NETWORKS}. Set CHOQUET_NETWORKS to its folder.\n")
        return None
    return core.load(NETWORKS / name)


def spread(figures: Iterable[float], suffix: str = "") -> str:
    """The median, then the range."""
    low, middle, high = (f"{x:,.0f}" if x >= 100 else f"{x:.3g}" for x in np.percentile(list(figures), [0, 50, 100]))
    return f"{middle}{suffix} ({low} to {high})"


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Markdown, a row at a time."""
    print("| " + " | ".join(header) + " |\n|" + "---|" * len(header), flush=True)
    for row in rows:
        print("| " + " | ".join(map(str, row)) + " |", flush=True)
    print()


def in_child(work: Callable[..., Any], *args: Any) -> Any:
    """In a new process, so that its memory and its imports are its own."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(work, *args).result()


def peak_bytes() -> int:
    """This process's peak resident memory. Linux only."""
    (line,) = (line for line in Path("/proc/self/status").read_text().splitlines() if line.startswith("VmHWM"))
    return int(line.split()[1]) * 1024
