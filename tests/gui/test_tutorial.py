"""The tutorial, followed to the letter. Each step quotes the words that it acts on."""

import pytest
from PySide6.QtCore import QPoint
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QWidget

from choquet_gui.core.model.settings import Setting
from tests.gui.test_answer import click_assumption
from tests.gui.test_journeys import drop
from tests.gui.test_streets import accept_import, add_hazards
from tests.gui.user import LEFT, route_names
from tests.maps.town import MAPS, needs_maps
from tests.support import ROOT

TEXT = " ".join((ROOT / "docs" / "tutorial.md").read_text(encoding="utf-8").split())


def says(words):
    assert words in TEXT


def in_sight(user, name):
    """Unlike ``user.control``, this opens no tab that the tutorial does not."""
    visible = filter(QWidget.isVisible, user.window.findChildren(QWidget))
    (control,) = (widget for widget in visible if widget.accessibleName() == name)
    assert not control.visibleRegion().isEmpty()
    return control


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
    says("Go by Library and Park: 28 min when dry, 40 min in a flood. The way by Ford is 2 min quicker when dry")
    answer = reader.window.answer
    assert (answer.title.text(), answer.headline.text()) == (
        "Go by Library and Park",
        "28 min when dry, 40 min in a flood.",
    )
    assert answer.why.text().startswith("By Ford is 2 min quicker when dry, but takes 56 min in a flood")
    says("Unfold **The mathematics**. The route's *certainty equivalent*, 31.7 minutes")
    QTest.mouseClick(in_sight(reader, "The mathematics"), LEFT)
    assert answer.mathematics.equivalent.text() == "Certainty equivalent: 31 min 42 s"
    says("Open **Compare** and click *By Market*, the route whose worst day is best")
    open_tab(reader, "Compare")
    table = in_sight(reader, "Alternatives")
    reader.click_cell(table, route_names(table).index("By Market"), 0)
    comparison = reader.workspace.comparison
    (market,) = comparison.shown
    assert market.costs.max() == min(route.costs.max() for route in comparison.routes)
    says("Press **Sweep** and move along the plot. With enough caution, that route wins")
    QTest.mouseClick(in_sight(reader, "Sweep"), LEFT)
    reader.settle()
    assert comparison.sweep.routes[comparison.sweep.winners[-1]].arcs == market.arcs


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
    says("Unfold **How bad a cost is**, and set the scale to 10")
    QTest.mouseClick(in_sight(reader, "How bad a cost is, w"), LEFT)
    reader.lay_out()
    in_sight(reader, "Scale of w")
    reader.fill("Scale of w", "10")
    says("The path that costs 5 in both scenarios wins. Under **The mathematics**, it has ψ = 0.25")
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


def test_which_way_if_the_road_is_shut(reader):
    answer = reader.window.answer
    says("Open **Examples > A street map with a flood**, and press **Solve**. Only Viaduct Road is sure to be open")
    reader.example("A street map with a flood")
    reader.solve()
    assert (answer.title.text(), answer.headline.text()) == (
        "Go by Viaduct Road and Queen Street",
        "4 min in every scenario.",
    )
    says("The *plan* sets off by Mill Road, which takes 3.2 min on a usual day")
    assert answer.plan.verdict.title.text().startswith("Go by Mill Road")
    assert answer.plan.headline.text().startswith("3.2 min on a usual day")
    assert answer.why.text().startswith("By Ford Road is 54 s quicker")
    says("Click the junction of King Street and Ford Road. The left turn from the north is banned. Tick it")
    reader.click("403")
    reader.press("From King Street, going south: Left onto Ford Road")
    reader.solve()
    says("the way by Ford Road gains half a minute")
    assert answer.why.text().startswith("By Ford Road is 1.4 min quicker")


@needs_maps
def test_flood_a_real_city(user):
    answer = user.window.answer
    user.expect(accept_import(user))
    drop(user, MAPS / "miami" / "base_graph_edges.gpkg")
    user.settle()
    says("choose **A figure**: `1 in 365` for RP_1, and `1 in 7300` for RP_20")
    chances = {"RP_1": "1 in 365", "RP_20": "1 in 7300"}
    add_hazards(user, MAPS / "miami" / "RP_1.tif", MAPS / "miami" / "RP_20.tif", chances=chances)
    says("In **From**, type `16th Street & Washington Avenue` and press Enter")
    user.fill("From", "16th Street & Washington Avenue")
    user.fill("To", "5th Street & Washington Avenue")
    says("Straight down Washington Avenue is 54 s quicker on a usual day, but the 20-year flood closes it")
    user.solve()
    assert (answer.title.text(), answer.badge.text()) == ("Go by Lincoln Road and Collins Avenue", "Best fixed route")
    assert answer.plan.verdict.title.text() == "Go by Washington Avenue, with a fallback"
    assert answer.why.text() == "By Washington Avenue is 54 s quicker on a usual day, but is closed in “RP_20”."
    says("Click that assumption, type `1 in 1000` for RP_20, and solve again")
    click_assumption(user, Setting.LIKELIHOOD)
    user.type("1 in 1000")
    user.solve()
    assert "“RP_20” 1 day in 1,000" in answer.assumptions.links[0].assumption.text
    assert (answer.heading.text(), "Collins Avenue" in answer.title.text()) == ("", True)
    says("In the **Capacity** tab, choose the aim **19 days in 20**, and solve. Now Washington Avenue wins")
    user.choose("Aim", "19 days in 20")
    user.solve()
    assert (answer.heading.text(), "Washington Avenue" in answer.title.text()) == ("✗ Impassable in “RP_20”", True)
    says("Choose **Cautious** again, type `Euclid Avenue` in **To**, and solve")
    user.choose("Aim", "Cautious")
    user.fill("To", "Euclid Avenue")
    user.solve()
    assert answer.cautions.text().startswith("There is no open way in “RP_20”")
    assert answer.title.text().startswith("On other days, go by")
