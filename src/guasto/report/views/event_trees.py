"""The sections on the sequences of one initiating event."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from guasto.analysis.event_trees.results import EventTreeResult, SequenceResult
from guasto.model.model import Model
from guasto.model.references import listed
from guasto.report.document import Plot, Section, Series, shown
from guasto.report.views import meta_logic
from guasto.report.views.digest import overview, with_details

_FEW_SEQUENCES = 6
_SEQUENCES_PLOTTED = 25


def sections(name: str, tree: EventTreeResult, model: Model, brief: int | None) -> list[Section]:
    """One line for each sequence, likeliest first. The terminal gives details only for a few."""
    sequences = dict(sorted(tree.sequences.items(), key=lambda item: -_size(item[1])))
    labels = {s.name: s.label for t in model.event_trees.values() for s in t.sequences.values()}
    start, is_small = model.initiating_events[name], len(sequences) <= _FEW_SEQUENCES
    summary = Section(
        f"{name}: {start.label}" if start.label else name,
        _answer(tree, start.initiator is not None),
        [("Probability of the cases left out", tree.uncovered)] if tree.uncovered else [],
        [overview("Sequence", sequences, labels)],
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
    return [with_details(summary, "Sequence", details, is_small)]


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
        times = "once" if tree.frequency == 1 else f"{shown(tree.frequency)} times"
        opening = f"It occurs {times} a year, and leads to {count}."
    meaning = "includes the initiator" if is_bow_tie else "is given the initiating event"
    if all(one.exact for one in results):
        return f"{opening} Each probability {meaning}, and is exact."
    if all(one.probability is None and one.bounds is None for one in results):
        return f"{opening} There are no probabilities, because some events have no data."
    return f"{opening} Each probability {meaning}. Not all are exact."


def _notes(name: str, tree: EventTreeResult, is_bow_tie: bool) -> Iterator[str]:
    if tree.frequency is None and not is_bow_tie:
        yield f"The model gives no frequency; --frequency {name}=F gives one, per year."
    if any(
        one.cut_sets or one.path_sets or one.prime_implicants for one in tree.sequences.values()
    ):
        for state, words in ((False, "0 as working"), (True, "1 as failed")):
            if names := [event for event, s in tree.certain_events.items() if s is state]:
                yield (
                    f"The sets of these sequences take the events of probability {words}, "
                    f"and leave them out: {listed(names, 3)}."
                )


def _plots(sequences: Mapping[str, SequenceResult]) -> list[Plot]:
    possible = [(name, one) for name, one in sequences.items() if one.probability]
    names = [name for name, _ in possible[:_SEQUENCES_PLOTTED]]
    bars = Series("Probability", names, [_size(sequences[name]) for name in names], "bars")
    plot = Plot("The most probable sequences", "Sequence", "Probability", [bars], log_y=True)
    return [plot] if names else []
