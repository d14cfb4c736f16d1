"""The ``choquet`` command. Results go to standard output; progress, remarks and errors to standard error."""

import argparse
import contextlib
import itertools
import json
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

from choquet_gui import adjusting, arguments, console, printing
from choquet_gui.core import generators
from choquet_gui.core.analysis import layout, verdicts
from choquet_gui.core.analysis.routes import Route
from choquet_gui.core.answer import cautions, evidence, text
from choquet_gui.core.answer.composing import compose
from choquet_gui.core.answer.mathematics import mathematics
from choquet_gui.core.answer.model import Answer
from choquet_gui.core.cancelling import Cancelled
from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.formats import files, geodata, hazard_layers, instance_json, networks, report, sniffing, writing
from choquet_gui.core.formats.reading import ImportOptions, Reading
from choquet_gui.core.model import closures, hazards, units, validation
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.solution import Solution
from choquet_gui.core.model.values import show, some
from choquet_gui.core.search import changeover
from choquet_gui.core.search.options import Options, Progress

__all__ = ["main"]

DONE, FINDINGS, BAD_INPUT, UNREACHABLE, LIMIT, INTERRUPTED = 0, 1, 2, 3, 4, 130


def main(argv: Sequence[str] | None = None) -> int:
    console.spell_out_symbols()
    given = arguments.parse(sys.argv[1:] if argv is None else argv)
    commands = {
        "solve": _solve,
        "trips": _trips,
        "check": _check,
        "import": _import,
        "hazard": _hazard,
        "export": _export,
        "generate": _generate,
        "render": _render,
        "report": _report,
    }
    try:
        status = commands[given.command](given)
        if status == DONE:
            _finish_compiling()
        return status
    except ChoquetError as error:
        _tell(f"choquet: {error}")
    except MemoryError:
        _tell("choquet: there is not enough memory for this network. Close other programs, or use a smaller one.")
    except (KeyboardInterrupt, Cancelled):
        _tell("choquet: interrupted.")
        return INTERRUPTED
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return DONE
    finally:
        changeover.stop_compiling()
    return BAD_INPUT


def _tell(*lines: str) -> None:
    for line in lines:
        print(line, file=sys.stderr, flush=True)


def _open(path: Path) -> instance_json.Opened:
    try:
        opened = instance_json.read(path)
    except ChoquetError as error:
        if networks.is_instance_file(path) or not path.is_file():
            raise
        raise ChoquetError(f"{path.name} is not an instance file. Make one of it with 'choquet import'.") from error
    _tell(*opened.remarks)
    return opened


def _size(instance: Instance) -> str:
    network = instance.network
    return f"{network.node_count:,} nodes, {network.arc_count:,} arcs; scenarios: {some(instance.scenarios)}"


@contextlib.contextmanager
def _stop_on_interrupt() -> Iterator[Callable[[], bool]]:
    """Ctrl-C asks the search to stop, so that it can still hand in its best path."""
    asked = threading.Event()
    if threading.current_thread() is not threading.main_thread():
        yield asked.is_set
        return
    before = signal.signal(signal.SIGINT, lambda *_: asked.set())
    try:
        yield asked.is_set
    finally:
        signal.signal(signal.SIGINT, before)


class _ProgressLines:
    """Tells of a search's progress once a second, and of the compiler when it starts."""

    def __init__(self) -> None:
        self._due = 1.0
        self._told_of_compiler = False

    def report(self, progress: Progress) -> None:
        if changeover.is_compiling() and not self._told_of_compiler:
            self._told_of_compiler = True
            _tell("Compiling the search meanwhile. Until that is done, it runs slowly and a time limit is stretched.")
        if progress.seconds >= self._due:
            self._due = progress.seconds + 1
            _tell(verdicts.progress_text(progress))


def _search(path: Path, instance: Instance, options: Options) -> Solution:
    with files.naming(path):
        validation.require_solvable(instance)
        _compile_if_large(instance)
        from choquet_gui.core.search import solver

        with _stop_on_interrupt() as should_stop:
            return solver.search(instance, options, 0, _ProgressLines().report, should_stop)[0]


def _options(given: argparse.Namespace) -> Options:
    limits = given.time_limit, given.gap, given.memory_limit * 2**20
    return Options(given.algorithm, given.bound, given.heuristic_weight, *limits, given.rule_1)


def _compile_if_large(instance: Instance) -> None:
    """The search would wait by itself, but in silence."""
    from choquet_gui.core.search import solver

    if solver.needs_compiled(instance) and not changeover.is_compiled():
        _tell("Compiling the search, this first time only…")
        changeover.wait_for_compiled()


def _finish_compiling() -> None:
    if changeover.worth_finishing():
        _tell("Done. Compiling the search for later commands, this once; Ctrl-C skips it…")
        with _stop_on_interrupt() as should_stop:
            changeover.fill_cache(should_stop)


def _trips(given: argparse.Namespace) -> int:
    options, instance = _options(given), adjusting.for_solving(_open(given.file).instance, given)
    _compile_if_large(instance)
    from choquet_gui import trips_command

    trips_command.run(given, instance, options, _tell)
    return DONE


def _solve(given: argparse.Namespace) -> int:
    options = _options(given)
    instance = adjusting.for_solving(adjusting.with_ends(_open(given.file).instance, given, {}), given)
    deadline = None if given.deadline is None else units.read(given.deadline, instance.unit, "--deadline")
    solution = _search(given.file, instance, options)
    # The file may be going to standard output, and must be alone there.
    stream = sys.stderr if given.output and writing.descriptor(given.output) == 1 else sys.stdout
    if given.json:
        print(json.dumps(solution.to_dict()), file=stream, flush=True)
    else:
        print(printing.summary(instance, solution, deadline), file=stream, flush=True)
        print("", *text.lines(_answer(instance, solution)), sep="\n", file=stream, flush=True)
    if given.output:
        instance_json.write(instance, given.output, solution)
    if given.json and (closed := cautions.about_closed_sections(instance, solution.arcs or [])):
        _tell(closed)
    return _ending(instance, solution)


def _answer(instance: Instance, solution: Solution) -> Answer:
    from choquet_gui.core.analysis import alternatives

    return compose(instance, solution, evidence.gather(instance, solution, alternatives.Limited()))


def _ending(instance: Instance, solution: Solution) -> int:
    """Tell why a search has no proved route, and give the exit status."""
    if solution.status == "limit" and solution.details.get("stopped_by") != "gap":
        _tell(verdicts.verdict(solution))
        return LIMIT
    if solution.status == "unreachable" and (cut := closures.why_unreachable(instance)):
        _tell(f"{cut.words(instance)} A closure can count as a delay instead (--closure-delay).")
    return UNREACHABLE if solution.status == "unreachable" else DONE


def _report(given: argparse.Namespace) -> int:
    if given.output.suffix.casefold() not in (".html", ".htm"):
        raise ChoquetError(f"{given.output.name}: the report is a web page. End the name in .html.")
    opened = _open(given.file)
    instance = adjusting.for_solving(adjusting.with_ends(opened.instance, given, {}), given)
    scenario = _scenario(instance, given.scenario, "--scenario")
    solution = _search(given.file, instance, _options(given))
    answer = _answer(instance, solution)
    from choquet_gui.core.analysis import alternatives
    from choquet_gui.widgets.map import headless

    compared = []
    if solution.arcs is not None:
        least_expected = itertools.islice(alternatives.classics(instance, alternatives.Limited()), 1)
        compared = [Route.robust(instance, solution), *least_expected]
    picture = headless.report_map(instance, answer, answer.telling_scenario if scenario is None else scenario)
    report.write(given.output, answer, mathematics(instance, solution, compared), picture)
    _tell(f"Wrote {given.output}.")
    return _ending(instance, solution)


def _check(given: argparse.Namespace) -> int:
    instance = _open(given.file).instance
    checked = validation.check(instance)
    if given.json:
        print(json.dumps(checked))
    else:
        print(_size(instance))
        for key, title in (
            ("monotone", "Monotone"),
            ("concave", "Concave"),
            ("convex_disutility", "Convex disutility"),
        ):
            print(f"{title}: { {True: 'yes', False: 'no', None: 'not known yet'}[checked[key]] }")
        for key, title in (("shapley", "Shapley values"), ("max_entropy", "Maximum entropy")):
            if checked[key] is not None:
                print(f"{title}: {some(list(map(show, checked[key])), 20)}")
        print("\n".join(finding["message"] for finding in checked["findings"]) or "No findings.")
    return FINDINGS if checked["findings"] else DONE


def _import(given: argparse.Namespace) -> int:
    chosen: dict[str, Any] = {field.name: getattr(given, field.name) for field in fields(ImportOptions)}
    chosen["roles"] = dict(given.roles)
    reading = Reading(ImportOptions(**chosen))
    is_map = len(given.files) > 1 and sniffing.kind(given.files[0])
    tables = [path for path in given.files[1:] if is_map and hazard_layers.is_hazard(path, Reading())]
    try:
        instance = networks.read([path for path in given.files if path not in tables], reading)
    finally:
        _tell(*reading.summary() if reading.roles else ())
    _tell(*reading.remarks, *(f"Left out: {fault}" for fault in reading.bad_rows))
    if tables:
        instance = _under(instance, {path.stem: path for path in tables}, hazards.Effect(None), Reading(), None)
    return _write(layout.placed(adjusting.with_ends(instance, given, reading.aliases)), given.output)


def _hazard(given: argparse.Namespace) -> int:
    instance, names = _open(given.file).instance, given.names or [path.stem for path in given.layers]
    if len(set(names)) != len(given.layers):
        raise ChoquetError(f"--name: give each of the {len(given.layers)} layers a name of its own.")
    base = _scenario(instance, given.base, "--base") or 0
    kind, factor = (given.effect, 1) if given.factor is None else ("factor", given.factor)
    effect = hazards.Effect(kind, factor, given.above, base, given.spare_bridges)
    reading = Reading(ImportOptions(sheet=given.sheet, crs=given.crs))
    instance = replace(instance, unit=given.unit or instance.unit)
    return _write(
        _under(instance, dict(zip(names, given.layers, strict=True)), effect, reading, given.field), given.output
    )


def _under(
    instance: Instance, layers: Mapping[str, Path], effect: hazards.Effect, reading: Reading, field: str | None
) -> Instance:
    exposed = [(name, hazard_layers.read(path, instance, reading, field)) for name, path in layers.items()]
    changed = hazards.add(instance, exposed, effect).apply(instance)[0]
    added = zip(layers, changed.network.costs.T[-len(layers) :], strict=True)
    _tell(*reading.remarks, *(f"{name}: {hazards.summary(instance, costs, effect)}." for name, costs in added))
    return changed


def _scenario(instance: Instance, name: str | None, option: str) -> int | None:
    if name is not None and name not in instance.scenarios:
        raise ChoquetError(f"{option}: there is no scenario '{name}'. Use one of {some(instance.scenarios, 30)}.")
    return None if name is None else instance.scenarios.index(name)


def _write(instance: Instance, path: Path) -> int:
    instance_json.write(instance, path)
    _tell(f"Wrote {path}: {_size(instance)}.")
    return DONE


def _export(given: argparse.Namespace) -> int:
    opened, written = _open(given.file), [given.output]
    if given.output.suffix.casefold()[1:] in geodata.KINDS:
        geodata.write(given.output, _layers(opened, given.what, given.output), opened.instance.credit)
    else:
        networks.write(opened.instance, given.output)
        written = networks.files_for(opened.instance, given.output)
    _tell(f"Wrote {', '.join(map(str, written))}.")
    return DONE


def _layers(opened: instance_json.Opened, what: str | None, path: Path) -> dict[str, Any]:
    instance, solution = opened.instance, opened.solution
    everything = geodata.PARTS if solution and solution.arcs is not None else ("network",)
    parts = [what] if what else everything if path.suffix.casefold() == ".gpkg" else ["route"]
    layers: dict[str, Any] = {"route": geodata.route(instance, solution)} if parts[0] != "network" else {}
    if "alternatives" in parts and solution:
        from choquet_gui.core.analysis import alternatives

        found = alternatives.beside(instance, solution, alternatives.Limited())
        layers["alternatives"] = geodata.alternatives(instance, [Route.robust(instance, solution), *found])
    layers["network"] = geodata.network(instance)
    return {part: layers[part] for part in parts}


def _generate(given: argparse.Namespace) -> int:
    more = {name: getattr(given, name) for name in ("scenarios", "seed", "capacity", "exponent", "density")}
    size = generators.USUAL_SIZES[given.kind] if given.size is None else given.size
    return _write(generators.generate(given.kind, size, **more), given.output)


def _render(given: argparse.Namespace) -> int:
    opened = _open(given.file)
    instance, solution = layout.placed(opened.instance), opened.solution
    scenario = _scenario(instance, given.scenario, "--scenario")
    if solution is None and not given.no_solve and not any(one.blocks for one in validation.quick_findings(instance)):
        solution = _search(given.file, instance, Options(time_limit=10))
    from choquet_gui.widgets.map import headless

    headless.render(instance, solution, given.output, given.size, scenario, given.colour)
    return DONE


if __name__ == "__main__":
    sys.exit(main())
