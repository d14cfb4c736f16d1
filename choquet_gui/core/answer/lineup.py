"""The routes that are compared, each path once, under a name and with what it is best at."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from choquet_gui.core.analysis.routes import Route
from choquet_gui.core.answer import naming, phrases
from choquet_gui.core.model.instance import Instance

THIS_ROUTE = "This route"
_ORDINALS = {2: "2nd", 3: "3rd"}


class Entrant(NamedTuple):
    """``route`` bears the name that it is shown under. ``merits`` are such as "best when dry"."""

    route: Route
    merits: list[str]

    @property
    def merits_text(self) -> str:
        """With "best" said once."""
        best = [merit.removeprefix("best ") for merit in self.merits if merit.startswith("best ")]
        others = [merit for merit in self.merits if not merit.startswith("best ")]
        return "; ".join([f"best {', '.join(best)}", *others] if best else others)


def lineup(instance: Instance, routes: Sequence[Route]) -> list[Entrant]:
    """``routes`` begins with the best. The answer's rival, if it is among them, keeps its name."""
    names = {tuple(route.arcs): route.name for route in routes if route.kind == "rival"}
    names[tuple(routes[0].arcs)] = THIS_ROUTE
    entrants: dict[tuple[int, ...], Entrant] = {}
    for route in routes:
        path = tuple(route.arcs)
        if path not in names:
            names[path] = naming.beside(instance, route.arcs, routes[0].arcs, set(names.values()))
        merits = entrants.setdefault(path, Entrant(replace(route, name=names[path]), [])).merits
        merit = _merit(instance, route) if route.proved else f"{_merit(instance, route)} (unproved)"
        if merit not in merits:
            merits.append(merit)
    return list(entrants.values())


def _merit(instance: Instance, route: Route) -> str:
    match route.kind:
        case "robust":
            return "best by your aim"
        case "min-max":
            return "best at worst"
        case "scenario" | "rival" if route.about is not None:
            return f"best {phrases.when(instance, route.about)}"
        case "expected" | "rival":
            return "best on average"
        case "next" if route.about is not None:
            return f"{_ORDINALS.get(route.about, f'{route.about}th')} by your aim"
        case "aim":
            return f"best for “{route.name}”"
        case "sweep":
            return "wins in the sweep"
    return route.name[:1].lower() + route.name[1:]
