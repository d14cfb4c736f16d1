"""What a problem is: network, capacity, disutility, instance and solution.

Each group of modules builds on those before it:

1. ``values`` checks single numbers and names. ``units`` and ``precision`` word them for people.
2. ``network`` holds nodes and arcs as columns. ``geometry`` and ``towns`` say where they lie.
3. ``capacity`` and its kinds weigh ``events``; ``probabilities`` derives the Shapley values and, by the paper's
   Algorithm 1, the probabilities of maximum entropy. ``disutility`` and ``measures`` say how bad a cost is.
4. ``instance`` joins these. It is read through ``instance_fields``, ``network_codec`` and ``networkx_graphs``.
5. ``edits`` are the elementary changes to an instance. ``editing``, ``scenarios``, ``delays`` and ``hazards`` turn a
   user's requests into edits. A hazard's values are judged by ``depths``, its likelihood is set by ``chances``, and
   ``hazard_remarks`` words both.
6. ``validation`` and ``closures`` say what is wrong with an instance, and ``solution`` holds a search's result.
"""

# Each kind of capacity registers itself when its module is imported.
from choquet_gui.core.model import capacity_kinds, capacity_odds, capacity_table  # noqa: F401
