"""The verdicts on an instance. The window and ``choquet check`` both show these."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.model import closures, events, probabilities, values
from choquet_gui.core.model.capacity import Capacity, Violations
from choquet_gui.core.model.capacity_table import Table
from choquet_gui.core.model.disutility import Disutility
from choquet_gui.core.model.instance import Instance

TITLES = {
    "start": "No start",
    "goal": "No goal",
    "unreachable": "No way to a goal",
    "cut": "Closures cut the way",
    "blank": "Blank capacity cells",
    "parameters": "Beliefs do not add up",
    "monotone": "Beliefs not monotone",
    "concave": "Beliefs not concave",
    "convex": "Disutility not convex",
}
"""Each kind of finding in a few words."""


@dataclass(frozen=True)
class Finding:
    """One problem. If it ``blocks``, nothing can be solved; ``events`` are the capacity's cells at fault."""

    kind: str
    message: str
    blocks: bool = True
    events: tuple[int, ...] = ()


def capacity_findings(capacity: Capacity, scenarios: Sequence[str]) -> list[Finding]:
    found = []
    defect = capacity.defect(scenarios)
    if defect and not isinstance(capacity, Table):
        return [Finding("parameters", defect)]
    if defect and isinstance(capacity, Table):
        found.append(Finding("blank", defect, events=tuple(capacity.blanks()[:1])))

    def v(*chosen: int) -> str:
        """v of some events, added up, with its value. v(∅) is left out."""
        chosen = tuple(filter(None, chosen)) or (0,)
        terms = " + ".join(f"v({events.show(event, scenarios)})" for event in chosen)
        figures = " + ".join(values.show(figure, 10) for figure in values.tidy_all([*map(capacity.of, chosen)]))
        return f"{terms} = {figures}" + (f" = {sum(map(capacity.of, chosen)):.10g}" if len(chosen) > 1 else "")

    def said(event: int) -> str:
        return events.in_words(event, scenarios)

    for small, large in capacity.monotonicity_violations.worst:
        plain = f"{said(small)} is rated above {said(large)}, which includes it"
        message = f"{plain}, so the capacity is not monotone: {v(small)} is above {v(large)}."
        found.append(Finding("monotone", message, events=(small, large)))
    found += _rest(capacity.monotonicity_violations, "monotone", blocks=True)
    for a, b in capacity.concavity_violations.worst:
        plain = f"{said(a | b)} together is rated above the two apart"
        if a & b:
            plain = f"{said(b & ~a)} adds more to {said(a)} than to {said(a & b)} alone"
        elif (a | b).bit_count() > 2:
            plain = f"{said(a | b)} together is rated above {said(a)} and the rest apart"
        message = f"{plain}, so the capacity is not concave: {v(a | b, a & b)} is above {v(a, b)}."
        found.append(Finding("concave", message, blocks=False, events=(a, b, a | b, a & b)))
    return found + _rest(capacity.concavity_violations, "concave", blocks=False)


def _rest(violations: Violations, kind: str, blocks: bool) -> list[Finding]:
    more = violations.count - len(violations.worst)
    if more <= 0 or len(violations.worst) < 10:
        return []
    return [Finding(kind, f"The capacity is not {kind} in {more:,} more places.", blocks)]


def disutility_findings(disutility: Disutility) -> list[Finding]:
    reason = disutility.concave_part()
    return [Finding("convex", f"The disutility is not convex: {reason}.", blocks=False)] if reason else []


def end_findings(instance: Instance) -> list[Finding]:
    found = []
    if instance.start is None:
        found.append(Finding("start", "There is no start. Choose the node where paths begin."))
    if not instance.goals:
        found.append(Finding("goal", "There is no goal. Choose at least one node where paths may end."))
    return found


def reach_findings(instance: Instance) -> list[Finding]:
    if instance.start is None or not instance.goals:
        return []
    if not closures.passable(instance, []):
        start = instance.network.ids[instance.start]
        message = f"No goal can be reached from '{start}'. Add arcs, or check their directions."
        return [Finding("unreachable", message, blocks=False)]
    cut = closures.find_cut(instance, instance.capacity.plausible()) if len(instance.network.closures) else None
    return [Finding("cut", cut.words(instance), blocks=False)] if cut else []


def quick_findings(instance: Instance) -> list[Finding]:
    """All findings that need no walk through the network."""
    beliefs = capacity_findings(instance.capacity, instance.scenarios) + disutility_findings(instance.disutility)
    return end_findings(instance) + beliefs


def require_unblocked(findings: Sequence[Finding]) -> None:
    for finding in findings:
        if finding.blocks:
            raise ChoquetError(finding.message)


def require_solvable(instance: Instance) -> None:
    capacity = instance.capacity
    if end_findings(instance) or capacity.defect(instance.scenarios) or capacity.monotonicity_violations.count:
        require_unblocked(quick_findings(instance))


def check(instance: Instance) -> dict[str, Any]:
    """What ``choquet check --json`` prints. A verdict or a vector that does not exist for this capacity is None."""
    capacity, scenarios = instance.capacity, instance.scenarios
    findings = quick_findings(instance) + reach_findings(instance)
    kinds = {finding.kind for finding in findings}
    complete = not kinds & {"blank", "parameters"}
    monotone, concave = (False if kind in kinds else complete or None for kind in ("monotone", "concave"))
    return {
        "monotone": monotone,
        "concave": concave,
        "convex_disutility": instance.disutility.convex,
        "shapley": probabilities.shapley(capacity).tolist() if complete else None,
        "max_entropy": probabilities.max_entropy(capacity).tolist() if monotone and concave else None,
        "findings": [
            {
                "kind": finding.kind,
                "message": finding.message,
                "blocks_solving": finding.blocks,
                "events": [[scenarios[i] for i in events.members(event)] for event in finding.events],
            }
            for finding in findings
        ],
    }
