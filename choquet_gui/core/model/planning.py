"""What a plan assumes of the traveller: what they see, and what it costs them to give up."""

import math
from dataclasses import dataclass
from typing import Any

from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.model import values

SIGHTS = ("closures", "costs")


@dataclass(frozen=True)
class Planning:
    """At each node the traveller ``sees`` the closures or the costs of the arcs that leave it.

    Stopping short of a goal adds ``give_up`` to what has been spent. If that is None, it strands the traveller.
    """

    sees: str = "closures"
    give_up: float | None = None

    @classmethod
    def checked(cls, sees: object, give_up: object, prefix: str = "") -> "Planning":
        """Raises :class:`ChoquetError` for a bad value, whose place is named after the ``prefix``."""
        if not isinstance(sees, str) or sees not in SIGHTS:
            raise ChoquetError(f"{prefix}sees: {values.quote(sees)} is unknown. Use closures or costs.")
        cost = math.inf if give_up is None else values.cost(give_up, f"{prefix}give_up")
        return cls(sees, None if cost == math.inf else cost)

    @classmethod
    def from_dict(cls, spec: object) -> "Planning | None":
        """Read the assumptions in a file's ``plan``, if it has one."""
        if spec is None:
            return None
        fields = values.record(spec, "plan")
        sees = "closures" if fields.get("sees") is None else fields["sees"]
        return cls.checked(sees, fields.get("give_up"), prefix="plan.")

    def to_dict(self) -> dict[str, Any]:
        """The file's form."""
        if self.give_up is None:
            return {"sees": self.sees}
        return {"sees": self.sees, "give_up": values.plain(self.give_up)}

    @property
    def stopping_cost(self) -> float:
        """What it adds to stop short of a goal."""
        return math.inf if self.give_up is None else self.give_up
