"""The window. Views observe the objects in ``state`` and never each other."""
