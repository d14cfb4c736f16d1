"""Plans: a route for each scenario, shared until something seen tells the scenarios apart. See docs/plans.md.

A *group* is the scenarios that are still possible to the traveller. A *fork* of a group is a place where what is seen
splits it, and a *branch* is a group at the place where it has just come into being.

``sight`` says what is seen, and ``terrain`` holds the moves. ``search`` takes ``planes`` below ψ, and under each finds
the ``policy`` of least expected cost, which gives a plan and a bound. If a gap is left, ``unrolling`` builds a network
whose paths are the plans that could still be better, and the search for routes solves that.

``result`` is the plan, and ``stored`` its form in a file. ``forks`` reads it as a tree, and ``second_thoughts`` asks
whether someone who thought again on the way would keep to it.
"""
