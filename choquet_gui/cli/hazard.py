"""``choquet hazard``."""

import argparse
from dataclasses import fields, replace
from pathlib import Path

from choquet_gui.cli import adjusting, documents, options
from choquet_gui.cli.console import Status, tell
from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.formats import hazard_layers
from choquet_gui.core.formats.hazard_reading import HazardOptions, HazardReading, read_condition
from choquet_gui.core.formats.reading import ImportOptions
from choquet_gui.core.model import chances, depths, hazards, values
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
        help="a cell counts if it is above this, in the layer's own unit (default: 0)",
    )
    add_effect("--close", dest="effect", action="store_const", const="close", help="close the roads")
    add_effect("--factor", type=options.amount, metavar="F", help="multiply their costs")
    add_effect(
        "--flood",
        dest="effect",
        action="store_const",
        const="flood",
        help="slow them by the depth, and close them from 0.3 m",
    )
    add("--spare-bridges", action="store_true", help="leave bridges as they are")
    add("--spare-tunnels", action="store_true", help="leave tunnels as they are")
    add(
        "--chance",
        dest="chances",
        action="append",
        default=[],
        metavar="P|LOW..HIGH",
        help='the share of trips that meet it, such as 0.01, 1..5%%, "1 in 500" or unknown; one for each layer',
    )
    add("--unit", choices=("s", "min", "h"), help="the costs' unit, if the file does not say")
    _add_reading_arguments(command)


def _add_reading_arguments(command: argparse.ArgumentParser) -> None:
    """An argument for each field of HazardOptions, under its name."""
    add = command.add_argument
    add("--field", metavar="NAME", help="the attribute that holds the areas' values")
    add("--depth-unit", choices=depths.UNITS, help="the unit of the layer's values (default: as it says, or m)")
    add("--band", metavar="N|NAME|all", help="a raster's band, counted from 1; all gives a scenario for each")
    add("--nodata", action="append", default=[], type=float, metavar="V", help="a value for no data; may be repeated")
    add(
        "--where",
        action="append",
        default=[],
        type=options.checked(read_condition),
        metavar="FIELD=VALUE",
        help="only the areas or ways with this value or, with !=, any other; may be repeated",
    )
    add("--mosaic", action="store_true", help="make one scenario of all the layers")
    options.add_layer(command)


def run(given: argparse.Namespace) -> Status:
    instance = documents.open_file(given.file).instance
    instance = replace(instance, unit=given.unit or instance.unit)
    effect = _effect(instance, given)
    expected = [chances.read(text, "--chance") for text in given.chances]
    asked = HazardOptions(**{field.name: getattr(given, field.name) for field in fields(HazardOptions)})
    reading = HazardReading(ImportOptions(sheet=given.sheet, crs=given.crs), hazard=asked)
    exposures = hazard_layers.read(given.layers, instance, reading)
    tell(*reading.remarks, *_nothing_to_spare(instance, effect))
    names = given.names or [exposure.title for exposure in exposures]
    titles = values.some([exposure.title for exposure in exposures])
    if len(set(names)) != len(exposures) or len(names) != len(exposures):
        raise ChoquetError(f"--name: give each new scenario a name of its own. They are {titles}.")
    if len(expected) not in (0, len(exposures)):
        raise ChoquetError(f"--chance: give it once for each new scenario, in their order: {titles}.")
    layers = list(zip(names, exposures, strict=True))
    documents.write(adjusting.with_hazards(instance, layers, effect, expected), given.output)
    return Status.DONE


def _nothing_to_spare(instance: Instance, effect: hazards.Effect) -> list[str]:
    spared = {"bridge": effect.spare_bridges, "tunnel": effect.spare_tunnels}
    return [
        f"The network marks no arc as a {structure}, so none is spared (--spare-{structure}s)."
        for structure, is_spared in spared.items()
        if is_spared and not hazards.are(instance, structure).any()
    ]


def _effect(instance: Instance, given: argparse.Namespace) -> hazards.Effect:
    base = documents.named_scenario(instance, given.base, "--base") or 0
    effect = hazards.Effect(
        given.effect, above=given.above, base=base, spare_bridges=given.spare_bridges, spare_tunnels=given.spare_tunnels
    )
    if given.factor is None:
        return effect
    return replace(effect, kind="factor", factor=given.factor)
