"""Setting up a search, and watching it.

``panel`` holds the options, and offers the ``race`` of all algorithms. After a search, ``search_view`` shows the step
that the playback is at: it holds the ``timeline``, the tables of ``labels``, the ``tree`` and the ``plots``.
"""
