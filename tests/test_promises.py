"""What each release offered is still there. Its examples run in test_docs, and its files come back in tests/core."""

import csv
import inspect
import json
import operator

import pytest

from choquet_gui import core
from choquet_gui.cli import arguments
from tests.core import walks
from tests.support import ROOT

SECOND_RELEASES_FILES = ROOT / "tests" / "data" / "release-2" / "files"
"""That release wrote these itself."""
VERSION_3 = ROOT / "tests" / "data" / "version-3"
SURFACES = {
    path.parent.name: json.loads(path.read_text())
    for path in sorted((ROOT / "tests" / "data").glob("release-*/surface.json"))
}


def offered(part):
    return [(release, name) for release, surface in SURFACES.items() for name in surface[part]]


def described(parameter):
    """Its name, its kind and, if it has one, its default."""
    words = [parameter.name, parameter.kind.name]
    if parameter.default is not parameter.empty:
        words.append("a function" if callable(parameter.default) else repr(parameter.default))
    return words


@pytest.mark.parametrize("release", ["release-1", "release-2"])
def test_every_name_is_still_public(release):
    assert set(SURFACES[release]["names"]) <= set(core.__all__)


@pytest.mark.parametrize(("release", "name"), offered("calls"))
def test_every_call_takes_what_it_took(release, name):
    signature = inspect.signature(operator.attrgetter(name)(core))
    now = [described(parameter) for parameter in signature.parameters.values()]
    then = SURFACES[release]["calls"][name]
    if then and then[-1][1] == "VAR_KEYWORD":
        # New keywords can only stand before **options.
        assert now.pop() == then[-1]
        then = then[:-1]
    assert now[: len(then)] == then
    assert all(len(added) == 3 for added in now[len(then) :])


@pytest.mark.parametrize(("release", "command"), offered("commands"))
def test_every_command_takes_what_it_took(release, command):
    actions = arguments.parser()._subparsers._group_actions[0].choices[command]._actions
    now = {option: set(action.choices or ()) for action in actions for option in action.option_strings}
    for option, choices in SURFACES[release]["commands"][command].items():
        assert set(choices) <= now[option]


FIGURES = "certainty_equivalent mean worst"
NEUTRAL = "neutral_certainty_equivalent neutral_mean neutral_worst"
LAST = "caution_costs caution_saves lower_bound note"


@pytest.mark.parametrize(
    ("name", "options", "columns"),
    [
        ("flooded-streets", [], f"{FIGURES} {NEUTRAL} {LAST}"),
        ("flooded-streets", ["--routes", "routes.geojson"], f"{FIGURES} {NEUTRAL} {LAST} arcs"),
        (
            "held-out",
            [],
            f"{FIGURES} held_out_mean held_out_worst_tenth "
            f"{NEUTRAL} neutral_held_out_mean neutral_held_out_worst_tenth {LAST}",
        ),
    ],
)
def test_trips_keep_the_second_releases_columns_in_their_places(run, tmp_path, name, options, columns):
    path = SECOND_RELEASES_FILES / f"{name}.json"
    document = json.loads(path.read_text(encoding="utf-8"))
    (tmp_path / "trips.csv").write_text(f"from,to\n{document['start']},{document['goals'][0]}\n")
    run("trips", path, "trips.csv", *options, "-o", "rows.csv")
    with open("rows.csv", encoding="utf-8-sig", newline="") as file:
        (row,) = csv.DictReader(file)
    then = ["from", "to", "status", "value", *columns.split()]
    assert list(row)[: len(then)] == then
    assert float(row["value"]) == pytest.approx(document["solution"]["value"])


@pytest.mark.parametrize("path", sorted(SECOND_RELEASES_FILES.glob("*.json")), ids=lambda path: path.stem)
def test_the_second_releases_files_solve_as_they_did(path):
    then = json.loads(path.read_text(encoding="utf-8"))["solution"]
    now = core.solve(core.load(path))
    assert (now.arcs, now.value) == (then["arcs"], pytest.approx(then["value"]))


@pytest.mark.parametrize("version", [1, 2])
def test_a_users_own_turns_and_plan_are_kept_and_ban_nothing(version):
    path = SECOND_RELEASES_FILES / f"own-fields-version-{version}.json"
    then = json.loads(path.read_text(encoding="utf-8"))
    instance = core.load(path)
    now = instance.to_dict()
    assert (now["version"], now["turns"], now["plan"]) == (version, then["turns"], then["plan"])
    assert [core.solve(instance).arcs] == then["turns"]["banned"]


@pytest.mark.parametrize("algorithm", ["auto", "2", "3"])
@pytest.mark.parametrize(
    ("name", "nodes"),
    [
        ("round-the-block", "s a b c a t"),
        ("long-ban", "s c a b t"),
        ("no-u-turns", "s a b c b a t"),
        ("mid-block", "0.000000,10.001000 2 3 4 0.001000,10.002000"),
    ],
)
def test_files_of_version_3_solve_to_the_best_lawful_route(name, nodes, algorithm):
    path = VERSION_3 / f"{name}.json"
    solution = core.solve(core.load(path), algorithm=algorithm)
    assert solution.path == nodes.split()
    assert walks.is_optimum(json.loads(path.read_text(encoding="utf-8")), solution.value)
