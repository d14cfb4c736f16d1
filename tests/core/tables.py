"""What the tests of imported tables share."""

import contextlib
import io
from typing import NamedTuple

from choquet_gui import cli, core
from tests.support import FAULTS

TABLES = FAULTS / "tables"


class Imported(NamedTuple):
    status: int
    messages: str
    instance: core.Instance | None


def run_import(folder, path, start, goal, *flags):
    """Run ``choquet import``, with its output in a folder."""
    output = folder / "imported.json"
    arguments = ["import", str(path), "--start", start, "--goal", goal, "-o", str(output), *flags]
    with contextlib.redirect_stderr(io.StringIO()) as messages:
        status = cli.main(arguments)
    return Imported(status, messages.getvalue(), core.load(output) if status == 0 else None)
