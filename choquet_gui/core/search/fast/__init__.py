"""The fast exact search: tight bounds first, then labels on what is left of the graph.

Where Proposition 1 holds, ``search`` runs the stages of docs/algorithms.md:

1. Planes: tangents that lie below ψ. ``opening`` chooses the first.
2. Rounds: ``relaxation`` alternates Dijkstras with the ``linear_program`` that proposes the next plane.
3. Reduction: ``reduction`` sets aside the arcs that cannot beat the incumbent.
4. Labels: ``label_search`` runs Algorithm 2's kernel on the rest.
5. Fitting: ``fitting`` adds planes for the labels that could not be pruned, and the search goes back to stage 3.
6. Meeting in the middle, on hard instances: ``deepening`` raises a target step by step. For each target, a ``meeting``
   lists the ``halves`` of the paths that could beat it, and ``pairing`` puts them together.

Without convexity, ``shaving`` runs its own stages: ideal points, shaving and ``surcharges``. Both searches keep their
incumbent, their lower bound and their shrinking graph in ``bounds``.
"""
