"""What a target's section says of its structure function."""

from collections.abc import Sequence

from guasto.analysis.structure.forms import Term
from guasto.analysis.structure.key_item import Decomposition
from guasto.analysis.structure.structure import Structure
from guasto.report.document import Cell, Section, Table
from guasto.report.views.sets import sets_table

_MOST_TERMS_IN_A_LINE = 16
_MOST_ROWS_SHOWN = 256


def part(found: Structure, brief: int | None) -> Section:
    facts: list[tuple[str, Cell]] = []
    tables, shown = [], brief or _MOST_ROWS_SHOWN
    if (terms := found.polynomial) is not None:
        short = len(terms) <= _MOST_TERMS_IN_A_LINE
        facts.append(("Polynomial", _written(terms) if short else f"{len(terms):,} terms"))
        rows = [(term.coefficient, ", ".join(term.events) or "(constant)") for term in terms]
        tables.append(Table("Polynomial", ("Coefficient", "Events"), rows, 0 if short else shown))
    if found.disjoint is not None:
        facts.append(("Disjoint products", len(found.disjoint)))
        products = [(chance, ", ".join(events) or "(always)") for events, chance in found.disjoint]
        tables.append(Table("Disjoint products", ("Probability", "Events"), products, shown))
    if found.states is not None:
        states = [(p, occurs, ", ".join(events) or "(none)") for events, occurs, p in found.states]
        tables.append(Table("States", ("Probability", "Occurs", "Failed events"), states, shown))
    if found.key_item:
        tables += _decomposition(found.key_item, brief)
    return Section("", facts=facts, tables=tables)


def _written(terms: Sequence[Term]) -> str:
    words = []
    for events, coefficient in terms:
        factors = [name if name.isidentifier() else f"'{name}'" for name in events]
        size = [str(abs(coefficient))] if abs(coefficient) != 1 or not events else []
        words += ["+" if coefficient > 0 else "-", "*".join([*size, *factors])]
    return " ".join(words).removeprefix("+ ") or "0"


def _decomposition(found: Decomposition, brief: int | None) -> list[Table]:
    cases = {"failed": found.if_failed, "working": found.if_working}
    rows = [
        (state, weight, given, None if weight is None or given is None else weight * given)
        for state, (weight, given, _) in cases.items()
    ]
    columns = ("State", "Probability", "Target in that state", "Product")
    tables = [Table(f"Key item {found.event}", columns, rows)]
    for state, case in cases.items():
        if case.cut_sets:
            title = f"Minimal cut sets with {found.event} {state}"
            tables.append(sets_table(title, case.cut_sets, brief))
    return tables
