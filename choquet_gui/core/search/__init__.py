"""The searches. docs/algorithms.md explains them.

``solver`` checks an instance, finds the trip's ``neighbourhood`` by ``exploring``, has ``algorithms`` run a search
there, has ``ties`` settle ties, and turns the ``outcome`` into a solution and a ``trace``. ``implicit`` does the same
for a graph that is known only by its successor function. No search sees a banned turn: it is given a *projection*,
whose paths are the lawful routes.

A search takes a ``graph``, works out ``heuristics`` on it, and poses a ``problem``. A ``runner`` then calls the kernel
``algorithm_2`` or ``algorithm_3`` on it until the search ends or meets a limit. Both kernels are built from the steps
in ``labels`` and ``scoring``. The package ``fast`` holds the fast search, which ends in Algorithm 2's kernel.

A *kernel* is an inner loop that keeps all its state in arrays and allocates nothing, which is why it adds and
copies rows with the steps in ``sums``. ``compiling`` makes kernels, and ``changeover`` decides when they begin to run
compiled.
"""
