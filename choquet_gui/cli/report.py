"""``choquet report``."""

import argparse
import itertools

from choquet_gui.cli import adjusting, documents, options, searching
from choquet_gui.cli.console import Status, tell
from choquet_gui.core.analysis.routes import Route
from choquet_gui.core.answer import thoughts
from choquet_gui.core.answer.mathematics import mathematics
from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.formats import report
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.solution import Solution


def add_arguments(command: argparse.ArgumentParser) -> None:
    options.add_file(command)
    options.add_output(command, "OUT.html")
    options.add_search(command)
    options.add_ends(command)
    command.add_argument("--scenario", metavar="NAME", help="show this scenario on the map")


def run(given: argparse.Namespace) -> Status:
    if given.output.suffix.casefold() not in (".html", ".htm"):
        raise ChoquetError(f"{given.output.name}: the report is a web page. End the name in .html.")
    instance = documents.open_file(given.file).instance
    instance = adjusting.for_solving(instance, given)
    instance = adjusting.with_ends(instance, given)
    scenario = documents.named_scenario(instance, given.scenario, "--scenario")
    solution = searching.search(given.file, instance, options.search_options(given))
    answer = searching.answer(instance, solution)
    from choquet_gui.widgets.map import headless

    picture = headless.report_map(instance, answer, answer.telling_scenario if scenario is None else scenario)
    in_symbols = mathematics(instance, solution, _compared(instance, solution))
    report.write(given.output, answer, in_symbols._replace(plan=thoughts.worked_out(answer)), picture)
    tell(f"Wrote {given.output}.")
    if answer.plan and answer.route is None:
        return Status.DONE if answer.plan.plan.status == "optimal" else Status.LIMIT
    return searching.ending(instance, solution)


def _compared(instance: Instance, solution: Solution) -> list[Route]:
    """The solution's route and the route of least expected cost, which the mathematics sets side by side."""
    if solution.arcs is None:
        return []
    from choquet_gui.core.analysis import alternatives

    least_expected = itertools.islice(alternatives.classics(instance, alternatives.Limited()), 1)
    return [Route.robust(instance, solution), *least_expected]
