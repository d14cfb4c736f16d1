"""The errors that the package raises on purpose."""


class ChoquetError(ValueError):
    """Bad input or an impossible request. The message names the place, the cause and the way out."""


class Cancelled(Exception):
    """Raised from a progress callback to abandon work that has no partial result."""
