"""Choquet Explorer: robust paths when costs depend on scenarios of unknown probability.

The public Python interface is :mod:`choquet_gui.core`.
"""

__version__ = "3.0.0"
__all__ = ["__version__"]
