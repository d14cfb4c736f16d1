"""Plans in the instance file."""

import json

import jsonschema
import pytest

from choquet_gui import assets, core
from choquet_gui.core.formats import instance_json
from tests import effort
from tests.core.test_plans import example, grid, with_turns


@pytest.fixture
def path(tmp_path):
    return tmp_path / "planned.json"


def saved(instance, path, **arguments):
    core.save(instance, path, plan=core.plan(instance, **arguments))
    return json.loads(path.read_text(encoding="utf-8"))


def reopened(document, path):
    path.write_text(json.dumps(document), encoding="utf-8")
    return instance_json.read(path)


def test_a_saved_plan_reopens_as_it_was(path):
    for seed in range(effort.scaled(120)):
        instance = core.Instance.from_dict(grid(seed))
        plan = core.plan(instance, sees="closures" if seed % 3 else "costs", give_up=15 if seed % 5 < 2 else None)
        core.save(instance, path, plan=plan)
        opened = instance_json.read(path)
        assert (opened.plan, opened.remarks, opened.instance.planning) == (plan, [], plan.planning)


def test_a_saved_plan_fits_the_schema(path):
    schema = json.loads(assets.path("resources", "instance.schema.json").read_text(encoding="utf-8"))
    document = saved(example("plan"), path, give_up=60)
    jsonschema.validate(document, schema)
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(document | {"plan": {"sees": "all"}}, schema)


def test_a_plan_needs_version_3_so_that_no_older_release_carries_it_past_an_edit(path):
    assert saved(example("plan"), path)["version"] == 3


@pytest.mark.parametrize("version", [1, 2])
def test_in_an_older_file_a_plan_is_the_users_own_field(path, version):
    document = saved(example("plan"), path, give_up=1) | {"version": version}
    opened = reopened(document, path)
    assert (opened.plan, opened.instance.planning, opened.remarks) == (None, None, [])
    assert opened.instance.to_dict()["plan"] == document["plan"]


def test_the_users_own_field_is_kept_beside_a_plan(path):
    instance = core.Instance.from_dict(example("plan").to_dict() | {"plan": "B"})
    assert saved(instance, path)["plan (version 2)"] == "B"


def test_the_assumptions_are_saved_without_the_plan(path):
    saved(example("plan"), path, give_up=60)
    assert core.load(path).to_dict()["plan"] == {"sees": "closures", "give_up": 60}


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"routes": [[0, 1, 3], [0, 6, 7, 8]], "costs": [10, 20]}, "part before anything seen"),
        ({"routes": [[0, 1, 3], [0]]}, "part before anything seen"),
        ({"routes": [[0, 1, 3], [0, 1, 3]]}, "closed in that scenario"),
        ({"routes": [[0, 1, 2, 6, 7, 8]] * 2}, "a U-turn at 'Dip'"),
        ({"routes": [[0, 3], [0, 3]]}, "do not lead from the start"),
        ({"routes": [[0, 1, 3]]}, "1 routes for 2 scenarios"),
        ({"routes": [[0, 1, 3], [99]]}, "not the position of an arc"),
        ({"routes": "left"}, "plan.routes"),
        ({"costs": [10, 23]}, "the routes give (10, 24)"),
        ({"value": 0.1}, "plan.value"),
        ({"lower_bound": 9}, "above the plan's value"),
        ({"informed_costs": [11, 20]}, "plan.informed_costs"),
        ({"status": "unreachable"}, "there is a plan"),
        ({"status": ["best"]}, "plan.status"),
    ],
)
def test_a_plan_that_does_not_fit_is_ignored_with_a_remark(path, changes, cause):
    document = saved(with_turns(example("plan"), u_turns=False), path)
    document["plan"] |= changes
    opened = reopened(document, path)
    assert opened.plan is None
    assert cause in opened.remarks[0]


def test_the_plan_of_another_instance_is_not_saved(path):
    with pytest.raises(core.ChoquetError, match=r"plan\.routes"):
        core.save(example("second-thoughts"), path, plan=core.plan(example("plan")))
    assert not path.exists()
