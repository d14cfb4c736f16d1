"""Importing, saving and opening large networks, each in a process of its own."""

import json
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

from benchmarks import common
from benchmarks.common import Usage
from choquet_gui import core
from choquet_gui.core.cancelling import no_tick
from choquet_gui.core.formats import networks, writing
from choquet_gui.core.formats.reading import Reading


def _import(paths: list[Path]) -> Usage:
    """The time and the added peak memory of an import, per arc."""
    before = common.peak_bytes()
    seconds, instance = common.timed(networks.read, paths, Reading())
    arcs = instance.network.arc_count
    return Usage(seconds / arcs, (common.peak_bytes() - before) / arcs)


def _write(instance: core.Instance, path: Path) -> list[Path]:
    """Write a network in the format of the path's suffix, and list the files to import."""
    if path.suffix != ".tntp":
        networks.write(instance, path)
        return [file for file in networks.files_for(instance, path) if "_nodes" not in file.name]
    network = instance.network
    links = zip(network.tails + 1, network.heads + 1, network.costs[:, 0], strict=True)
    lines = (f"\t{tail}\t{head}\t900\t1\t{cost}\t0.15\t4\t;" for tail, head, cost in links)
    writing.write_lines(path, lines, no_tick)
    return [path]


def _import_row(name: str, grids: list[core.Instance]) -> list[str]:
    with tempfile.TemporaryDirectory() as folder:
        usages = [common.in_child(_import, _write(grid, Path(folder, name))) for grid in grids]
    cells = [f"{1e6 * usage.seconds:.1f} µs, {usage.memory:.0f} B" for usage in usages]
    smallest, *_, largest = usages
    growth = f"{largest.seconds / smallest.seconds:.2f}, {largest.memory / smallest.memory:.2f}"
    return [Path(name).suffix, *cells, growth]


def imports(seed: int) -> None:
    """Per arc, so that growth in proportion to size shows as equal figures across a row."""
    grids = [core.generate("grid", side, scenarios=3, seed=seed) for side in (159, 275, 501)]
    header = ["Format", *(f"{grid.network.arc_count:,} arcs" for grid in grids), "Last over first"]
    common.table(header, (_import_row(name, grids) for name in ("a.csv", "a_net.tntp", "a.gr", "a.graphml")))


def _usage(work: Callable[..., object], *args: object) -> Usage:
    seconds = common.timed(work, *args).seconds
    return Usage(seconds, common.peak_bytes())


def _json_load(path: Path) -> Usage:
    with open(path, encoding="utf-8") as file:
        return _usage(json.load, file)


def _load(path: Path) -> Usage:
    return _usage(core.load, path)


def _save_again(path: Path) -> Usage:
    return _usage(core.save, core.load(path), path.with_name("again.json"))


def _command(path: Path) -> Usage:
    """``choquet import``, from the interpreter's start to its end."""
    words = sys.executable, "-m", "choquet_gui.cli", "import", path.with_suffix(".csv"), "-o", path.with_name("b.json")
    seconds = common.timed(subprocess.run, words, check=True, capture_output=True).seconds
    return Usage(seconds, common.children_peak_bytes())


_WORKS = {"`json.load`": _json_load, "`core.load`": _load, "`core.save`": _save_again, "`choquet import`": _command}


def _speed_column(grid: core.Instance) -> list[str]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "a.json")
        core.save(grid, path)
        networks.write(grid, path.with_suffix(".csv"))
        # The works take turns, so that a change in the machine's speed bears on all.
        turns = [[common.in_child(work, path) for work in _WORKS.values()] for _ in range(3)]
    usages = [common.median_usage(runs) for runs in zip(*turns, strict=True)]
    unit = usages[0].seconds
    arcs = grid.network.arc_count
    return [
        f"{seconds / unit:.2f} J, {1e6 * seconds / arcs:.2f} µs an arc, {memory / 2**20:.0f} MiB"
        for seconds, memory in usages
    ]


def speed(seed: int) -> None:
    """In units of J, one ``json.load`` of the same instance. Each figure is the median of three new processes."""
    header = ["Work"]
    columns = []
    for side in (159, 501):
        grid = core.generate("grid", side, scenarios=5, seed=seed)
        header.append(f"{grid.network.arc_count:,} arcs")
        columns.append(_speed_column(grid))
    common.table(header, zip(_WORKS, *columns, strict=True))


def _save_largest(path: Path, seed: int) -> tuple[Usage, float]:
    """What saving takes, and the sum of the costs saved."""
    instance = core.generate("paper", 3000, scenarios=10, seed=seed)
    return _usage(core.save, instance, path), float(instance.network.costs.sum())


def _open_largest(path: Path) -> tuple[Usage, float]:
    """What opening takes, and the sum of the costs read."""
    seconds, instance = common.timed(core.load, path)
    return Usage(seconds, common.peak_bytes()), float(instance.network.costs.sum())


def largest(seed: int) -> None:
    """The paper's largest instance, as an instance file."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "largest.json")
        saving, sum_saved = common.in_child(_save_largest, path, seed)
        opening, sum_read = common.in_child(_open_largest, path)
        title = f"4 million arcs, 10 scenarios, {path.stat().st_size / 2**20:.0f} MiB"
    assert sum_saved == sum_read
    rows = [
        [name, f"{usage.seconds:.0f} s", f"{usage.memory / 2**30:.1f} GiB"]
        for name, usage in (("save", saving), ("open", opening))
    ]
    common.table([title, "Time", "Peak memory"], rows)
