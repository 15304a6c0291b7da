"""Checks on the factors of common-cause groups, and on the data of their members."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace

from guasto.errors import NOWHERE, Findings, InputError, near_miss
from guasto.model.common_causes import FACTOR_MODELS, shares_of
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
)
from guasto.model.model import Model


def check_groups(
    model: Model, findings: Findings, central_value: Callable[[Expression], float | None]
) -> None:
    """`central_value` gives None for a factor whose own fault was already reported."""
    for group in model.common_causes.values():
        values = [central_value(factor) for factor in group.factors]
        faults = [*_factor_faults(group, values), *_data_faults(group, model)]
        for text in faults:
            findings.error(group.location, f"In the common-cause group '{group.name}', {text}")
        if not faults and None not in values and len(group.members) > 1:
            try:
                shares_of(group, model)
            except InputError as too_large:
                findings.errors.extend(too_large.messages)


def _factor_faults(group: CommonCauseGroup, values: list[float | None]) -> Iterator[str]:
    kind = FACTOR_MODELS.get(group.kind)
    if kind is None:
        yield f"'{group.kind}' is not a model.{near_miss(group.kind, FACTOR_MODELS)}"
        return
    size = len(group.members)
    most = 1 if group.kind == "beta" else size - kind.first_level + 1
    known = [value for value in values if value is not None]
    if not values:
        yield f"no {group.kind} factor is given."
    elif len(values) > most and size > 1:
        yield f"there are {len(values)} {group.kind} factors, but {size} members take at most {most}."
    elif kind.tolerance and known == values and abs(math.fsum(known) - 1) > kind.tolerance:
        yield f"the {group.kind} factors add up to {math.fsum(known):.12g}, but must add up to 1."


def _data_faults(group: CommonCauseGroup, model: Model) -> Iterator[str]:
    members = [model.events[name] for name in group.members if name in model.events]
    for member in members[1:]:
        if _as_written(member.probability) != _as_written(members[0].probability):
            yield (
                f"'{member.name}' and '{members[0].name}' have different data, but the members "
                "of a group share one probability. Give them the same, or split the group."
            )


def _as_written(expression: Expression | None) -> list[object]:
    """What an expression says, whatever lines it stands on."""
    return [] if expression is None else [_node_as_written(n) for n in nodes_of(expression)]


def _node_as_written(node: Expression) -> object:
    if isinstance(node, Law | Distribution):
        return type(node), node.kind, len(node.arguments)
    if isinstance(node, Arithmetic):
        return node.operator, len(node.arguments)
    if isinstance(node, Experts):
        return [_as_written(opinion) for opinion in node.opinions], node.weights, node.rule
    return replace(node, location=NOWHERE) if isinstance(node, Interval | Fuzzy) else node
