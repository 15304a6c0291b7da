"""A small decision diagram whose nodes can be read, with the events in the order of the model."""

from typing import NamedTuple

from guasto.analysis.subject import Subject
from guasto.engine.connectives import FALSE, TRUE
from guasto.engine.limits import Limits
from guasto.errors import InputError, Message

MOST_TERMS = 100_000
_MOST_CASES = 20_000
_MOST_WORK = 5e7  # literals passed over by the circuit's substitutions: under a second


class Decision(NamedTuple):
    """The nodes that follow if a variable has failed and if it works."""

    variable: int
    if_failed: int
    if_working: int


class Diagram(NamedTuple):
    """Nodes 0 and 1 are true and false. The others are reduced, each after those it leads to."""

    root: int
    nodes: dict[int, Decision]


def too_large(subject: Subject, what: str, why: str) -> InputError:
    text = (
        f"{what} of '{subject.name}' would be too large: {why}; "
        "choose a smaller gate with --target, or fix some events with --set"
    )
    return InputError(Message(subject.location, text))


def diagram(subject: Subject, what: str, limits: Limits) -> Diagram:
    """Shannon's expansion of the root. `what` names the purpose, for a refusal."""
    cases = _cases(subject, what, limits)
    numbers, nodes = {TRUE: TRUE, FALSE: FALSE}, dict[Decision, int]()
    for literal in sorted(cases, key=lambda case: -cases[case].variable):
        variable, failed, working = cases[literal]
        node = Decision(variable, numbers[failed], numbers[working])
        same = node.if_failed == node.if_working
        numbers[literal] = node.if_failed if same else nodes.setdefault(node, len(nodes) + 2)
    return Diagram(numbers[subject.root], {number: node for node, number in nodes.items()})


def _cases(subject: Subject, what: str, limits: Limits) -> dict[int, Decision]:
    translation, cases = subject.translation, dict[int, Decision]()
    pending, size, work = [subject.root], 0, 0
    while pending:
        if (literal := pending.pop()) in cases or literal in (TRUE, FALSE):
            continue
        limits.check("Expanding the structure function")
        variables = translation.variables([literal])
        failed, working = (translation.given(literal, {variables[0]: s}) for s in (True, False))
        cases[literal] = Decision(variables[0], failed, working)
        pending += failed, working
        size = max(size, literal, failed, working)
        work += size + 200 * len(variables)
        if len(cases) > _MOST_CASES or work > _MOST_WORK:
            raise too_large(subject, what, "its expansion has too many cases")
    return cases
