"""Remakes the pictures in docs/images: python -m tools.screenshots"""

import os
import tempfile
from dataclasses import replace
from pathlib import Path

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")

import numpy as np
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from benchmarks.common import SHARED
from choquet_gui import cli, core
from choquet_gui.core.formats.instance_json import Opened
from choquet_gui.core.model.capacity_odds import Distortion
from choquet_gui.core.trips.demand import Demand
from choquet_gui.widgets.capacity.pictures import TrianglePlot
from choquet_gui.widgets.common import layouts, revealing
from choquet_gui.widgets.shell.documents import EXAMPLES
from choquet_gui.widgets.shell.window import MainWindow

IMAGES = Path(__file__).parents[1] / "docs" / "images"
MIAMI = SHARED / "maps" / "miami"


def settle(window: MainWindow) -> None:
    QTest.qWait(200)
    while not window.workspace.jobs.idle:
        QTest.qWait(50)
    # The panels take a few turns of the event loop to fit their new text.
    QTest.qWait(300)


def shoot(window: MainWindow, name: str) -> None:
    settle(window)
    window.grab().save(str(IMAGES / f"{name}.png"))


def flooded_miami() -> core.Instance:
    """The tutorial's trip, with the chances that it gives the floods."""
    with tempfile.TemporaryDirectory() as folder:
        file = f"{folder}/Miami Beach.json"
        floods = map(str, sorted(MIAMI.glob("RP_*.tif")))
        ends = "--start", "16th Street & Washington Avenue", "--goal", "5th Street & Washington Avenue"
        cli.main(["import", str(MIAMI / "base_graph_edges.gpkg"), *ends, "-o", file])
        cli.main(["hazard", file, *floods, "--flood", "-o", file])
        miami = core.load(file)
    return replace(miami, name="Miami Beach", capacity=Distortion((1 - 1 / 365 - 1 / 7300, 1 / 365, 1 / 7300)))


def riverton(window: MainWindow) -> None:
    """The search at its last pruning, and then the routes compared, with a sweep."""
    workspace = window.workspace
    playback = workspace.playback
    window.files.open_example(EXAMPLES[0])
    workspace.solving.solve()
    settle(window)
    playback.go(int(playback.traced.prunings[-1]))
    shoot(window, "search")

    playback.go(playback.last)
    layouts.bring_forward(window.compare)
    workspace.comparison.run_sweep(None)
    settle(window)
    workspace.comparison.show(workspace.comparison.routes[1:2])
    shoot(window, "compare")


def millhaven(window: MainWindow) -> None:
    window.files.open_example(EXAMPLES[1])
    window.workspace.solving.solve()
    shoot(window, "plan")


def capacity(window: MainWindow) -> None:
    window.files.open_example(EXAMPLES[-1])
    revealing.reveal(window.findChild(TrianglePlot))
    window.capacity.table.go_to(0b11)
    shoot(window, "capacity")


def trips(window: MainWindow) -> None:
    city = core.generate("roads", 1500, scenarios=5, seed=3)
    window.files.adopt(Opened(city))
    pairs = np.random.default_rng(0).choice(city.network.ids, (600, 2)).tolist()
    window.workspace.trip_solving.begin(Demand.between(pairs))
    shoot(window, "trips")


def flood(window: MainWindow) -> None:
    if not MIAMI.is_dir():
        print(f"The picture of the flood is left as it is, since {MIAMI} is not there.")
        return
    window.files.adopt(Opened(flooded_miami()))
    window.workspace.solving.solve()
    settle(window)
    window.workspace.set_display(scenario=2)
    shoot(window, "flood")


def main() -> None:
    _ = QApplication([])
    window = MainWindow()
    window.resize(1366, 768)
    window.reset_layout()
    window.show()
    for scene in (riverton, millhaven, capacity, trips, flood):
        scene(window)
    window.close()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as os.environ["CHOQUET_STATE_DIR"]:
        main()
