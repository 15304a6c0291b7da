"""The table of a family of sets."""

from collections.abc import Iterator, Sequence

from guasto.analysis.minimal_sets import MinimalSets
from guasto.report.document import Cell, Table


def sets_table(title: str, family: MinimalSets, brief: int | None) -> Table:
    return Table(title, ("Probability", "Order", "Events"), _Rows(family), brief)


class _Rows:
    def __init__(self, family: MinimalSets) -> None:
        self._family = family

    def __iter__(self) -> Iterator[Sequence[Cell]]:
        for events, probability in self._family.listed:
            yield probability, len(events), ", ".join(events) or "(the empty set)"
