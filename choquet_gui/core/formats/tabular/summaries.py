"""Columns that a spreadsheet has worked out from the scenarios beside them, and that must not count as one more."""

import re
from collections.abc import Callable, Sequence

import numpy as np

from choquet_gui.core.formats.tabular.conventions import has_word
from choquet_gui.core.model.values import Floats

_KINDS: dict[str, tuple[str, Callable[..., Floats]]] = {
    "total": ("totals?|sum", np.sum),
    "mean": ("mean|avg|average", np.mean),
    "median": ("median", np.median),
    "least": ("min|minimum", np.min),
    "greatest": ("max|maximum", np.max),
}
_SAMPLED = 500


def _named(name: str) -> str | None:
    """After another word, "min" is minutes."""
    name = re.sub(r"(?i)(?<=.)[\W_]*min\W*$", "", name)
    return next((kind for kind, (words, _) in _KINDS.items() if has_word(name, words)), None)


def _agree(written: Floats, exact: Floats) -> bool:
    """As far as the first was rounded."""
    decimals = next((count for count in range(6) if (written.round(count) == written).all()), 6)
    return bool(exact.any()) and np.allclose(written, exact, rtol=1e-6, atol=0.51 * 10.0**-decimals)


def among(names: Sequence[str], figures: Callable[[str], Floats]) -> dict[str, str]:
    """The kind of each column that is named as a summary of the others, and holds just that."""
    named = {name: kind for name in names if (kind := _named(name))}
    if not named or len(names) - len(named) < 2:
        return {}
    parts = np.column_stack([figures(name)[:_SAMPLED] for name in names if name not in named])
    rows = np.isfinite(parts).all(axis=1)
    return {
        name: kind
        for name, kind in named.items()
        if (kind == "total" or parts.shape[1] > 2)
        and _agree(figures(name)[:_SAMPLED][rows], _KINDS[kind][1](parts[rows], axis=1))
    }
