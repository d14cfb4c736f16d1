"""Colouring arcs by their costs."""

import numpy as np
from numpy.typing import NDArray
from PySide6.QtGui import QColor

from choquet_gui.core.model import units
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.names import scenario_titles
from choquet_gui.core.model.network import mean_costs
from choquet_gui.core.model.values import Floats
from choquet_gui.widgets.common.theme import Theme
from choquet_gui.widgets.state.workspace import Display

_SHADES = 9
"""Each shade is drawn as one batch."""


def shades_of(shares: Floats) -> NDArray[np.int8]:
    """For each place on the colour bar, from 0 to 1, the index of its colour in :func:`colours`."""
    return (shares * (_SHADES - 1)).round().astype(np.int8)


def colours(theme: Theme) -> list[QColor]:
    """The colour of each shade, from cheap to dear."""
    return [theme.ramp(shade / (_SHADES - 1)) for shade in range(_SHADES)]


class Shading:
    """Each arc's ``shade``, on a scale from ``low`` to ``high``.

    In a large network the dearest fiftieth is left off the scale, so that outliers do not flatten it.
    """

    def __init__(self, instance: Instance, display: Display) -> None:
        amounts, self.title = _amounts(instance, display)
        finite = amounts[amounts < np.inf]
        self.low = float(finite.min()) if len(finite) else 0.0
        greatest = float(finite.max()) if len(finite) else 0.0
        above_low = finite[finite > self.low]
        self.high = float(np.quantile(above_low, 0.98)) if len(above_low) > 200 else greatest
        self.capped = self.high < greatest
        span = (self.high - self.low) or 1
        self.shade = shades_of(((amounts - self.low) / span).clip(0, 1))

    def caption(self, unit: str) -> str:
        """The colour bar's entry in the legend."""
        scale = f"{units.show(self.low, unit, 3)} to {units.show(self.high, unit, 3)}"
        if self.capped:
            scale += " and over"
        return f"{scale}: {self.title}"


def _amounts(instance: Instance, display: Display) -> tuple[Floats, str]:
    """The figure by which each arc is coloured, and what that figure is called."""
    costs = instance.network.costs
    if display.colouring == "spread":
        # The clip keeps an arc that is always closed from giving ∞ − ∞.
        return costs.max(axis=1) - costs.min(axis=1).clip(0, 1e300), "dearest − cheapest scenario"
    if display.scenario is None:
        return mean_costs(costs), "mean cost"
    return costs[:, display.scenario], f"cost in {scenario_titles(instance)[display.scenario]}"
