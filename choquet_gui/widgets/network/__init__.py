"""The panels that show and edit the network.

The left panel has, from the top, the list of ``scenarios``, the ``problems`` and the ``selection``. Above a street map
are its ``ends``, which are typed in the ``finder``'s field. ``arc_table`` is the Arcs tab.
"""
