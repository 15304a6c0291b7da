"""The results of all subjects, each in its place in a `Propagation`."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace

from guasto.errors import Message
from guasto.uncertainty.listing import Group, Subject
from guasto.uncertainty.results import (
    Propagation,
    UncertainEventTree,
    UncertainResult,
    UncertainTotal,
)


def arranged(
    results: Iterable[tuple[Subject, UncertainResult]],
    mission_time: float,
    seed: int,
    warnings: tuple[Message, ...],
) -> Propagation:
    """A sequence's frequency must come after its probability."""
    targets: dict[str, UncertainResult] = {}
    trees: dict[str, dict[str, UncertainResult]] = defaultdict(dict)
    totals: dict[Group, dict[str, UncertainTotal]] = defaultdict(dict)
    for subject, result in results:
        name = subject.name
        if subject.is_total:
            total = totals[subject.group].get(name, UncertainTotal())
            measure = "frequency" if subject.frequencies else "probability"
            totals[subject.group][name] = replace(total, **{measure: result})
        elif subject.group == "target":
            targets[name] = result
        elif subject.frequencies and name:
            trees[subject.start][name] = replace(trees[subject.start][name], frequency=result)
        else:
            trees[subject.start][name] = result
    return Propagation(
        mission_time,
        seed,
        targets,
        {start: UncertainEventTree(tree.pop("", None), tree) for start, tree in trees.items()},
        totals["end state"],
        totals["consequence"],
        totals["consequence group"],
        next(iter(totals["all"].values()), None),
        warnings,
    )
