"""The tutorial, followed to the letter. Each step quotes the words that it acts on."""

import pytest
from PySide6.QtCore import QPoint
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QWidget

from tests.gui.user import LEFT, column
from tests.support import ROOT

TEXT = " ".join((ROOT / "docs" / "tutorial.md").read_text(encoding="utf-8").split())


def says(words):
    assert words in TEXT


def in_sight(user, name):
    """Unlike ``user.control``, this opens no tab that the tutorial does not."""
    (found,) = (one for one in user.window.findChildren(QWidget) if one.accessibleName() == name and one.isVisible())
    assert not found.visibleRegion().isEmpty()
    return found


def open_tab(user, title):
    bar = user.window.tabs.tabBar()
    QTest.mouseClick(bar, LEFT, pos=bar.tabRect([bar.tabText(at) for at in range(bar.count())].index(title)).center())
    QApplication.processEvents()


@pytest.fixture(params=[(1366, 768), (1024, 700)])
def reader(user, request):
    user.resize(*request.param)
    return user


def test_watch_a_search(reader):
    reader.example("A town")
    playback = reader.workspace.playback
    says("Press **Solve**")
    reader.solve()
    says("Press `P` to pause, and `,` and `.` to step")
    reader.keys("P", ".", ".", ",", "X")
    assert (playback.playing, playback.step in playback.trace.prunings) == (False, True)
    reader.keys(">")
    says("costs 28, 40 and 28 minutes. Its *certainty equivalent*, 31.7")
    assert (reader.solution.costs, round(reader.solution.certainty_equivalent, 1)) == ([28, 40, 28], 31.7)
    says("Open **Compare** and click *Least expected cost*. That route saves 0.2 minutes on average, and takes 56")
    open_tab(reader, "Compare")
    table = in_sight(reader, "Alternatives")
    reader.click_cell(table, column(table, 0).index("Least expected cost"), 0)
    assert round(float(column(table, 2)[0]) - float(column(table, 2)[1]), 1) == 0.2
    assert reader.workspace.comparison.shown[0].costs[1] == 56
    says("Press **Sweep**")
    QTest.mouseClick(in_sight(reader, "Sweep"), LEFT)
    reader.settle()
    assert len(reader.workspace.comparison.sweep.routes) > 1


def test_draw_an_instance(reader):
    says("Choose **File > New**, and click five places: a start, three middle nodes and a goal")
    reader.menu("File", "New")
    for place in ((50, 200), (200, 70), (200, 200), (200, 330), (350, 200)):
        reader.click(place)
    says("Press `A`. Drag from the start to a middle node, type `10 0`, and press Enter")
    reader.keys("A")
    for middle, costs in {"n2": "10 0", "n3": "0 10", "n4": "5 5"}.items():
        reader.drag("n1", middle)
        reader.type(costs)
    says("Drag from each middle node to the goal, type `0`, and press Enter")
    for middle in ("n2", "n3", "n4"):
        reader.drag(middle, "n5")
        reader.type("0")
    says("Press `S` and click the start. Press `G` and click the goal")
    for key, node in (("S", "n1"), ("G", "n5")):
        reader.keys(key)
        reader.click(node)
    says("click the plausibility of {dry}, type `2/3` and press Enter")
    reader.click_cell(in_sight(reader, "Capacity"), 0, 1)
    reader.type("2/3")
    reader.type("2/3")
    says("set the scale of the disutility to 10")
    in_sight(reader, "Scale of w")
    reader.fill("Scale of w", "10")
    says("The even path wins, with ψ = 0.25")
    reader.solve()
    assert (reader.solution.algorithm, reader.solution.costs, reader.solution.value) == ("2", [5, 5], 0.25)
    assert len(reader.workspace.playback.trace.node)
    says("Turn **Live** on, go back to the **Capacity** tab, and drag the disutility's exponent down to 0.5")
    reader.press("Live")
    open_tab(reader, "Capacity")
    dial = in_sight(reader, "Exponent of w, slider")
    handle = QPoint(round(7 + (dial.width() - 14) * 175 / 575), dial.height() // 2)
    reader.drag((handle.x(), handle.y()), (12, handle.y()), on=dial)
    assert reader.instance.disutility.exponent == pytest.approx(0.5, abs=0.1)
    reader.qtbot.waitUntil(lambda: reader.workspace.solving.fresh is not None)
    assert sorted(reader.solution.costs) == [0, 10]
