"""The largest input accepted. docs/formats.md lists the same figures."""

from choquet_gui.core.errors import ChoquetError

FILE_BYTES = 2**31
RASTER_CELLS = 1_000_000_000
"""Of one raster, the cells that are decoded: those of the blocks that the roads touch."""
RASTER_BLOCK_BYTES = 2**27
ASCII_GRID_CELLS = 200_000_000
NESTING = 32
NODES = 10_000_000
ARCS = 20_000_000
COSTS = 200_000_000
SCENARIOS = 10_000
SCENARIOS_IN_VERSION_1 = 256
TABLE_SCENARIOS = 16
# Up to here an interview considers every concave capacity. Each further scenario would double its parameters.
INTERVIEW_SCENARIOS = 6
# Far above any real figure, and low enough that sums and squares of such numbers stay finite.
MAGNITUDE = 1e100


def check_size(nodes: int = 0, arcs: int = 0, scenarios: int = 0) -> None:
    """Refuse a network that is past a limit."""
    for count, limit, what in (
        (nodes, NODES, "nodes"),
        (arcs, ARCS, "arcs"),
        (scenarios, SCENARIOS, "scenarios"),
        (arcs * scenarios, COSTS, "costs (arcs times scenarios)"),
    ):
        if count > limit:
            raise ChoquetError(f"{count:,} {what} are more than the limit of {limit:,}. Use a smaller network.")
