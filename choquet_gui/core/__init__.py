"""The public Python interface, without Qt. Only the names in ``__all__`` are kept stable; see docs/python.md."""

import importlib
from typing import TYPE_CHECKING, Any

from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.formats.instance_json import load, save
from choquet_gui.core.generators import generate
from choquet_gui.core.model.capacity import Capacity
from choquet_gui.core.model.disutility import Disutility
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.solution import Solution
from choquet_gui.core.model.validation import check
from choquet_gui.core.plans.result import Plan

if TYPE_CHECKING:
    from choquet_gui.core.learning.interview import Interview
    from choquet_gui.core.plans.search import plan
    from choquet_gui.core.search.implicit import solve_implicit
    from choquet_gui.core.search.solver import solve, warm_up
    from choquet_gui.core.trips.running import solve_many

__all__ = [
    "Capacity",
    "ChoquetError",
    "Disutility",
    "Instance",
    "Interview",
    "Plan",
    "Solution",
    "check",
    "generate",
    "load",
    "plan",
    "save",
    "solve",
    "solve_implicit",
    "solve_many",
    "warm_up",
]

# These import the searches, which the window must not wait for.
_LAZY = {
    "solve": "search.solver",
    "warm_up": "search.solver",
    "solve_implicit": "search.implicit",
    "plan": "plans.search",
    "Interview": "learning.interview",
    "solve_many": "trips.running",
}


def __getattr__(name: str) -> Any:
    if name not in _LAZY:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f"{__name__}.{_LAZY[name]}"), name)
