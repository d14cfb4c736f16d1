"""One sentence about the person: what they would give on an ordinary day to save on a bad one."""

import itertools
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from choquet_gui.core.analysis.distributions import Distribution
from choquet_gui.core.answer import phrases, terms
from choquet_gui.core.learning import chances
from choquet_gui.core.learning.rivals import Rivals
from choquet_gui.core.model import precision
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.values import Floats

Valuing = Callable[[Floats], Floats]
"""Gives the person's ψ for each row of costs."""

_MOST_COMPARED = 30
"""The sentence is about one of the routes that come closest to the best."""
_LEAST_GAP = 0.001
"""Costs that differ by a smaller share are not worth a sentence."""


class _Gap(NamedTuple):
    """By how much one route is dearer than another, and a clause such as "in a flood"."""

    amount: float
    when: str


class _Trade(NamedTuple):
    """Paying a ``price`` on ordinary days for a ``saving`` on bad ones, and whether the person does so.

    It is plain if it is about the usual scenario or, among many, about the mean and the worst day.
    """

    price: _Gap
    saving: _Gap
    accepted: bool
    is_plain: bool = True


def trade_off(instance: Instance, rivals: Rivals, best: int, values: Valuing) -> str:
    """What the person pays for safety or, if they pay nothing, what they turn down. It may be empty."""
    nearest = np.argsort(values(rivals.costs), kind="stable")[: _MOST_COMPARED + 1].tolist()
    others = [rival for rival in nearest if rival != best]
    if terms.is_many(instance):
        trades = list(_trades_over_days(instance, rivals, best, others))
    else:
        trades = list(_trades_between_scenarios(instance, rivals, best, others, values))
    if not trades:
        return ""
    trade = max(trades, key=_how_telling)
    price = precision.say(trade.price.amount, instance.outcome_unit)
    saving = precision.say(trade.saving.amount, instance.outcome_unit)
    would = "would" if trade.accepted else "would not"
    return f"You {would} give {price} {trade.price.when} to save {saving} {trade.saving.when}."


def _how_telling(trade: _Trade) -> tuple[bool, bool, float]:
    """The dearest bargain that is accepted tells most, and of those refused, the cheapest."""
    rate = trade.price.amount / trade.saving.amount
    return trade.is_plain, trade.accepted, rate if trade.accepted else -rate


def _gap(smaller: float, larger: float, when: str) -> _Gap:
    amount = larger - smaller
    return _Gap(amount if amount > _LEAST_GAP * larger else 0, when)


def _trades_over_days(instance: Instance, rivals: Rivals, best: int, others: list[int]) -> Iterator[_Trade]:
    """An ordinary day against a bad one, for each route that beats the best one on either and loses on the other."""
    spreads = {route: Distribution.of(instance, rivals.paths[route]) for route in (best, *others)}
    for rival in others:
        for safer, quicker in ((best, rival), (rival, best)):
            safe, quick = spreads[safer], spreads[quicker]
            prices = [
                _gap(quick.mean, safe.mean, "on average"),
                _gap(quick.quantile(0.5), safe.quantile(0.5), "on a typical day"),
            ]
            savings = [
                _gap(safe.quantile(1), quick.quantile(1), "on the worst day"),
                _gap(safe.quantile(0.95), quick.quantile(0.95), "on a bad day"),
            ]
            for price, saving in itertools.product(prices, savings):
                if price.amount and saving.amount:
                    is_plainest = price is prices[0] and saving is savings[0]
                    yield _Trade(price, saving, accepted=safer == best, is_plain=is_plainest)


def _trades_between_scenarios(
    instance: Instance, rivals: Rivals, best: int, others: list[int], values: Valuing
) -> Iterator[_Trade]:
    """For each route, a scenario in which it beats the best one against another in which it loses.

    The routes differ in other scenarios too, so a trade counts only if the person would also make it by itself.
    """
    usual = _usual_scenario(instance)
    ours = rivals.costs[best]
    for rival in others:
        theirs = rivals.costs[rival]
        excess = np.zeros(len(ours))
        excess[rivals.possible] = ours[rivals.possible] - theirs[rivals.possible]
        excess /= instance.measure.divisors(len(ours))
        lost = usual if excess[usual] > 0 else int(excess.argmax())
        won = usual if excess[usual] < 0 else int(excess.argmin())
        if not excess[won] < 0 < excess[lost]:
            continue
        loss = _gap(theirs[lost], ours[lost], phrases.when(instance, lost))
        win = _gap(ours[won], theirs[won], phrases.when(instance, won))
        untraded = ours.copy()
        untraded[[lost, won]] = theirs[[lost, won]]
        with_trade, without_trade = values(np.array([ours, untraded]))
        if not (loss.amount and win.amount and with_trade < without_trade):
            continue
        if won == usual:
            yield _Trade(price=win, saving=loss, accepted=False)
        else:
            yield _Trade(price=loss, saving=win, accepted=True, is_plain=lost == usual)


def _usual_scenario(instance: Instance) -> int:
    """The likeliest by the document's chances, or else the first, which an import makes the ordinary day."""
    return terms.usual_scenario(instance) if chances.given_in(instance.capacity, instance.scenarios) else 0
