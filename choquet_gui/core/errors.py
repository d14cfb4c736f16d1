"""The error that the package raises on purpose."""


class ChoquetError(ValueError):
    """Bad input or an impossible request. The message names the place, the cause and the way out."""
