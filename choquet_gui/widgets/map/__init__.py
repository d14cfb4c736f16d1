"""The map, from the network to pixels and from the pointer back to edits.

1. ``scene`` holds the network's geometry in the plane, and ``camera`` says which part of the plane is in view.
2. ``frame`` puts the two together: what is in sight, at which pixels.
3. ``showing`` chooses the ``marks`` that lie over the network: routes, and the labels of a search.
4. ``painting`` draws a frame and its marks with ``pens``. ``lettering``, ``town_names`` and ``streets`` place the text,
   in that order, in what ``space`` is left.
5. ``canvas`` is the widget that shows the picture, and ``headless`` draws it without a window.
6. ``view`` is the editor. It turns events into ``gestures``, which act on the document through ``surface``.
"""
