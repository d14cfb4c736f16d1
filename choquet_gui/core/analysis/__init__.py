"""What helps to build an instance, and to understand its solution.

- Before a search: ``places`` (with ``localities``) and ``clicked`` turn a person's words and clicks into nodes and
  arcs, and ``layout`` places the nodes. ``disruptions`` makes scenarios, ``aims`` sets the usual beliefs, and
  ``repair`` makes a table concave.
- After it: ``routes`` gives a path its figures, ``distributions`` sums them up over many scenarios, and ``itinerary``
  lists its streets. ``alternatives`` and ``sweep`` search again, for routes to set beside the robust one.
- In the paper's terms: ``verdicts`` says how a search ended, ``reasons`` why its route wins, and ``narration`` what
  each step did.
"""
