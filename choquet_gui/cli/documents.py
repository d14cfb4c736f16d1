"""Opening and writing instance files, with a word on standard error."""

import sys
from pathlib import Path
from typing import TextIO

from choquet_gui.cli.console import tell
from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.formats import instance_json, networks, writing
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.values import some

_STANDARD_OUTPUT = 1


def open_file(path: Path) -> instance_json.Opened:
    try:
        opened = instance_json.read(path)
    except ChoquetError as error:
        if networks.is_instance_file(path) or not path.is_file():
            raise
        raise ChoquetError(f"{path.name} is not an instance file. Make one of it with 'choquet import'.") from error
    tell(*opened.remarks)
    return opened


def write(instance: Instance, path: Path) -> None:
    instance_json.write(instance, path)
    tell(f"Wrote {path}: {size_in_words(instance)}.")


def stream_beside(output: Path | None) -> TextIO:
    """Where to print results. A file that is going to standard output must be alone there."""
    return sys.stderr if output and writing.descriptor(output) == _STANDARD_OUTPUT else sys.stdout


def size_in_words(instance: Instance) -> str:
    network = instance.network
    return f"{network.node_count:,} nodes, {network.arc_count:,} arcs; scenarios: {some(instance.scenarios)}"


def named_scenario(instance: Instance, name: str | None, option: str) -> int | None:
    """The position of the scenario that an option names, or None if the option was not given."""
    if name is None:
        return None
    if name not in instance.scenarios:
        raise ChoquetError(f"{option}: there is no scenario '{name}'. Use one of {some(instance.scenarios, 30)}.")
    return instance.scenarios.index(name)
