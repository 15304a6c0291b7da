"""Finding the judgement that contradicts the others, and repairing a set of judgements."""

import math
from collections.abc import Iterator, Sequence

from guasto.decisions.ranking.ahp import (
    ACCEPTABLE_RATIO,
    connected_groups,
    items_of,
    principal_eigenvector,
)
from guasto.decisions.ranking.study import Judgement

SCALE = (*(1 / n for n in range(9, 1, -1)), *map(float, range(1, 10)))
# Deviations that agree to this many decimals are a tie, which file order settles on any machine.
_DECIMALS = 9


def written(ratio: float) -> str:
    """A ratio as one writes it in a study: 3, 1/3 or 2.83."""
    if ratio < 1 and math.isclose(1 / ratio, round(1 / ratio)) and round(1 / ratio) > 1:
        return f"1/{round(1 / ratio)}"
    return f"{ratio:.4g}"


def least_consistent(judgements: Sequence[Judgement]) -> tuple[Judgement, float] | None:
    """The judgement furthest from the weights that the scale can improve, and its better value."""
    return next(((j, better) for j, better in _suspects(judgements) if better), None)


def repaired(judgements: Sequence[Judgement]) -> list[Judgement]:
    """The judgements, with the least consistent one changed until the ratio is acceptable.

    A judgement takes a suggested value at most once. If it is at fault again, it is set aside.
    So this ends, at the latest when no judgement is left that another could contradict.
    """
    kept = list(judgements)
    revised: set[frozenset[str]] = set()
    while principal_eigenvector(kept).consistency_ratio > ACCEPTABLE_RATIO:
        changeable = ((j, better) for j, better in _suspects(kept) if better or j.pair in revised)
        suspect, better = next(changeable, None) or next(_suspects(kept))
        if better and suspect.pair not in revised:
            kept[kept.index(suspect)] = suspect._replace(ratio=better)
            revised.add(suspect.pair)
        else:
            kept.remove(suspect)
    return kept


def _suspects(judgements: Sequence[Judgement]) -> Iterator[tuple[Judgement, float | None]]:
    """Judgements by falling |log(a_ij w_j / w_i)|, each with a better value if there is one.

    One that alone joins two groups of items contradicts nothing, and is passed over.
    """
    items, fit = items_of(judgements), principal_eigenvector(judgements)

    def deviation(judgement: Judgement) -> float:
        return round(abs(math.log(judgement.ratio) - fit.log_ratio(judgement)), _DECIMALS)

    for suspect in sorted(judgements, key=deviation, reverse=True):
        others = [judgement for judgement in judgements if judgement is not suspect]
        if len(connected_groups(others, items)) == 1:
            implied = principal_eigenvector(others).log_ratio(suspect)
            yield suspect, _better_value(suspect.ratio, implied)


def _better_value(given: float, log_implied: float) -> float | None:
    """The scale's value nearest in ratio to the implied one, unless `given` is as near."""

    def distance(value: float) -> float:
        return round(abs(math.log(value) - log_implied), _DECIMALS)

    nearest = min(SCALE, key=distance)
    return nearest if distance(nearest) < distance(given) else None
