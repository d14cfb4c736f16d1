"""What the views observe. A ``Workspace`` holds one of each part, and connects them.

An edit changes the ``document``. ``solving`` searches a snapshot of it on a worker and keeps the result. From that
result, ``playback`` replays the trace, ``comparison`` finds other routes, and ``answering`` composes the answer.
``interviewing`` and ``trips`` run searches of their own on the same document. Each part signals when it has changed.
"""
