"""Learning a capacity from choices between routes.

``interview`` is the public face of two methods. Both choose among the ``rivals``, which are the routes that could be
the best, and both put ``questions``.

``trusting`` takes every reply for the truth:

1. ``families`` writes a set of concave capacities in parameters θ, so that the ψ of a route is linear in θ.
2. A reply to "which of these two routes?" is then a linear constraint, and ``polytope`` holds the θ that remain.
3. ``minimax`` finds the rival with the least worst regret over the polytope, and the rival to ask about next.

``forgiving`` allows for slips:

1. ``priors`` draws a sample of people who could be answering. They share the ``chances`` that the document gives.
2. ``posterior`` weighs each person by how likely they were to give the replies.
3. ``pairs`` finds the two routes whose comparison tells most.

``trades`` describes the person in words. ``persuasion`` asks the reverse: which capacity, nearest to the present
one, makes a given route the best?
"""
