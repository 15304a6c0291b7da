"""The sections on the sequences of one initiating event."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

from guasto.analysis.event_trees.examiner import CUT_SET_FIGURE
from guasto.analysis.event_trees.results import EventTreeResult, SequenceResult
from guasto.model.model import Model
from guasto.model.references import listed
from guasto.report.document import Cell, Plot, Section, Series, Table, shown
from guasto.report.views import meta_logic

_FEW_SEQUENCES = 6
_SEQUENCES_SHOWN = 25


def sections(name: str, tree: EventTreeResult, model: Model, brief: int | None) -> list[Section]:
    """One line for each sequence, likeliest first. The terminal gives details only for a few."""
    sequences = dict(sorted(tree.sequences.items(), key=lambda item: -_size(item[1])))
    labels = {s.name: s.label for t in model.event_trees.values() for s in t.sequences.values()}
    start, is_small = model.initiating_events[name], len(sequences) <= _FEW_SEQUENCES
    summary = Section(
        f"{name}: {start.label}" if start.label else name,
        _answer(tree, start.initiator is not None),
        [("Probability of the cases left out", tree.uncovered)] if tree.uncovered else [],
        [_sequence_table(sequences, labels)],
        [*_notes(name, tree, start.initiator is not None)],
        _plots(sequences),
        name,
    )
    details = {s: meta_logic.section(s, labels[s], one, brief) for s, one in sequences.items()}
    if is_small and any(map(_has_more_than_cut_sets, sequences.values())):
        return [
            summary,
            *(s._replace(title=f"{name}/{s.title}", target="") for s in details.values()),
        ]
    tables = [*summary.tables, *_merged(details, is_small), *_figures(details)]
    notes = [*summary.notes, *dict.fromkeys(n for one in details.values() for n in one.notes)]
    if not is_small and any(one.tables or one.facts for one in details.values()):
        notes.append("--json and -o FILE.xlsx give the details of every sequence.")
    return [summary._replace(tables=tables, notes=notes)]


def _size(sequence: SequenceResult) -> float:
    return sequence.probability or (sequence.bounds[1] if sequence.bounds else 0.0)


def _has_more_than_cut_sets(sequence: SequenceResult) -> bool:
    rest = meta_logic.section("", "", replace(sequence, cut_sets=None), 0)
    return bool(rest.facts or rest.tables)


def _answer(tree: EventTreeResult, is_bow_tie: bool) -> str:
    results = tree.sequences.values()
    count = f"{len(results):,} sequence{'' if len(results) == 1 else 's'}"
    opening = f"It leads to {count}."
    if tree.frequency is not None:
        opening = f"It occurs {shown(tree.frequency)} times a year, and leads to {count}."
    meaning = "includes the initiator" if is_bow_tie else "is given the initiating event"
    if all(one.exact for one in results):
        return f"{opening} Each probability {meaning}, and is exact."
    if all(one.probability is None and one.bounds is None for one in results):
        return f"{opening} There are no probabilities, because some events have no data."
    return f"{opening} Each probability {meaning}. Not all are exact."


def _sequence_table(sequences: Mapping[str, SequenceResult], labels: Mapping[str, str]) -> Table:
    results = sequences.values()
    columns: dict[str, list[Cell]] = {
        "Sequence": [*sequences],
        "Label": [labels[name] for name in sequences],
        "Probability": [meta_logic.probability(one) for one in results],
        "Frequency /y": [meta_logic.figure(s.frequency, s.frequency_bounds) for s in results],
        "Mean probability": [one.over_time and one.over_time.mean_probability for one in results],
        "Kind": [_kind(one) for one in results],
        "Dominant cut set": [meta_logic.dominant(one) for one in results],
    }
    return table_of("Sequences", columns, _SEQUENCES_SHOWN)


def table_of(title: str, columns: Mapping[str, Sequence[Cell]], brief: int) -> Table:
    """A table of the columns that hold something."""
    kept = {
        name: cells for name, cells in columns.items() if any(c not in (None, "") for c in cells)
    }
    return Table(title, [*kept], [*zip(*kept.values(), strict=True)], brief)


def _kind(sequence: SequenceResult) -> str:
    kinds = {CUT_SET_FIGURE: "cut-set figure", "bounds": "proven bounds", None: "no data"}
    return "" if sequence.exact else kinds.get(sequence.method, sequence.method or "")


def _notes(name: str, tree: EventTreeResult, is_bow_tie: bool) -> Iterator[str]:
    if tree.frequency is None and not is_bow_tie:
        yield f"The model gives no frequency; --frequency {name}=F gives one, per year."
    if any(one.cut_sets for one in tree.sequences.values()):
        for state, words in ((False, "0 as working"), (True, "1 as failed")):
            if names := [event for event, s in tree.certain_events.items() if s is state]:
                yield f"Cut sets take the events of probability {words}: {listed(names, 3)}."


def _plots(sequences: Mapping[str, SequenceResult]) -> list[Plot]:
    possible = [(name, one) for name, one in sequences.items() if one.probability]
    names = [name for name, _ in possible[:_SEQUENCES_SHOWN]]
    bars = Series("Probability", names, [_size(sequences[name]) for name in names], "bars")
    plot = Plot("The most probable sequences", "Sequence", "Probability", [bars], log_y=True)
    return [plot] if names else []


class _BySequence:
    def __init__(self, rows: Mapping[str, Iterable[Sequence[Cell]]]) -> None:
        self._rows = rows

    def __iter__(self) -> Iterator[Sequence[Cell]]:
        return ((name, *row) for name, rows in self._rows.items() for row in rows)


def _merged(details: Mapping[str, Section], is_shown: bool) -> Iterator[Table]:
    """The tables that the sequences share, each as one that is led by the sequence."""
    alike: dict[tuple[str, ...], dict[str, Table]] = {}
    for name, section in details.items():
        for table in section.tables:
            alike.setdefault((table.title, *table.columns), {})[name] = table
    for (title, *columns), tables in alike.items():
        each = next(iter(tables.values())).brief if is_shown else 0
        rows = _BySequence({name: table.rows for name, table in tables.items()})
        yield Table(
            f"{title} of sequences", ("Sequence", *columns), rows, each and each * len(tables)
        )


def _figures(details: Mapping[str, Section]) -> list[Table]:
    """A row of facts for each sequence."""
    facts = [dict(section.facts) for section in details.values()]
    columns = {name: [row.get(name) for row in facts] for row in facts for name in row}
    return (
        [table_of("Figures of sequences", {"Sequence": [*details], **columns}, 0)]
        if columns
        else []
    )
