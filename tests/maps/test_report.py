"""The answer as it leaves the program: the report, the command line's closing lines, and routes for other maps."""

import base64
import csv
import io
import json
import os
import re
import shutil
import subprocess
from html.parser import HTMLParser
from xml.etree import ElementTree

import pyogrio.raw
import pytest
from PIL import Image

from choquet_gui import core
from tests import support
from tests.maps import town

ENDS = "--start", "1", "--goal", "3"
DELAY = "--closure-delay", "10 s"
HOSTILE = '<script>document.title="ran"</script><img src="http://127.0.0.1:1/x">&amp;'
BROWSER = shutil.which("chromium") or shutil.which("chromium-browser")


class Page(HTMLParser):
    def __init__(self, markup):
        super().__init__()
        self.tags = []
        self.words = ""
        self.feed(markup)

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, data):
        self.words += data

    def addresses(self):
        return [value for _, attributes in self.tags for name, value in attributes.items() if name in ("src", "href")]


@pytest.fixture
def flooded(run, dry, tmp_path, qapp):
    run("hazard", "map.json", town.flood(tmp_path / "flood.tif", 1), "--flood", "-o", "map.json")


@pytest.fixture
def report(run, tmp_path, qapp):
    def report(*words, status=0):
        assert run("report", *words, "-o", "report.html")[0] == status
        return Page((tmp_path / "report.html").read_text(encoding="utf-8"))

    return report


@pytest.fixture
def hostile(tmp_path):
    document = support.case("example-2") | {"name": HOSTILE, "unit": HOSTILE, "credit": HOSTILE}
    text = json.dumps(document).replace('"z"', json.dumps(HOSTILE[:8] + "z")).replace('"2"', json.dumps(HOSTILE))
    (tmp_path / "hostile.json").write_text(text)
    return "hostile.json"


def test_the_report_has_the_answer_its_streets_and_the_credit(report, flooded):
    words = report("map.json", *ENDS).words
    for part in ("Go by West Lane and Höhenweg", "✓ Proved best", "By River Road", "a flood 1 day in 2", "East Lane"):
        assert part in words
    assert core.load("map.json").credit in words != ""


def test_the_report_holds_its_map_and_loads_nothing(report, flooded):
    icon, picture = report("map.json", *ENDS).addresses()
    with Image.open(io.BytesIO(base64.b64decode(picture.removeprefix("data:image/png;base64,")))) as image:
        greens = [count for count, (red, green, _) in image.getcolors(1 << 20) if green > red + 60]
    assert icon == "data:,"
    assert sum(greens) > 1000


def test_a_report_on_closed_roads_has_no_tick(report, flooded):
    words = report("map.json", *ENDS, *DELAY).words
    assert "✓" not in words
    assert "Impassable in a flood" in words
    assert "✕ 54" in words


def test_a_report_without_a_route_says_why(report):
    assert "No open road leads" in report(support.CASES / "unreachable.json", status=3).words


def test_a_report_on_many_days_has_curves(report, run):
    run("generate", "grid", "--size", 4, "--scenarios", 30, "-o", "days.json")
    page = report("days.json", "--aim", "19-in-20")
    assert "polyline" in dict(page.tags)
    assert "19 days in 20" in page.words


def test_users_text_stays_text_in_the_report(report, hostile):
    page = report(hostile)
    assert HOSTILE in page.words
    assert "script" not in dict(page.tags)
    assert all(address.startswith("data:") for address in page.addresses())


@pytest.mark.skipif(BROWSER is None, reason="needs Chromium")
def test_a_browser_shows_users_text_as_text(report, hostile, tmp_path):
    report(hostile)
    quiet = ["--disable-gpu", "--no-first-run", "--disable-background-networking", "--disable-component-update"]
    as_root = ["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
    command = [BROWSER, "--headless", *quiet, *as_root, f"--user-data-dir={tmp_path / 'profile'}", "--dump-dom"]
    shown = subprocess.run(
        [*command, (tmp_path / "report.html").as_uri()], capture_output=True, timeout=120, check=True
    )
    page = Page(shown.stdout.decode())
    assert HOSTILE in page.words
    assert "script" not in dict(page.tags)


def test_a_report_must_be_called_html(run, dry):
    status, _, remarks = run("report", "map.json", *ENDS, "-o", "map.json")
    assert status == 2
    assert "End the name in .html" in remarks


def test_solve_closes_with_the_answer(run, flooded):
    assert run("solve", "map.json", *ENDS)[1].split("\n\n")[1].splitlines() == [
        "Go by West Lane and Höhenweg. (Proved best.)",
        "1.5 min in every scenario.",
        "By River Road is 44 s quicker on a usual day, but is closed in a flood.",
        "By your aim, changing course on the way would gain nothing. "
        "Knowing the scenario before leaving would be worth 8.8 s.",
        "Assumes: a flood 1 day in 2 (equal chances, the default); you are cautious, so bad days count for more; "
        "the usual times are for empty roads, with no waiting; "
        "you turn round only at dead ends, and no other turn is banned.",
        "890 m in all.",
    ]


def test_solve_marks_a_street_that_is_closed_but_delayed(run, flooded):
    (row,) = (line for line in run("solve", "map.json", *ENDS, *DELAY)[1].splitlines() if line.startswith("  River"))
    assert row.endswith("closed in flood")


def test_json_stays_alone_and_the_closure_is_told_beside_it(run, flooded):
    _, printed, remarks = run("solve", "map.json", *ENDS, *DELAY, "--json")
    assert json.loads(printed)["status"] == "optimal"
    assert "1 is closed in a flood" in remarks


def test_a_trip_over_a_closed_road_says_so(run, flooded, tmp_path):
    (tmp_path / "trips.csv").write_text("from,to\n1,3\n1,2\n")
    run("trips", "map.json", "trips.csv", *DELAY, "--jobs", 1, "-o", "rows.csv")
    rows = csv.DictReader((tmp_path / "rows.csv").read_text("utf-8-sig").splitlines())
    assert [row["note"] for row in rows] == ["Of this route's 2 sections, 1 is closed in a flood.", ""]


def test_a_geopackage_route_has_its_streets_length_and_unit(run, flooded):
    run("solve", "map.json", *ENDS, "-o", "solved.json")
    run("export", "solved.json", "--what", "route", "-o", "route.gpkg")
    meta, _, _, columns = pyogrio.raw.read("route.gpkg")
    route = {field: column[0] for field, column in zip(meta["fields"], columns, strict=True)}
    assert route["streets"] == "West Lane → Höhenweg → East Lane"
    assert route["unit"] == "s"
    assert route["closed_sections"] == 0
    assert route["length_m"] == pytest.approx(8 * town.STEP, abs=0.1)


def test_a_gps_track_has_a_waypoint_where_it_is_closed(run, flooded):
    run("solve", "map.json", *ENDS, *DELAY, "-o", "solved.json")
    run("export", "solved.json", "-o", "route.gpx")
    _, waypoint, track = ElementTree.parse("route.gpx").getroot()
    assert waypoint[0].text == "River Road: closed in flood"
    assert float(waypoint.get("lon")) == 10.002
    assert track[1].text == "Uses roads that are closed in flood."


def test_a_figure_marks_the_closed_part_of_the_route(run, flooded, tmp_path):
    run("solve", "map.json", *ENDS, *DELAY, "-o", "solved.json")
    run("render", "solved.json", "-o", "map.svg")
    assert "route closed in a flood" in (tmp_path / "map.svg").read_text(encoding="utf-8")


def test_a_figure_of_a_flood_has_a_legend_for_the_water(run, flooded, tmp_path):
    run("render", "map.json", "--scenario", "flood", "-o", "map.svg")
    assert re.search(r"water in flood: .* m deep", (tmp_path / "map.svg").read_text(encoding="utf-8"))
