"""`--polynomial`, `--disjoint`, `--states` and `--key-item`."""

from typing import NamedTuple

from guasto.analysis.request import Request
from guasto.analysis.structure.forms import (
    Product,
    State,
    Term,
    disjoint_products,
    polynomial,
    states,
)
from guasto.analysis.structure.key_item import Decomposition, decomposition
from guasto.analysis.subject import Subject
from guasto.engine.limits import Limits
from guasto.errors import InputError, LimitError, Message


class Structure(NamedTuple):
    """The forms of the structure function. What was not asked for, or not reached, is None."""

    polynomial: tuple[Term, ...] | None = None
    disjoint: tuple[Product, ...] | None = None
    states: tuple[State, ...] | None = None
    key_item: Decomposition | None = None


def structure(subject: Subject, request: Request, limits: Limits) -> Structure:
    if subject.ordered:
        text = (
            f"'{subject.name}' has no structure function, because with pand the order of failures "
            "matters; choose another gate with --target, or write `and` in place of pand"
        )
        raise InputError(Message(subject.location, text))
    found = Structure()
    try:
        if request.states:
            found = found._replace(states=states(subject, limits))
        if request.polynomial:
            found = found._replace(polynomial=polynomial(subject, limits))
        if request.disjoint:
            found = found._replace(disjoint=disjoint_products(subject, limits))
        if request.key_item is not None:
            found = found._replace(
                key_item=decomposition(subject, request.key_item, request, limits)
            )
    except LimitError as error:
        subject.warn(f"part of the structure function is missing: {error}")
    return found
