"""Importing, saving and opening large networks, each in a process of its own."""

import json
import resource
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks import common
from choquet_gui import core
from choquet_gui.core.cancelling import no_tick
from choquet_gui.core.formats import networks, writing
from choquet_gui.core.formats.reading import Reading


def _import(paths: list[Path]) -> tuple[float, int, int]:
    before = common.peak_bytes()
    seconds, instance = common.timed(networks.read, paths, Reading())
    return seconds, common.peak_bytes() - before, instance.network.arc_count


def _write(instance: core.Instance, path: Path) -> list[Path]:
    if path.suffix != ".tntp":
        networks.write(instance, path)
        return [one for one in networks.files_for(instance, path) if "_nodes" not in one.name]
    network = instance.network
    links = zip(network.tails + 1, network.heads + 1, network.costs[:, 0], strict=True)
    writing.write_lines(path, (f"\t{a}\t{b}\t900\t1\t{cost}\t0.15\t4\t;" for a, b, cost in links), no_tick)
    return [path]


def imports(seed: int) -> None:
    """Per arc, so that growth in proportion to size shows as equal figures across a row."""
    grids = [core.generate("grid", side, scenarios=3, seed=seed) for side in (159, 275, 501)]

    def rows() -> Iterator[list[object]]:
        for name in ("a.csv", "a_net.tntp", "a.gr", "a.graphml"):
            with tempfile.TemporaryDirectory() as folder:
                runs = [common.in_child(_import, _write(grid, Path(folder, name))) for grid in grids]
            each = [(1e6 * seconds / arcs, size / arcs) for seconds, size, arcs in runs]
            growth = f"{each[-1][0] / each[0][0]:.2f}, {each[-1][1] / each[0][1]:.2f}"
            yield [Path(name).suffix, *(f"{time:.1f} µs, {size:.0f} B" for time, size in each), growth]

    common.table(["Format", *(f"{grid.network.arc_count:,} arcs" for grid in grids), "Last over first"], rows())


def _json_load(path: Path) -> tuple[float, int]:
    with open(path, encoding="utf-8") as file:
        return common.timed(json.load, file)[0], common.peak_bytes()


def _load(path: Path) -> tuple[float, int]:
    return common.timed(core.load, path)[0], common.peak_bytes()


def _save_again(path: Path) -> tuple[float, int]:
    return common.timed(core.save, core.load(path), path.with_name("again.json"))[0], common.peak_bytes()


def _command(path: Path) -> tuple[float, int]:
    """From the interpreter's start to its end."""
    words = sys.executable, "-m", "choquet_gui.cli", "import", path.with_suffix(".csv"), "-o", path.with_name("b.json")
    seconds, _ = common.timed(subprocess.run, words, check=True, capture_output=True)
    return seconds, 1024 * resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss


def speed(seed: int) -> None:
    """In units of J, one ``json.load`` of the same instance. Each figure is the median of three new processes."""
    works = {"`json.load`": _json_load, "`core.load`": _load, "`core.save`": _save_again, "`choquet import`": _command}
    columns, sizes = [], []
    for side in (159, 501):
        with tempfile.TemporaryDirectory() as folder:
            grid, path = core.generate("grid", side, scenarios=5, seed=seed), Path(folder, "a.json")
            core.save(grid, path)
            networks.write(grid, path.with_suffix(".csv"))
            runs = np.median([[common.in_child(work, path) for work in works.values()] for _ in range(3)], axis=0)
        arcs, unit = grid.network.arc_count, runs[0, 0]
        sizes.append(f"{arcs:,} arcs")
        columns.append(
            [f"{time / unit:.2f} J, {1e6 * time / arcs:.2f} µs an arc, {peak / 2**20:.0f} MiB" for time, peak in runs]
        )
    common.table(["Work", *sizes], zip(works, *columns, strict=True))


def _save(path: Path, seed: int) -> tuple[float, int, float]:
    instance = core.generate("paper", 3000, scenarios=10, seed=seed)
    return common.timed(core.save, instance, path)[0], common.peak_bytes(), float(instance.network.costs.sum())


def _open(path: Path) -> tuple[float, int, float]:
    seconds, instance = common.timed(core.load, path)
    return seconds, common.peak_bytes(), float(instance.network.costs.sum())


def largest(seed: int) -> None:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "largest.json")
        runs = {"save": common.in_child(_save, path, seed), "open": common.in_child(_open, path)}
        assert runs["save"][2] == runs["open"][2]
        title = f"4 million arcs, 10 scenarios, {path.stat().st_size / 2**20:.0f} MiB"
    common.table(
        [title, "Time", "Peak memory"],
        ([name, f"{run[0]:.0f} s", f"{run[1] / 2**30:.1f} GiB"] for name, run in runs.items()),
    )
