"""The ``choquet`` command. Results go to standard output; progress, remarks and errors to standard error.

``arguments`` lists the commands and parses the words. Each command is a module with ``add_arguments`` and ``run``. They
share ``options`` (arguments that several take), ``adjusting`` (what those do to an instance), ``documents`` (opening
and writing), ``searching``, ``printing`` and ``console``.
"""

import os
import sys
from collections.abc import Sequence

from choquet_gui.cli import arguments, console, searching
from choquet_gui.cli.console import Status, tell
from choquet_gui.core.cancelling import Cancelled
from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.search import changeover

__all__ = ["main"]


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command, by default that of ``sys.argv``, and return its exit status."""
    console.spell_out_symbols()
    given = arguments.parse(sys.argv[1:] if argv is None else argv)
    try:
        status = arguments.COMMANDS[given.command].run(given)
        if status == Status.DONE:
            searching.finish_compiling()
    except ChoquetError as error:
        tell(f"choquet: {error}")
        status = Status.BAD_INPUT
    except MemoryError:
        tell("choquet: there is not enough memory for this network. Close other programs, or use a smaller one.")
        status = Status.BAD_INPUT
    except (KeyboardInterrupt, Cancelled):
        tell("choquet: interrupted.")
        status = Status.INTERRUPTED
    except BrokenPipeError:
        # The reader has had enough, as head does. Python would complain when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        status = Status.DONE
    finally:
        changeover.stop_compiling()
    return int(status)
