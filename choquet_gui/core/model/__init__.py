"""What a problem is: network, capacity, disutility, instance and solution."""

# Each kind of capacity registers itself when its module is imported.
from choquet_gui.core.model import capacity_kinds, capacity_odds, capacity_table  # noqa: F401
