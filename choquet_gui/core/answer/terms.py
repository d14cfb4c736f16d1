"""Which figure of a route the aim is about."""

from enum import Enum, auto

import numpy as np
from numpy.typing import NDArray

from choquet_gui.core.analysis import routes
from choquet_gui.core.model import chances, scenarios
from choquet_gui.core.model.capacity import Capacity
from choquet_gui.core.model.capacity_kinds import WorstCase
from choquet_gui.core.model.capacity_odds import Contamination, Cvar, Distortion, Probabilistic, Quantile
from choquet_gui.core.model.disutility import Disutility, Exponential, Power
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.values import Floats, real


class Terms(Enum):
    """Under ``MEAN``, ``PERCENTILE``, ``TAIL``, ``WORST`` and ``REGRET`` the certainty equivalent is that figure."""

    SURE = auto()
    """There is one scenario."""
    CRITERIA = auto()
    """The scenarios have scales, so they are different measures and no kinds of day."""
    MEAN = auto()
    PERCENTILE = auto()
    TAIL = auto()
    WORST = auto()
    REGRET = auto()
    USUAL_AND_BAD = auto()
    """No single everyday figure: cautious beliefs, or those of one's own."""


def terms_of(instance: Instance) -> Terms:
    capacity = instance.capacity
    if len(instance.scenarios) == 1:
        return Terms.SURE
    if instance.measure.scales:
        return Terms.CRITERIA
    if instance.measure.kind == "regret":
        return Terms.REGRET if isinstance(capacity, WorstCase) else Terms.USUAL_AND_BAD
    if isinstance(capacity, WorstCase):
        return Terms.WORST
    if isinstance(capacity, Quantile):
        return Terms.PERCENTILE
    if is_linear(instance.disutility) and is_additive(capacity):
        return Terms.MEAN
    if is_linear(instance.disutility) and isinstance(capacity, Cvar):
        return Terms.TAIL
    return Terms.USUAL_AND_BAD


def is_linear(w: Disutility) -> bool:
    if isinstance(w, Power):
        return real(w.exponent) == 1
    return isinstance(w, Exponential) and real(w.rate) == 0


def is_additive(capacity: Capacity) -> bool:
    """Whether it is of a kind that has probabilities, and adds nothing to them."""
    if isinstance(capacity, Distortion):
        return real(capacity.exponent) == 1
    if isinstance(capacity, Cvar):
        return real(capacity.tail) == 1
    return isinstance(capacity, Contamination) and real(capacity.epsilon) == 0


def is_many(instance: Instance) -> bool:
    """Whether the scenarios are a sample of days, which are summed up and not named one by one."""
    return len(instance.scenarios) > scenarios.FEW and not instance.measure.scales


def likelihoods(instance: Instance) -> Floats:
    """The probabilities where there are some. Otherwise the Shapley values or, for a sample of days, equal shares."""
    capacity = instance.capacity
    if is_many(instance) and not isinstance(capacity, Probabilistic):
        return np.full(capacity.size, 1 / capacity.size)
    return routes.neutral_probabilities(capacity)


def possible(instance: Instance) -> NDArray[np.bool_]:
    """The scenarios that the beliefs do not rule out."""
    return (likelihoods(instance) > 0) | instance.capacity.plausible()


def usual_scenario(instance: Instance) -> int:
    """The likeliest and, of several, the first. A hazard that may well be rare is not taken for the usual day."""
    shares = np.where(chances.may_be_rare(instance), 0, likelihoods(instance))
    return int(np.argmax(shares >= shares.max() - 1e-9))


def worst_scenario(instance: Instance, costs: Floats) -> int:
    """The possible scenario in which these costs are worst, each on its own scale."""
    scaled = costs / instance.measure.divisors(len(costs))
    return int(np.where(possible(instance), scaled, -1).argmax())
