"""``choquet plan``."""

import argparse
import json
from pathlib import Path

from choquet_gui.cli import adjusting, documents, options, printing, searching
from choquet_gui.cli.console import Status, tell
from choquet_gui.core.analysis import verdicts
from choquet_gui.core.answer import text
from choquet_gui.core.answer.evidence import Planned
from choquet_gui.core.formats import instance_json
from choquet_gui.core.model import closures, units, validation
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.planning import SIGHTS, Planning
from choquet_gui.core.plans.result import Plan


def add_arguments(command: argparse.ArgumentParser) -> None:
    options.add_file(command)
    add = command.add_argument
    add("--sees", choices=SIGHTS, help="what is seen of the arcs that leave a node (default: closures)")
    add("--give-up", metavar="COST", help='what a failed trip costs, such as 7200 or "2 h"; or never')
    options.add_limits(command)
    options.add_aim(command)
    options.add_ends(command)
    add("--json", action="store_true", help="print the plan block alone")
    add("-o", "--output", type=Path, metavar="OUT.json", help="write the instance with its plan and its fixed route")


def run(given: argparse.Namespace) -> Status:
    limits = options.limits(given)
    instance = documents.open_file(given.file).instance
    instance = adjusting.for_solving(instance, given)
    instance = adjusting.with_ends(instance, given)
    solution, plan = searching.plan(given.file, instance, _planning(instance, given), limits)

    stream = documents.stream_beside(given.output)
    print(json.dumps(plan.to_dict()) if given.json else printing.plan_summary(instance, plan), file=stream, flush=True)
    if given.output:
        instance_json.write(instance, given.output, solution, plan=plan)
    # Last, since its side searches may be interrupted.
    if not given.json:
        print("", *text.lines(searching.answer(instance, solution, Planned(plan))), sep="\n", file=stream, flush=True)
    return _ending(instance, plan)


def _planning(instance: Instance, given: argparse.Namespace) -> Planning:
    """The options, or else what the file says."""
    stored = instance.planning or Planning()
    give_up = stored.give_up
    if given.give_up is not None:
        give_up = None if given.give_up == "never" else units.read(given.give_up, instance.unit, "--give-up")
    return Planning(given.sees or stored.sees, give_up)


def _ending(instance: Instance, plan: Plan) -> Status:
    """Tell why there is no proved plan, and give the exit status."""
    if plan.status == "limit" and plan.details["stopped_by"] != "gap":
        tell(f"The search stopped because {verdicts.why_stopped(plan)}.")
        return Status.LIMIT
    if plan.status != "unreachable":
        return Status.DONE
    if closures.passable(instance, []):
        tell("Every plan strands the traveller in some plausible scenario. Say what that costs, with --give-up.")
    else:
        tell(validation.why_no_way(instance))
    return Status.UNREACHABLE
