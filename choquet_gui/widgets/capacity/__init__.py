"""The Capacity tab, where beliefs are stated.

``panel`` shows either the ``interview`` or the ``workshop``. The workshop has the aim, and under it folding
``sections``: chances and caution (``forms``), the ``table`` of events with its ``verdict`` and ``repairs``, the
``disutility``, the ``measure``, and ``pictures`` of the core. Every control makes an edit of the document, and shows
its new value only when the document reports the change.
"""
