"""Columns and their roles: what every imported network passes through.

A reader makes a ``source.Source``, which has a row for each arc and columns that are not yet judged. For CSV and xlsx
that reader is ``arc_tables``, which finds the table with ``sheets``. Formats that come line by line fill a ``listing``.

``assembly.assemble`` then turns any source into an instance, in this order:

1. ``roles`` takes the roles that the user gives, and ``structure`` guesses the columns of the arcs' ends.
2. ``ends`` numbers the nodes.
3. ``costs`` gives the other columns their roles, with the help of ``structure`` and ``cost_guessing``.
4. ``places`` finds the nodes' coordinates.
5. ``arcs`` makes arcs of the rows and notes the bad rows. ``long_tables`` joins the rows of an arc, if it has several.
6. ``assembly`` builds the network, with the street names and marks from ``extras``.

The names that tools give their columns are in ``conventions``. The package needs Arrow, so it is imported late.
"""
