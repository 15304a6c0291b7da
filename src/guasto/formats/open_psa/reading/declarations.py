"""The first pass over a file: its containers, and the names that it defines."""

from collections.abc import Iterator

from guasto.formats.open_psa.reading.expressions import refuse_external
from guasto.formats.open_psa.reading.nodes import Node
from guasto.formats.open_psa.reading.study import Definition, Study, joined, without_notes
from guasto.formats.open_psa.vocabulary import (
    EVENT_KINDS,
    MISSION_TIME_NOTE,
    ROOT,
    TARGET_NOTE,
    TRUE_NAME,
    UNITS,
)
from guasto.model.containers import Container
from guasto.model.elements import Attribute

DEEPEST_COMPONENT = 200

_KINDS = {f"define-{kind}": kind for kind in (*EVENT_KINDS, "parameter")}
_CONTAINERS = ("define-fault-tree", "define-component")
_UNSCOPED = (
    *("define-event-tree", "define-initiating-event", "define-initiating-event-group"),
    *("define-rule", "define-alignment", "define-consequence", "define-consequence-group"),
)
_MODEL_NOTES = (TRUE_NAME, MISSION_TIME_NOTE, TARGET_NOTE)


def declare(root: Node, study: Study) -> None:
    """Note every definition of a file in the study, in file order."""
    pending: list[tuple[Iterator[Node], str, bool]] = [(iter([root]), "", False)]
    while pending:
        nodes, container, private = pending[-1]
        for node in nodes:
            if node.tag in _KINDS:
                _declare_named(node, container, private, study)
            elif node.tag in (ROOT, "model-data", *_CONTAINERS):
                body, path = _open(node, container, study)
                pending.append((iter(body), path, _is_private(node, private, study)))
                node.children = []
                break
            else:
                _declare_other(node, container, private, study)
        else:
            pending.pop()


def _declare_named(node: Node, container: str, private: bool, study: Study) -> None:
    if not node.name:
        study.text(node, "name")
        return
    if node.fields:
        private = _is_private(node, private, study)
    name = study.declare(node, _KINDS[node.tag], container, private)
    study.definitions.append(Definition(node, name, container, private))
    if node.tag == "define-parameter":
        study.units[name] = study.choice(node, "unit", UNITS)


def _declare_other(node: Node, container: str, private: bool, study: Study) -> None:
    if node.tag == "define-substitution" and not node.name:
        node.name = f"substitution-{len(study.definitions) + 1}"
    if node.tag in ("define-extern-library", "define-extern-function"):
        refuse_external(node, study)
    elif node.tag not in ("define-CCF-group", "define-substitution", *_UNSCOPED):
        study.misplaced(node, "a definition, such as <define-gate>,")
    elif name := study.name(node):
        private = _is_private(node, private, study)
        if private and node.tag not in _UNSCOPED:
            name = joined(container, name)
        study.definitions.append(Definition(node, name, container, private))
        if node.tag == "define-event-tree":
            study.event_trees.setdefault(name, node)


def _is_private(node: Node, inherited: bool, study: Study) -> bool:
    role = study.choice(node, "role", ("public", "private"))
    return role == "private" if role else inherited


def _open(node: Node, container: str, study: Study) -> tuple[list[Node], str]:
    """What a container holds, and the path of the container that it is then in."""
    if node.tag == ROOT:
        return _open_model(node, study), container
    if node.tag == "model-data":
        heading, body = study.heading(node, "")
        if heading.label or heading.attributes:
            study.warn(node, "<model-data> can have no label or attributes, so they are left out")
        return body, container
    path = joined(container, study.name(node))
    if path.count(".") >= DEEPEST_COMPONENT:
        text = f"components nest more than {DEEPEST_COMPONENT} deep, which is the limit"
        study.error(node, f"{text}; flatten them")
        return [], path
    heading, body = study.heading(node, path, container)
    if heading.label or heading.attributes:
        study.draft.add(Container(*heading))
    return body, path


def _open_model(node: Node, study: Study) -> list[Node]:
    draft = study.draft
    for note in (n for part in node.children if part.tag == "attributes" for n in part.children):
        if note.name.startswith(TRUE_NAME) and (name := note.fields.get("value")):
            study.true_names[node.file, note.name.removeprefix(TRUE_NAME)] = name
    heading, body = study.heading(node, study.true_name(node, node.name), own=_MODEL_NOTES)
    heading, notes = without_notes(heading, *_MODEL_NOTES)
    for attribute in notes:
        _apply(attribute, node, study)
    draft.name = draft.name or heading.name
    if heading.label not in draft.label:
        draft.label = f"{draft.label}\n{heading.label}".strip()
    draft.attributes += tuple(a for a in heading.attributes if a not in draft.attributes)
    return body


def _apply(note: Attribute, node: Node, study: Study) -> None:
    draft = study.draft
    if note.name.startswith(TARGET_NOTE):
        draft.targets.setdefault(note.value, node.location)
    elif note.name.startswith(MISSION_TIME_NOTE):
        hours = study.parsed_number(node, note.value)
        if hours is not None and hours < 0:
            study.error(node, f"the mission time is {note.value} hours; it cannot be negative")
        elif draft.mission_time is None:
            draft.mission_time = hours
        elif hours != draft.mission_time:
            text = f"another file gives a mission time of {draft.mission_time:g} hours"
            study.error(node, f"{text}, and this one {note.value}; keep one of them")
