"""Which two routes to ask about next, when replies may be wrong."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from choquet_gui.core.learning.posterior import Posterior, leads
from choquet_gui.core.learning.products import dot
from choquet_gui.core.learning.questions import Question
from choquet_gui.core.learning.rivals import Rivals
from choquet_gui.core.model.replies import Reply
from choquet_gui.core.model.values import Floats, Ints

_MOST_WINNERS = 12
_MOST_CANDIDATES = 16
"""Every pair of candidates is judged. They are the routes that most often win, and then those that lose least."""
_MOST_ASKINGS = 3
"""For one pair. The third settles two replies that contradict each other."""
_REPEAT = 0.6
_REPEAT_AT_ONCE = 0.2
"""What is left of a question's worth when it is asked again. People tend to repeat themselves, slips and all."""
_LEAST_WORTH = 1e-3
"""A question that tells less is not worth a person's time."""


class Sample(NamedTuple):
    """Likely people: their habits of erring, and their ψ and their loss, with a row for each rival."""

    habits: Ints
    values: Floats
    losses: Floats


def next_question(rivals: Rivals, sample: Sample, posterior: Posterior, replies: Sequence[Reply]) -> Question | None:
    """The question of greatest worth, or None if none is worth asking."""
    candidates = _candidates(sample)
    if len(candidates) < 2:
        return None
    firsts, seconds = (candidates[positions] for positions in np.triu_indices(len(candidates), 1))
    # A row for each pair, and a column for each person.
    picks_first = posterior.chance_of_choosing(leads(sample.values[firsts], sample.values[seconds]), sample.habits)
    losses = sample.losses[candidates]
    # One reply often cannot change the recommendation, and so saves nothing. What it tells still counts for later.
    worths = _share_of_loss_saved(picks_first, losses) + _bits_about_the_winner(picks_first, losses)
    chosen = None
    greatest_worth = _LEAST_WORTH
    for pair in np.argsort(-worths, kind="stable").tolist():
        if worths[pair] <= greatest_worth:
            break
        question = Question.between(rivals, firsts[pair], seconds[pair])
        worth = worths[pair] * _freshness(question, replies)
        if worth > greatest_worth:
            chosen = question
            greatest_worth = worth
    return chosen and _in_fair_order(chosen, replies)


def _candidates(sample: Sample) -> Ints:
    wins = np.bincount(sample.values.argmin(axis=0), minlength=len(sample.values))
    mean_losses = sample.losses.mean(axis=1)
    by_wins = np.lexsort((mean_losses, -wins))[:_MOST_WINNERS]
    by_loss = np.argsort(mean_losses, kind="stable")[:_MOST_CANDIDATES]
    return np.array(list(dict.fromkeys([*by_wins, *by_loss]))[:_MOST_CANDIDATES])


def _share_of_loss_saved(picks_first: Floats, losses: Floats) -> Floats:
    """The expected value of information of each pair, as a share of the expected loss now."""
    expected = losses.mean(axis=1)
    if expected.min() <= 0:
        return np.zeros(len(picks_first))
    after_first = dot(picks_first, losses.T) / losses.shape[1]
    after_second = expected - after_first
    return np.asarray(1 - (after_first.min(axis=1) + after_second.min(axis=1)) / expected.min())


def _bits_about_the_winner(picks_first: Floats, losses: Floats) -> Floats:
    """The mutual information between each pair's reply and which route is the person's best."""
    winners = losses.argmin(axis=0)
    given_the_winner = np.zeros(len(picks_first))
    for route in np.unique(winners):
        wins = winners == route
        given_the_winner += wins.mean() * _entropy(picks_first[:, wins].mean(axis=1))
    return np.asarray(_entropy(picks_first.mean(axis=1)) - given_the_winner)


def _entropy(chances: Floats) -> Floats:
    chances = chances.clip(1e-12, 1 - 1e-12)
    return np.asarray(-chances * np.log2(chances) - (1 - chances) * np.log2(1 - chances))


def _freshness(question: Question, replies: Sequence[Reply]) -> float:
    """The share of its worth that a question keeps. One that was skipped or called a tie is not asked again."""
    earlier = [reply.reply for reply in replies if question.repeats(reply)]
    if not earlier:
        return 1
    if len(earlier) >= _MOST_ASKINGS or "skip" in earlier or "same" in earlier:
        return 0
    return _REPEAT_AT_ONCE if question.repeats(replies[-1]) else _REPEAT ** len(earlier)


def _in_fair_order(question: Question, replies: Sequence[Reply]) -> Question:
    """The likelier route is not always shown first, and a pair that comes again has changed sides."""
    earlier = [reply for reply in replies if question.repeats(reply)]
    if earlier:
        swaps = earlier[-1].first == tuple(question.first)
    else:
        swaps = np.random.default_rng(len(replies)).random() < 0.5
    if not swaps:
        return question
    return Question(question.second, question.first, question.second_arcs, question.first_arcs)
