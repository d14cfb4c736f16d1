"""Learning a capacity from choices between routes.

1. ``families`` writes a set of concave capacities in parameters θ, so that the ψ of a route is linear in θ.
2. A reply to "which of these two routes?" is then a linear constraint, and ``polytope`` holds the θ that remain.
3. ``rivals`` gathers the routes that could be the best for some θ.
4. ``minimax`` finds the rival with the least worst regret over the polytope, and the rival to ask about next.
5. ``interview`` repeats steps 2 to 4 until the regret is zero.

``persuasion`` asks the reverse: which capacity, nearest to the present one, makes a given route the best?
"""
