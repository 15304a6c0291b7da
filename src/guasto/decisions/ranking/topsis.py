"""TOPSIS: how near each item comes to the best figure on every criterion."""

import math
from collections.abc import Sequence
from statistics import mean

from guasto.decisions.ranking.study import Criterion, NumericRatings

_NO_PREFERENCE = 0.5


def scores(ratings: NumericRatings) -> dict[str, float]:
    """Each item's distance from the worst point, as a share of its distances from both ends."""
    rows = [list(map(mean, zip(*opinions, strict=True))) for opinions in ratings.rows.values()]
    columns = list(map(_merits, zip(*rows, strict=True), ratings.criteria))
    best, worst = list(map(max, columns)), list(map(min, columns))
    return {
        item: _closeness(math.dist(point, worst), math.dist(point, best))
        for item, point in zip(ratings.rows, zip(*columns, strict=True), strict=True)
    }


def _merits(column: Sequence[float], criterion: Criterion) -> list[float]:
    """A column scaled to the length of its criterion's weight, signed so that more is better."""
    largest = max(map(abs, column))
    if largest == 0:
        return list(column)
    scaled = [rating / largest for rating in column]
    factor = (-criterion.weight if criterion.cost else criterion.weight) / math.hypot(*scaled)
    return [rating * factor for rating in scaled]


def _closeness(from_worst: float, from_best: float) -> float:
    return from_worst / (from_worst + from_best) if from_worst + from_best else _NO_PREFERENCE
