"""The verdicts on an instance. The window and ``choquet check`` both show these."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.model import closures, events, probabilities, values
from choquet_gui.core.model.capacity import Capacity, Violations
from choquet_gui.core.model.capacity_table import Table
from choquet_gui.core.model.disutility import Disutility
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.turns import ALL_ALLOWED

TITLES = {
    "start": "No start",
    "goal": "No goal",
    "unreachable": "No way to a goal",
    "turns": "Too many turns",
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
    """What is wrong with a capacity: its parameters or blank cells, then monotonicity, then concavity."""
    findings = []
    defect = capacity.defect(scenarios)
    if defect:
        if not isinstance(capacity, Table):
            return [Finding("parameters", defect)]
        findings.append(Finding("blank", defect, events=(capacity.blanks()[0],)))
    falls = capacity.monotonicity_violations
    findings += [_not_monotone(capacity, scenarios, small, large) for small, large in falls.worst]
    findings += _count_of_the_rest(falls, "monotone", blocks=True)
    excesses = capacity.concavity_violations
    findings += [_not_concave(capacity, scenarios, a, b) for a, b in excesses.worst]
    findings += _count_of_the_rest(excesses, "concave", blocks=False)
    return findings


def _not_monotone(capacity: Capacity, scenarios: Sequence[str], small: int, large: int) -> Finding:
    words = partial(events.in_words, scenarios=scenarios)
    cause = f"{words(small)} is rated above {words(large)}, which includes it"
    figures = f"{_sum_of_v(capacity, scenarios, small)} is above {_sum_of_v(capacity, scenarios, large)}"
    return Finding("monotone", f"{cause}, so the capacity is not monotone: {figures}.", events=(small, large))


def _not_concave(capacity: Capacity, scenarios: Sequence[str], a: int, b: int) -> Finding:
    words = partial(events.in_words, scenarios=scenarios)
    union = a | b
    common = a & b
    if common:
        cause = f"{words(b & ~a)} adds more to {words(a)} than to {words(common)} alone"
    elif union.bit_count() > 2:
        cause = f"{words(union)} together is rated above {words(a)} and the rest apart"
    else:
        cause = f"{words(union)} together is rated above the two apart"
    figures = f"{_sum_of_v(capacity, scenarios, union, common)} is above {_sum_of_v(capacity, scenarios, a, b)}"
    message = f"{cause}, so the capacity is not concave: {figures}."
    return Finding("concave", message, blocks=False, events=(a, b, union, common))


def _sum_of_v(capacity: Capacity, scenarios: Sequence[str], *summed: int) -> str:
    """A sum such as "v({1}) + v({2}) = 0.1 + 0.1 = 0.2". v(∅) is left out unless it stands alone."""
    shown = [event for event in summed if event] or [0]
    amounts = [capacity.of(event) for event in shown]
    steps = [
        " + ".join(f"v({events.show(event, scenarios)})" for event in shown),
        " + ".join(values.show(amount, digits=10) for amount in values.tidy_all(amounts)),
    ]
    if len(shown) > 1:
        steps.append(f"{sum(amounts):.10g}")
    return " = ".join(steps)


def _count_of_the_rest(violations: Violations, kind: str, *, blocks: bool) -> list[Finding]:
    """After a long list of faults, a finding that counts those not spelled out."""
    more = violations.count - len(violations.worst)
    if more <= 0 or len(violations.worst) < 10:
        return []
    return [Finding(kind, f"The capacity is not {kind} in {more:,} more places.", blocks)]


def disutility_findings(disutility: Disutility) -> list[Finding]:
    """A finding if the disutility is not convex."""
    reason = disutility.concave_part()
    return [Finding("convex", f"The disutility is not convex: {reason}.", blocks=False)] if reason else []


def end_findings(instance: Instance) -> list[Finding]:
    """Findings for a missing start and for missing goals."""
    findings = []
    if instance.start is None:
        findings.append(Finding("start", "There is no start. Choose the node where paths begin."))
    if not instance.goals:
        findings.append(Finding("goal", "There is no goal. Choose at least one node where paths may end."))
    return findings


def reach_findings(instance: Instance) -> list[Finding]:
    """A finding if no goal can be reached, or if closures cut the way. This walks through the network."""
    if instance.start is None or not instance.goals:
        return []
    try:
        is_reachable = closures.passable(instance, [])
    except ChoquetError as error:
        return [Finding("turns", str(error))]
    if not is_reachable:
        return [Finding("unreachable", why_no_way(instance), blocks=False)]
    if not len(instance.network.closures):
        return []
    cut = closures.find_cut(instance, instance.capacity.plausible())
    return [Finding("cut", cut.sentence(instance), blocks=False)] if cut else []


def why_no_way(instance: Instance) -> str:
    """What to tell someone whose goals cannot be reached, even with every road open."""
    network = instance.network
    assert instance.start is not None
    start = network.ids[instance.start]
    if network.turns and closures.passable(replace(instance, network=replace(network, turns=ALL_ALLOWED)), []):
        return f"Every way from '{start}' to a goal makes a banned turn. Move an end, or allow a turn."
    return f"No goal can be reached from '{start}'. Add arcs, or check their directions."


def quick_findings(instance: Instance) -> list[Finding]:
    """All findings that need no walk through the network."""
    beliefs = capacity_findings(instance.capacity, instance.scenarios) + disutility_findings(instance.disutility)
    return end_findings(instance) + beliefs


def require_unblocked(findings: Sequence[Finding]) -> None:
    """Raise :class:`ChoquetError` with the message of the first finding that blocks solving, if any does."""
    for finding in findings:
        if finding.blocks:
            raise ChoquetError(finding.message)


def require_solvable(instance: Instance) -> None:
    """Raise :class:`ChoquetError` if anything blocks solving. Findings are worded only in that case."""
    capacity = instance.capacity
    if end_findings(instance) or capacity.defect(instance.scenarios) or capacity.monotonicity_violations.count:
        require_unblocked(quick_findings(instance))


def check(instance: Instance) -> dict[str, Any]:
    """What ``choquet check --json`` prints. A verdict or a vector that does not exist for this capacity is None."""
    capacity = instance.capacity
    findings = quick_findings(instance) + reach_findings(instance)
    kinds = {finding.kind for finding in findings}
    complete = kinds.isdisjoint({"blank", "parameters"})

    def verdict(kind: str) -> bool | None:
        if kind in kinds:
            return False
        return True if complete else None

    monotone = verdict("monotone")
    concave = verdict("concave")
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
                "events": [events.names(event, instance.scenarios) for event in finding.events],
            }
            for finding in findings
        ],
    }
