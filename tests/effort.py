"""How hard the random tests try. Choose with ``--hypothesis-profile``: quick, the default, full or thorough."""

from hypothesis import HealthCheck, settings

_FULL_EXAMPLES = 150

settings.register_profile(
    "full",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=_FULL_EXAMPLES,
    suppress_health_check=list(HealthCheck),
)
settings.register_profile("quick", settings.get_profile("full"), max_examples=40)
settings.register_profile("thorough", settings.get_profile("full"), derandomize=False, max_examples=5000)


def is_quick():
    return settings().max_examples < _FULL_EXAMPLES


def scaled(count):
    """A number of random trials under the profile in use. ``count`` is the number under the full one."""
    return max(count * settings().max_examples // _FULL_EXAMPLES, min(count, 15))


def examples(count):
    """Decorates a property that deserves more or fewer examples than the usual 150 of the full profile."""
    return settings(max_examples=scaled(count))
