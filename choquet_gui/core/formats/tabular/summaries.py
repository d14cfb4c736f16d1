"""Columns and rows that a spreadsheet has worked out from the others, and that must not count as one more."""

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from choquet_gui.core.formats.tabular.conventions import has_word
from choquet_gui.core.model.values import Floats


class _Statistic(NamedTuple):
    """``words`` matches a word of its column's name. It is only believed of ``fewest_parts`` columns or more."""

    name: str
    words: str
    compute: Callable[..., Floats]
    fewest_parts: int


_STATISTICS = (
    _Statistic("total", "totals?|sum", np.sum, fewest_parts=2),
    _Statistic("mean", "mean|avg|average", np.mean, fewest_parts=3),
    _Statistic("median", "median", np.median, fewest_parts=3),
    _Statistic("least", "min|minimum", np.min, fewest_parts=3),
    _Statistic("greatest", "max|maximum", np.max, fewest_parts=3),
)
_ROWS_CHECKED = 500
_MOST_DECIMALS = 6


def among(names: Sequence[str], numbers: Callable[[str], Floats]) -> dict[str, str]:
    """The columns that are named as a summary of the others and hold just that, each with its statistic's name."""
    suspects = {name: statistic for name in names if (statistic := _statistic_named(name))}
    others = [name for name in names if name not in suspects]
    if not suspects or len(others) < 2:
        return {}
    parts = np.column_stack([numbers(name)[:_ROWS_CHECKED] for name in others])
    finite = np.isfinite(parts).all(axis=1)
    summaries = {}
    for name, statistic in suspects.items():
        if len(others) < statistic.fewest_parts:
            continue
        written = numbers(name)[:_ROWS_CHECKED][finite]
        if _agree(written, exact=statistic.compute(parts[finite], axis=1)):
            summaries[name] = statistic.name
    return summaries


def of_rows(written: Floats, rows: Floats) -> list[str]:
    """The names of the statistics of some rows that another row holds. A spreadsheet passes over "closed"."""
    is_figure = np.isfinite(rows)
    if len(rows) < 2 or not np.isfinite(written).all() or not is_figure.any(axis=0).all():
        return []
    columns = [column[figures] for column, figures in zip(rows.T, is_figure.T, strict=True)]
    return [
        statistic.name
        for statistic in _STATISTICS
        if _agree(written, exact=np.array([statistic.compute(column) for column in columns]))
    ]


def labelled(cell: str) -> str | None:
    """The name of the statistic, if a cell says nothing else, as "Grand total:" does."""
    for statistic in _STATISTICS:
        if re.fullmatch(rf"(?i)(grand |overall )?({statistic.words})\W*", cell):
            return statistic.name
    return None


def _statistic_named(name: str) -> _Statistic | None:
    # After another word, "min" is minutes.
    name = re.sub(r"(?i)(?<=.)[\W_]*min\W*$", "", name)
    return next((statistic for statistic in _STATISTICS if has_word(name, statistic.words)), None)


def _agree(written: Floats, exact: Floats) -> bool:
    """Whether the written figures are the exact ones, as far as they were rounded. All zeros prove nothing."""
    if not exact.any():
        return False
    decimals = 0
    while decimals < _MOST_DECIMALS and (written.round(decimals) != written).any():
        decimals += 1
    return np.allclose(written, exact, rtol=1e-6, atol=0.51 * 10.0**-decimals)
