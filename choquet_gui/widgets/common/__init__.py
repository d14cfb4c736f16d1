"""What all views are built from. Nothing here knows of the open document.

A view is made of ``controls``, ``tables`` and ``plots``, put together with ``layouts`` and ``folding``, and coloured by
``theme``. ``observing`` refreshes it when what it shows has changed. It asks questions through ``dialogs``, hands slow
work to ``workers``, and is saved as a picture by ``figures``.
"""
