"""Who may be a member of a common-cause group."""

from collections.abc import Iterator
from dataclasses import replace

from guasto.errors import NOWHERE, Findings, near_miss
from guasto.model.elements import CommonCauseGroup
from guasto.model.expressions import (
    Arithmetic,
    Distribution,
    Experts,
    Expression,
    Fuzzy,
    Interval,
    Law,
    nodes_of,
    operands,
)
from guasto.model.model import Model

_MOST_SUGGESTIONS = 10


def check_members(model: Model, findings: Findings) -> None:
    """Members are two or more basic events with the same data, each in one group only."""
    groups: dict[str, str] = {}
    for group in model.common_causes.values():
        for fault in _faults(group, model, groups, len(findings.errors) < _MOST_SUGGESTIONS):
            findings.error(group.location, f"in the common-cause group '{group.name}', {fault}")


def _faults(
    group: CommonCauseGroup, model: Model, groups: dict[str, str], suggest: bool
) -> Iterator[str]:
    if len(group.members) < 2:
        yield "there must be at least two members"
    data: dict[tuple[object, ...], str] = {}
    for name in group.members:
        if name in groups:
            where = "listed twice" if groups[name] == group.name else f"also in '{groups[name]}'"
            yield f"'{name}' is {where}; an event belongs once to one group"
        elif name in model.gates or name in model.diagrams or name in model.house_events:
            yield f"'{name}' is not a basic event; list only basic events as members"
        elif name not in model.events:
            hint = near_miss(name, model.events) if suggest else ""
            yield f"'{name}' is not defined.{hint or ' Add it to the events.'}"
        elif (probability := model.events[name].probability) is not None:
            data.setdefault(_apart_from_places(probability), name)
        groups.setdefault(name, group.name)
    if len(data) > 1:
        first, second, *_ = data.values()
        yield (
            f"'{first}' and '{second}' have different data, but the model is one of identical "
            "parts; give all members the same data"
        )


def _apart_from_places(expression: Expression) -> tuple[object, ...]:
    return tuple(map(_outline, nodes_of(expression)))


def _outline(node: Expression) -> object:
    if isinstance(node, Arithmetic | Law | Distribution):
        kind = node.operator if isinstance(node, Arithmetic) else node.kind
        return type(node), kind, len(operands(node))
    if isinstance(node, Experts):
        return tuple(map(_apart_from_places, node.opinions)), node.weights, node.rule
    return replace(node, location=NOWHERE) if isinstance(node, Interval | Fuzzy) else node
