"""A plan in words, at the command line and in files for others."""

import json
import math
from dataclasses import replace

import numpy as np
import pytest

from choquet_gui import assets, core
from choquet_gui.core.analysis import itinerary
from choquet_gui.core.answer import directions, evidence, signs, text, thoughts
from choquet_gui.core.answer.composing import compose
from choquet_gui.core.answer.model import Assurance
from choquet_gui.core.formats import instance_json
from choquet_gui.core.model import delays
from choquet_gui.core.model.network import objects
from choquet_gui.core.model.planning import Planning
from choquet_gui.core.plans import forks, search
from choquet_gui.core.search.options import Options
from tests import effort
from tests.core import every_plan
from tests.core.test_plans import LINEAR, SHUT, chances, example, grid, lanes

ALTON_ROAD = assets.path("resources", "examples", "plan.json")
TURN_BACK = "If Alton Road is shut at 17th Street, turn back and take West Avenue: 14 min more."


def answer_to(instance, sees="closures", give_up=None, options=None):
    solution = core.solve(instance)
    planned = evidence.seek_plan(instance, Planning(sees, give_up), solution, options or Options())
    return compose(instance, solution, replace(evidence.gather(instance, solution, core.solve), planned=planned))


def with_costs(instance, **costs_by_arc):
    """Such as ``arc_7=[7, SHUT]``."""
    costs = instance.network.costs.copy()
    for name, row in costs_by_arc.items():
        costs[int(name.removeprefix("arc_"))] = row
    return replace(instance, network=replace(instance.network, costs=costs))


def no_fixed_route():
    """West Avenue is shut when dry, at its far end."""
    return with_costs(example("plan"), arc_8=[SHUT, 5])


def cut_off():
    """A flood shuts both roads."""
    return with_costs(example("plan"), arc_8=[5, SHUT])


def test_the_plan_is_offered_beside_the_fixed_route():
    answer = answer_to(example("plan"))
    assert (answer.assurance, answer.plan.assurance) == (Assurance.OUTDONE, Assurance.PROVED)
    assert answer.plan.headline == "10 min when dry, 24 min in a flood."
    assert [turning.text for turning in answer.plan.directions.turnings] == [TURN_BACK]


def test_adapting_and_knowing_are_worth_differences_of_certainty_equivalents():
    planned, informed = (math.sqrt(0.81 * 10**2 + 0.19 * flooded**2) for flooded in (24, 20))
    worth = answer_to(example("plan")).plan.worth
    assert f"is worth {20 - planned:.1f} min against the fixed route" in worth
    assert f"would be worth another {planned - informed:.1f} min" in worth


def test_the_plan_leads_where_there_is_no_fixed_route():
    answer = answer_to(no_fixed_route())
    assert (answer.route, answer.heading, answer.question) == (None, "", "")
    assert text.lines(answer)[1] == "Go by Bay Drive and Alton Road, with a fallback. (Proved best.)"


@pytest.mark.parametrize("instance", [example("plan"), no_fixed_route()], ids=["beside a route", "leading"])
def test_a_plan_spells_out_its_main_line(instance):
    assert "The plan when dry: Bay Drive → Alton Road." in text.lines(answer_to(instance))


def test_a_plan_on_the_globe_has_its_distance():
    instance = on_the_globe(no_fixed_route())
    answer = answer_to(instance)
    metres = itinerary.metres(instance, answer.plan.plan.routes[0])
    assert answer.plan.way.endswith(f"Alton Road ({round(metres, -1):.0f} m).")


def test_a_plan_that_ties_by_the_aim_says_what_it_saves_on_a_usual_day():
    costs = [[10, SHUT], [20, 20]]
    instance = core.Instance.from_arrays(
        [0, 0], [1, 1], costs, 0, [1], {"kind": "worst_case"}, scenarios=["dry", "flood"]
    )
    assert "only as good as the fixed route, though it is 10 cheaper when dry." in answer_to(instance).plan.worth


def test_a_plan_that_gains_nothing_is_not_offered():
    answer = answer_to(with_costs(example("plan"), arc_3=[50, SHUT]))
    assert (answer.plan, answer.assurance) == (None, Assurance.PROVED)
    assert "would gain nothing" in answer.plan_note


def test_a_scenario_that_strands_the_traveller_raises_the_question():
    assert answer_to(cut_off()).question.startswith("No plan gets you there in a flood. What does a failed trip cost")


def test_a_failed_trip_is_never_given_as_a_time_of_arrival():
    answer = answer_to(cut_off(), give_up=120)
    assert (answer.heading, answer.question) == ("The trip fails in a flood", "")
    assert answer.plan.headline == "10 min when dry; in a flood you give up."
    assert answer.plan.directions.turnings[0].text == "If Alton Road is shut at 17th Street, give up."


def test_a_failure_that_is_cheaper_than_the_trip_keeps_one_at_home():
    assert answer_to(example("plan"), give_up=1).plan.title == "Do not set out"


def test_a_plan_that_passes_a_delayed_closure_says_so_and_has_no_tick():
    instance = with_costs(example("plan"), arc_1=[2, SHUT], arc_3=[5, 50], arc_6=[5, SHUT], arc_7=[7, 1], arc_8=[5, 1])
    offered = answer_to(delayed(instance, 10)).plan
    assert offered.assurance == Assurance.CLOSED
    assert "passes closed roads in a flood" in offered.details[0]
    assert "is shut but passable" in offered.directions.turnings[0].text


def delayed(instance, minutes):
    return delays.count_as_delay(instance, minutes).apply(instance)[0]


def test_a_plans_headline_says_when_it_rests_on_passing_closed_roads():
    instance = with_costs(example("plan"), arc_1=[2, SHUT], arc_3=[5, 50], arc_6=[5, SHUT], arc_7=[7, 1], arc_8=[5, 1])
    offered = answer_to(delayed(instance, 10)).plan
    assert offered.headline.endswith(", if closed roads can be passed.")
    assert offered.worth.startswith("By your aim, and if closed roads can be passed, ")


def test_changing_course_gains_nothing_only_if_the_routes_closed_roads_can_be_passed():
    answer = answer_to(delayed(example("plan"), 1))
    assert answer.heading == "Impassable in a flood"
    assert answer.plan_note.startswith("By your aim, and if closed roads can be passed, changing course")


def test_a_plan_and_a_route_that_avoid_a_delayed_closure_carry_no_condition():
    offered = answer_to(delayed(example("plan"), 1000)).plan
    assert offered.headline == "10 min when dry, 24 min in a flood."
    assert offered.worth.startswith("By your aim, being free to change course is worth")


def test_a_search_that_was_stopped_does_not_say_that_no_plan_is_better():
    answer = answer_to(example("plan"), options=Options(time_limit=0))
    assert answer.plan_note.startswith("The search for a plan stopped")


def test_a_refusal_leaves_the_fixed_answer_and_says_why():
    assert f"up to {search.MOST_KINDS}" in answer_to(lanes(search.MOST_KINDS + 1)).plan_note


def test_a_sign_that_was_seen_earlier_is_recalled():
    costs = [[1, 1], [9, SHUT], [1, 1], [1, 1], [1, 9], [9, 1]]
    instance = core.Instance.from_arrays(
        [0, 0, 1, 1, 2, 3], [1, 4, 2, 3, 4, 4], costs, 0, [4], chances(0.6, 0.4), LINEAR
    )
    (turning,) = answer_to(instance).plan.directions.turnings
    assert turning.text == "If the road to node 4 was shut at the start, then at node 1 go by node 3, at no extra cost."


def test_a_street_that_leads_two_ways_is_named_with_its_direction():
    document = on_the_globe(example("plan")).to_dict()
    document["arcs"][4] |= {"name": "Alton Road", "costs": [2, 2]}
    document["arcs"][5] |= {"to": "Work"}
    named = core.Instance.from_dict(document)
    numbered = replace(named, network=replace(named.network, ids=np.array(list("1234567"), dtype=object)))
    assert signs.road(named, 3, so_far=[0, 1]) == "Alton Road towards Work"
    assert signs.onward(numbered, [4, 5], so_far=[0, 1]) == "take Alton Road going south and 17th Street"


def legs_of(leg):
    yield leg
    for branch in leg.branches:
        yield from legs_of(branch)


@pytest.mark.parametrize("sees", ["closures", "costs"])
def test_the_signs_of_a_branch_are_seen_in_its_scenarios_and_in_no_others(sees):
    branches = 0
    for seed in range(effort.scaled(150)):
        document = grid(seed)
        instance = core.Instance.from_dict(document)
        routes = core.plan(instance, sees, give_up=25).routes
        for leg in legs_of(forks.tree(routes)):
            so_far = routes[leg.group[0]][: leg.end]
            for branch in leg.branches:
                branches += 1
                others = tuple(sorted(set(leg.group) - set(branch.group)))
                alternatives = signs.telling_signs(instance, sees, so_far, branch.group, others, ahead=None)
                turning_off = [
                    scenario
                    for scenario in leg.group
                    if any(
                        all(is_seen(document, sign, so_far, scenario, sees) for sign in seen) for seen in alternatives
                    )
                ]
                assert tuple(turning_off) == branch.group
    assert branches


def is_seen(document, sign, so_far, scenario, sees):
    assert sign.arc in every_plan.leaving(document, so_far[: sign.steps])
    cost = every_plan.cost_of(document, sign.arc, scenario)
    return sign.look == (cost if sees == "costs" or cost == math.inf else 0)


def test_any_plan_can_be_put_into_words():
    offers = 0
    for seed in range(effort.scaled(150)):
        instance = core.Instance.from_dict(grid(seed))
        answer = answer_to(instance, "closures" if seed % 3 else "costs", give_up=15 if seed % 5 < 2 else None)
        sentences = [*text.lines(answer), *thoughts.worked_out(answer)]
        if answer.plan:
            offers += 1
            sentences += [directions.story(instance, answer.plan.plan, each) for each in range(len(instance.scenarios))]
        assert not {"nan", "inf", "None"} & set(" ".join(sentences).replace(".", " ").split())
    assert offers


def test_the_mathematics_says_where_the_second_thought_parts():
    assert thoughts.worked_out(answer_to(example("second-thoughts")))[2:] == [
        "At Ford, with E = {dry, jam}: leaves the plan, and would go by Ring at Bank. "
        "Given E, that has ψ = 36, against the plan's 36.667.",
        "At Ford, with E = {flood}: keeps to the plan.",
    ]


def test_the_mathematics_says_where_the_rule_is_undefined():
    instance = replace(example("plan"), capacity=core.Capacity.from_dict(chances(1, 0), ["dry", "flood"]))
    assert "E = {flood}: the rule is undefined" in thoughts.worked_out(answer_to(instance))[-1]


def test_the_command_prints_the_directions(run):
    status, printed, _ = run("plan", ALTON_ROAD)
    assert status == 0
    assert "Path in flood: Home → Corner → Dip → Corner → Marina → Park → Work" in printed
    assert TURN_BACK.removesuffix(".") in printed


def test_the_closing_lines_of_solve_offer_the_plan(run):
    assert TURN_BACK.removesuffix(".") in run("solve", ALTON_ROAD)[1]


def test_the_command_takes_ends_and_an_aim(run):
    _, printed, _ = run("plan", ALTON_ROAD, "--start", "Corner", "--aim", "worst-case", "--json")
    assert json.loads(printed)["costs"] == [17, 17]


def test_a_stranded_traveller_is_told_of_giving_up(run):
    core.save(cut_off(), "cut.json")
    status, printed, told = run("plan", "cut.json", "--json")
    assert (status, json.loads(printed)["status"]) == (3, "unreachable")
    assert "--give-up" in told


def test_the_cost_of_giving_up_is_read_in_the_documents_unit_and_saved(run):
    core.save(cut_off(), "cut.json")
    assert run("plan", "cut.json", "--give-up", "2 h", "-o", "planned.json")[0] == 0
    assert instance_json.read("planned.json").plan.costs == [10, 125]
    assert json.loads(run("plan", "planned.json", "--json")[1])["give_up"] == 120
    assert run("plan", "planned.json", "--give-up", "never")[0] == 3


@pytest.mark.parametrize("cost", ["-1", "soon", "2 km", "nan", ""])
def test_a_bad_cost_of_giving_up_is_refused(run, cost):
    status, _, told = run("plan", ALTON_ROAD, f"--give-up={cost}")
    assert (status, "--give-up" in told) == (2, True)


def test_a_limit_has_its_exit_status(run):
    assert run("plan", ALTON_ROAD, "--time-limit", 0)[0] == 4


def on_the_globe(instance):
    return replace(instance, network=replace(instance.network, xy=instance.network.xy / 1e5 + 10, geographic=True))


@pytest.fixture
def planned(run):
    core.save(on_the_globe(no_fixed_route()), "town.json")
    assert run("plan", "town.json", "-o", "planned.json")[0] == 0


def test_geojson_has_a_line_for_each_route_and_a_point_for_the_fork(run, planned, tmp_path):
    assert run("export", "planned.json", "-o", "plan.geojson")[0] == 0
    dry, flood, fork = json.loads((tmp_path / "plan.geojson").read_text(encoding="utf-8"))["features"]
    assert (dry["properties"]["cost:dry"], flood["properties"]["cost:flood"]) == (10, 24)
    assert np.allclose(
        np.array(flood["geometry"]["coordinates"])[:, 0], 10 + np.array([0, 140, 300, 140, 200, 420, 520]) / 1e5
    )
    assert fork["geometry"] == {"type": "Point", "coordinates": pytest.approx([10.003, 10])}
    assert fork["properties"]["name"] == f"1. {TURN_BACK}"


def test_gpx_has_a_track_for_each_route_and_a_waypoint_for_the_fork(run, planned, tmp_path):
    from defusedxml import ElementTree

    assert run("export", "planned.json", "-o", "plan.gpx")[0] == 0
    root = ElementTree.parse(tmp_path / "plan.gpx").getroot()
    assert [name.text for name in root.findall("{*}trk/{*}name")] == ["Plan, when dry", "Plan, in a flood"]
    assert [name.text for name in root.findall("{*}wpt/{*}name")] == [f"1. {TURN_BACK}"]


def test_a_geopackage_has_layers_for_the_plan_and_its_forks(run, planned):
    pyogrio = pytest.importorskip("pyogrio")
    assert run("export", "planned.json", "-o", "plan.gpkg")[0] == 0
    assert dict(pyogrio.list_layers("plan.gpkg").tolist()) == {
        "network": "LineString",
        "plan": "LineString",
        "forks": "Point",
    }


def test_a_file_without_a_plan_has_none_to_export(run, planned):
    status, _, told = run("export", "town.json", "--what", "plan", "-o", "plan.gpx")
    assert (status, "There is no plan" in told) == (2, True)


def test_the_report_has_the_directions_each_scenario_and_the_second_thoughts(run, planned, tmp_path, qapp):
    assert run("report", "planned.json", "-o", "plan.html")[0] == 0
    page = (tmp_path / "plan.html").read_text(encoding="utf-8")
    assert TURN_BACK.removesuffix(".") in page
    way = "Bay Drive → Alton Road → turn back → Alton Road → West Avenue"
    assert f"In a flood: {way} (1.1 km). You arrive after 24 min." in page
    assert "keeps to the plan" in page


def test_a_figure_shows_the_plan(run, planned, tmp_path, qapp):
    assert run("render", "planned.json", "-o", "plan.svg")[0] == 0
    assert "plan in a flood" in (tmp_path / "plan.svg").read_text(encoding="utf-8")


def test_directions_pass_over_no_street_among_the_first_few():
    streets = ["Short Lane", "Tiny Row", "Long Road", "Brief Way", "Small Walk", "Great Avenue"]
    lengths = [1, 1, 50, 1, 1, 60]
    line = core.Instance.from_arrays(range(6), range(1, 7), [[length] for length in lengths], 0, [6])
    named = replace(line, network=replace(line.network, arc_extras=objects([{"name": name} for name in streets])))
    expected = "take Short Lane, Tiny Row, Long Road and Brief Way, and go on by way of Great Avenue"
    assert signs.onward(named, range(6), so_far=[]) == expected


def test_a_plan_in_place_of_a_solution_is_refused_with_the_way_out(tmp_path):
    instance = example("plan")
    with pytest.raises(core.ChoquetError, match="Pass it by name"):
        core.save(instance, tmp_path / "a.json", core.plan(instance))
