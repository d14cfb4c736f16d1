"""Importing, saving and opening large networks, each in a process of its own."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks import common
from choquet_gui import core
from choquet_gui.core.cancelling import no_tick
from choquet_gui.core.formats import networks, writing
from choquet_gui.core.formats.source import Reading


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
