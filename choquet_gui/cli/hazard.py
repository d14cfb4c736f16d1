"""``choquet hazard``."""

import argparse
from dataclasses import replace
from pathlib import Path

from choquet_gui.cli import adjusting, documents, options
from choquet_gui.cli.console import Status
from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.formats.reading import ImportOptions, Reading
from choquet_gui.core.model import hazards, values
from choquet_gui.core.model.instance import Instance


def add_arguments(command: argparse.ArgumentParser) -> None:
    options.add_file(command)
    options.add_output(command, "OUT.json")
    add = command.add_argument
    add_effect = command.add_mutually_exclusive_group().add_argument
    add("layers", type=Path, nargs="+", metavar="LAYER", help="each gives a scenario")
    add("--name", dest="names", action="append", metavar="NAME", help="one for each layer (default: the file's)")
    add("--base", metavar="SCENARIO", help="the scenario to start from (default: the first)")
    add(
        "--above",
        type=options.checked(lambda text: values.number(text, "it")),
        default=0,
        metavar="VALUE",
        help="a cell counts if it is above this (default: 0)",
    )
    add_effect("--close", dest="effect", action="store_const", const="close", help="close the roads")
    add_effect("--factor", type=options.amount, metavar="F", help="multiply their costs")
    add_effect(
        "--flood",
        dest="effect",
        action="store_const",
        const="flood",
        help="slow them by the depth in metres, and close them from 0.3",
    )
    add("--spare-bridges", action="store_true", help="leave bridges as they are")
    add("--field", metavar="NAME", help="the attribute that holds the areas' values")
    add("--unit", choices=("s", "min", "h"), help="the costs' unit, if the file does not say")
    options.add_layer(command)


def run(given: argparse.Namespace) -> Status:
    instance = documents.open_file(given.file).instance
    names = given.names or [path.stem for path in given.layers]
    if len(set(names)) != len(given.layers):
        raise ChoquetError(f"--name: give each of the {len(given.layers)} layers a name of its own.")
    layers = dict(zip(names, given.layers, strict=True))
    effect = _effect(instance, given)
    reading = Reading(ImportOptions(sheet=given.sheet, crs=given.crs))
    instance = replace(instance, unit=given.unit or instance.unit)
    documents.write(adjusting.with_hazards(instance, layers, effect, reading, given.field), given.output)
    return Status.DONE


def _effect(instance: Instance, given: argparse.Namespace) -> hazards.Effect:
    base = documents.named_scenario(instance, given.base, "--base") or 0
    effect = hazards.Effect(given.effect, above=given.above, base=base, spare_bridges=given.spare_bridges)
    if given.factor is None:
        return effect
    return replace(effect, kind="factor", factor=given.factor)
