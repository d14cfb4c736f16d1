"""Many trips on one network.

1. ``demand`` holds the trips that are asked for, and ``locating`` finds the nodes of their places.
2. ``running`` strips the instance down to the problem that all trips share, and hands the trips out in batches: to
   this process, to a pool of ``workers``, or to a Dask ``cluster``.
3. Wherever a batch arrives, ``solving`` finds each trip's robust route and the neutral route of least expected cost,
   and ``cut_off`` the scenarios that leave it no way.
4. The trips come back in order. ``results`` has their records, ``totals`` their sums, and ``rows`` their form in a
   CSV file.
"""
