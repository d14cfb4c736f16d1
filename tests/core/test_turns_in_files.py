"""Banned turns in the instance file, and through edits."""

import json

import jsonschema
import numpy as np
import pytest

from choquet_gui import assets, core
from choquet_gui.core.formats import instance_json
from choquet_gui.core.model import editing
from choquet_gui.core.model.edits import Remove, SetTurns
from choquet_gui.core.model.turns import Turns
from tests.core import walks
from tests.core.test_turns import block


def named_bans(instance):
    return {tuple(map(instance.network.arc_name, run)) for run in instance.network.turns.banned}


def test_turns_are_saved_as_version_3_and_come_back(tmp_path):
    instance = block(["sa at", "sa ad da at"], u_turns=False)
    core.save(instance, tmp_path / "a.json", core.solve(instance))
    document = json.loads((tmp_path / "a.json").read_text())
    jsonschema.validate(
        document, json.loads(assets.path("resources", "instance.schema.json").read_text(encoding="utf-8"))
    )
    assert document["version"] == 3
    assert document["turns"] == {"banned": [[0, 1], [0, 5, 6, 1]], "u_turns": False}
    opened = instance_json.read(tmp_path / "a.json")
    assert opened.instance.network.turns == instance.network.turns
    assert "".join(opened.solution.path) == "sabcat"


def test_a_document_that_bans_nothing_needs_no_version_3():
    document = block([]).to_dict()
    assert document["version"] == 1
    assert "turns" not in document


@pytest.mark.parametrize("version", [1, 2])
@pytest.mark.parametrize("turns", [{"banned": [[0, 1]]}, "three left, two right"])
def test_in_an_older_file_the_field_is_the_users_own(version, turns):
    instance = block([], version=version, turns=turns)
    assert core.solve(instance).arcs == [0, 1]
    assert instance.to_dict()["turns"] == turns


def test_the_users_own_field_is_renamed_once_a_turn_is_banned():
    instance, _ = SetTurns(Turns(((0, 1),))).apply(block([], version=2, turns="mine"))
    document = instance.to_dict()
    assert document["turns (version 2)"] == "mine"
    assert document["turns"]["banned"] == [[0, 1]]


@pytest.mark.parametrize(
    ("turns", "message"),
    [
        ([[0, 1]], "turns: .* is not an object"),
        ({"uturns": False}, "turns: 'uturns' is not one of its fields"),
        ({"u_turns": "no"}, "turns.u_turns: 'no' will not do"),
        ({"banned": 3}, "turns.banned: "),
        ({"banned": [0, 1]}, r"turns.banned\[0\]: "),
        ({"banned": [[0]]}, r"turns.banned\[0\]: a banned turn needs two arcs"),
        ({"banned": [[0, 1], [0, 7]]}, r"turns.banned\[1\]: 7 is not the position of an arc"),
        ({"banned": [[0, -1]]}, "-1 is not the position"),
        ({"banned": [[0, True]]}, "is not the position"),
        ({"banned": [[1, 0]]}, "arc 0 does not begin where arc 1 ends"),
    ],
)
def test_bad_turns_are_named(turns, message):
    with pytest.raises(core.ChoquetError, match=message):
        block([], turns=turns)


def test_a_solution_that_makes_a_banned_turn_is_not_saved(tmp_path):
    with pytest.raises(core.ChoquetError, match="they make a banned turn at 'a'"):
        core.save(block(["sa at"]), tmp_path / "a.json", core.solve(block([])))


@pytest.mark.parametrize("seed", range(20))
def test_removing_arcs_keeps_the_other_bans_and_undo_brings_all_back(seed):
    before = core.Instance.from_dict(walks.random_town(seed))
    gone = editing.positions(np.random.default_rng(seed).integers(before.network.arc_count, size=3))
    after, undo = Remove(editing.positions(), gone).apply(before)
    kept = [run for run in before.network.turns.banned if not set(run) & set(gone)]
    assert named_bans(after) == {tuple(map(before.network.arc_name, run)) for run in kept}
    assert undo.apply(after)[0].to_dict() == before.to_dict()


def test_reversing_an_arc_drops_its_bans():
    instance = block(["sa at", "ab bc"])
    after, _ = editing.reverse_arcs(instance, editing.positions([1])).apply(instance)
    assert named_bans(after) == {("a → b", "b → c")}


def test_pasted_arcs_bring_their_bans():
    instance = block(["sa at", "ab bc"])
    part = editing.excerpt(instance, editing.positions([1, 3, 4]), editing.positions())
    after, _ = editing.paste(instance, part, np.zeros(2)).apply(instance)
    assert named_bans(after) - named_bans(instance) == {("a-2 → b-2", "b-2 → c-2")}


def test_a_graph_for_networkx_warns_that_it_lacks_the_bans():
    with pytest.warns(UserWarning, match="cannot hold banned turns"):
        block(["sa at"]).to_networkx()
