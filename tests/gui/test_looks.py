"""A small screen, light and dark, the manual, and pictures outside Qt."""

import io
import itertools

import numpy as np
import pytest
import resvg_py
from PIL import Image
from PySide6.QtCore import QPoint, QRect
from PySide6.QtWidgets import QApplication, QDockWidget, QScrollArea

from choquet_gui.widgets.common import appearance, layouts
from choquet_gui.widgets.common.plots import Plot
from choquet_gui.widgets.common.revealing import ancestors
from choquet_gui.widgets.common.theme import Theme
from choquet_gui.widgets.map.lettering import LEFT, RIGHT
from choquet_gui.widgets.shell.help import Manual
from tests.gui.user import press_button

THUMBNAIL = (120, 80)


def box(user, widget):
    return QRect(widget.mapTo(user.window, QPoint()), widget.size())


def whole(widget):
    """Whether a widget is visible, and cut off by none of the widgets that hold it."""
    return widget.isVisible() and all(
        outer.rect().contains(QRect(widget.mapTo(outer, QPoint()), widget.size())) for outer in ancestors(widget)
    )


@pytest.mark.parametrize("size", [(1024, 700), (1366, 768)])
@pytest.mark.parametrize("algorithm", ["Algorithm 2", "Algorithm 3", "Fast exact"])
def test_panels_never_overlap_and_solve_is_in_sight(town, size, algorithm):
    town.resize(*size)
    assert not town.window.search.isVisible()
    town.solve(algorithm)
    window = town.window
    for page in (
        window.capacity,
        window.solver,
        window.answer,
        window.compare,
        window.arcs,
        *window.findChildren(Plot),
    ):
        layouts.bring_forward(page)
        QApplication.processEvents()
        panels = [box(town, panel) for panel in (window.centralWidget(), *window.findChildren(QDockWidget))]
        assert not any(a.intersects(b) for a, b in itertools.combinations(panels, 2))
        assert (window.width(), window.height()) == size
        assert whole(window.search)
        assert not any(area.horizontalScrollBar().isVisible() for area in window.findChildren(QScrollArea))
    for name in ("Solve now", "Live", "Search", "OPEN labels", "The algorithm's steps"):
        assert whole(town.control(name)), name
    town.keys("Ctrl+N")
    assert not window.search.isVisible()


def test_a_faulty_table_pushes_nothing_off_a_small_screen(town):
    town.resize(1024, 700)
    for name in ("a long spell of heavy snow", "roadworks on the ring road"):
        town.press("Add a scenario")
        town.type(name)
    town.click_cell(town.window.capacity.table, 3, 1)
    town.type("0.01")
    town.type("0.01")
    for _ in town.window.capacity.verdict.findings:
        town.press("Next fault")
        QApplication.processEvents()
        assert all(whole(town.control(name)) for name in ("Make concave", "Pictures", "Next fault"))


def test_no_text_covers_the_robust_path_or_a_count(town):
    town.solve()
    lettering = town.map.picture.lettering
    frame = lettering.frame
    lines = frame.lines(np.array(town.solution.arcs))
    on_path = [lines.along(line, share) for line in range(len(lines.arcs)) for share in np.linspace(0.25, 0.75, 30)]
    open_counts = lettering.badge_places(frame.nodes, RIGHT) + np.array([11, 0])
    closed_badges = lettering.badge_places(frame.nodes, LEFT)
    assert len(lettering.costs) > 15
    for placed in [*lettering.names, *lettering.costs]:
        assert not any(placed.box.contains(*pixel) for pixel in [*on_path, *open_counts, *closed_badges]), placed.text


def lettering_in_replay(town, size):
    town.resize(*size)
    town.solve()
    town.keys(">", ",")
    town.map.grab()
    return town.map.picture.lettering


@pytest.mark.parametrize("size", [(1024, 676), (1366, 744)])
def test_every_place_of_the_town_is_named_during_the_replay(town, size):
    names = {name.text for name in lettering_in_replay(town, size).names}
    assert names == set(town.instance.network.ids)


def test_on_a_small_map_the_replay_shows_the_costs_along_its_path(town):
    town.resize(1024, 676)
    town.solve()
    playback = town.workspace.playback
    for step in range(1, playback.last, 7):
        playback.go(step)
        town.map.grab()
        path = town.map.marks().strokes[-1].arcs
        labelled = {cost.arc for cost in town.map.picture.lettering.costs}
        assert set(path[-1:]) <= labelled <= set(path)


def test_on_a_small_map_no_costs_hide_the_routes_of_a_question(town):
    town.resize(1024, 676)
    town.press("Help me choose")
    town.settle()
    town.map.grab()
    assert town.map.picture.lettering.costs == []


def test_a_town_shows_one_figure_where_all_scenarios_cost_the_same(town):
    costs = {cost.text for cost in town.map.picture.lettering.costs}
    assert {"8", "5, 5, 8"} <= costs
    assert "8, 8, 8" not in costs


def test_light_and_dark_with_boxes_that_can_be_seen(town):
    try:
        town.menu("View", "Appearance", "Dark")
        assert (Theme.current().dark, appearance.chosen()) == (True, "dark")
        tick = town.control("Selected only").grab().toImage()
        assert max(tick.pixelColor(x, tick.height() // 2).lightness() for x in range(6)) > 130
        town.menu("View", "Appearance", "Light")
        assert not Theme.current().dark
    finally:
        appearance.choose("system")


def test_a_search_of_the_manual_visits_every_page_that_it_lists(user):
    user.keys("F1")
    manual = user.window.findChild(Manual)
    for letter in "shapley":
        user.keys(letter, to=manual.search)
    listed = [row for row in range(manual.contents.count()) if not manual.contents.item(row).isHidden()]
    seen = set()
    for _ in range(40):
        assert manual.page.textCursor().selectedText().casefold() == "shapley"
        seen.add(manual.contents.currentRow())
        user.keys("Return", to=manual.search)
    assert 1 < len(listed) < manual.contents.count()
    assert seen == set(listed)
    manual.close()


def pixels(source, size):
    with Image.open(source) as picture:
        return np.asarray(picture.convert("L").resize(size, Image.Resampling.BOX), dtype=float)


def rendered_elsewhere(svg, *, with_text):
    png = resvg_py.svg_to_bytes(svg, zoom=2, skip_system_fonts=not with_text)
    return pixels(io.BytesIO(bytes(png)), THUMBNAIL)


def test_every_svg_looks_like_its_png_in_another_renderer(town, tmp_path):
    town.solve()
    town.press("Sweep")
    town.settle()
    plots = town.window.findChildren(Plot)
    for suffix in ("png", "svg"):
        town.expect_file(tmp_path / f"Map.{suffix}")
        town.menu("File", "Export", "Map as a figure")
        town.settle()
        for plot in plots:
            plot.write(tmp_path / f"{plot.title}.{suffix}")
    for title in ["Map", *(plot.title for plot in plots)]:
        svg = (tmp_path / f"{title}.svg").read_text(encoding="utf-8")
        expected = pixels(tmp_path / f"{title}.png", THUMBNAIL)
        difference = abs(rendered_elsewhere(svg, with_text=True) - expected).mean()
        difference_without_text = abs(rendered_elsewhere(svg, with_text=False) - expected).mean()
        assert "non-scaling-stroke" not in svg
        assert difference < min(2.5, difference_without_text), title


@pytest.mark.parametrize(("pace", "least", "most"), [(None, 2000, 20_000), ("4 frames a second", 250, 250)])
def test_the_pace_of_a_gif(user, tmp_path, pace, least, most):
    user.example("Example 2")
    user.solve()

    def answer(dialog):
        if pace:
            user.choose("Pace", pace, dialog)
        press_button(dialog, "Export…")

    user.expect(answer)
    user.expect_file(tmp_path / "a.gif")
    user.menu("File", "Export", "Animation")
    user.settle()
    with Image.open(tmp_path / "a.gif") as film:
        assert film.n_frames == len(user.workspace.playback.trace)
        for frame in range(film.n_frames - 1):
            film.seek(frame)
            assert least <= film.info["duration"] <= most
