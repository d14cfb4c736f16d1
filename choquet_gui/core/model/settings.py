"""The things that an answer assumes, by the place where each is set."""

from enum import Enum, auto


class Setting(Enum):
    LIKELIHOOD = auto()
    """How likely each scenario is: the probabilities or, where there are none, the capacity's own figures."""
    AIM = auto()
    """The choice among the aims."""
    CAUTION = auto()
    """The kind of capacity, and its parameter."""
    DISUTILITY = auto()
    MEASURE = auto()
    """Cost or regret, and the scales."""
    SCENARIOS = auto()
    """Which scenarios there are."""
    COSTS = auto()
    """The arcs' costs."""
    UNIT = auto()
    CLOSURE_DELAY = auto()
    HELD_OUT = auto()
    TURNS = auto()
    """The banned turns, and the rule on U-turns."""
    SIGHT = auto()
    """What the traveller sees on the way."""
    FAILED_TRIP = auto()
    """What it costs to give up."""
