"""A result as a multilinear function of its rows: its events' probabilities, and a frequency."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from guasto.engine.connectives import negation
from guasto.engine.function import Function
from guasto.engine.limits import Limits
from guasto.engine.translation import Translation
from guasto.errors import LimitError
from guasto.uncertainty.spans import Array, Indices, Span

_FEW_EVENTS = 6
_MOST_EVENTS = 400
_SHARE_FOR_SWITCHES = 0.01
_TINY = 1e-150


class Rows(NamedTuple):
    """A row for each variable and a column for each case. `rest` is the complement."""

    values: Array
    rest: Array

    def only(self, rows: slice | Indices) -> "Rows":
        return Rows(self.values[rows], self.rest[rows])

    def columns(self, chosen: Indices) -> "Rows":
        return Rows(self.values[:, chosen], self.rest[:, chosen])


class Logic:
    """If `scaled`, a last row multiplies the probability. `trends` has 1, -1 or 0 for each row."""

    def __init__(self, translation: Translation, function: Function, scaled: bool) -> None:
        self.function, self.scaled, self._translation = function, scaled, translation
        trends = translation.trends(function.roots[0])
        self.trends = np.array([trends[i] for i in function.variables] + [1] * scaled, int)
        self._count = len(function.variables)
        self._switched: list[int] = []
        self._switches: Function | None = None

    def value(self, rows: Rows, limits: Limits) -> Array:
        events = slice(self._count)
        occurs: Array = self.function.evaluate(rows.values[events], rows.rest[events], limits)[0][0]
        return occurs * rows.values[-1] if self.scaled else occurs

    def sharpen(self, rows: Sequence[int], limits: Limits) -> None:
        """Prepare, if it is cheap, narrower slopes for rows that act both ways.

        Such a slope is P(failing switches the result on) - P(failing switches it off). Bounds on
        those two are often far apart where bounds on P(result | failed) and P(result | working)
        overlap.
        """
        if not _FEW_EVENTS < len(rows) <= _MOST_EVENTS or rows == self._switched:
            return
        translation, roots = self._translation, []
        for row in rows:
            failed, working = (
                translation.given(self.function.roots[0], {self.function.variables[row]: state})
                for state in (True, False)
            )
            roots.append(translation.circuit.conjunction([failed, negation(working)]))
            roots.append(translation.circuit.conjunction([working, negation(failed)]))
        self._switched, self._switches, attempt = [*rows], None, limits.share(0.25)
        try:
            switches = Function(translation, roots, attempt)
            if switches.has_diagram(limits.work(_SHARE_FOR_SWITCHES), attempt):
                self._switches = switches
        except LimitError:
            return

    def enclose(self, lower: Rows, upper: Rows, limits: Limits) -> tuple[Span, Span]:
        """Bounds on the result, and on its slope by each row, for rows between two ends."""
        events = slice(self._count)
        ends = lower.only(events), upper.only(events)
        (least, *if_least), (most, *if_most) = (self._bound(*ends, way, limits) for way in (-1, 1))
        trends = self.trends[events, None]
        slopes = Span(
            np.maximum(if_least[0] - if_most[1], np.where(trends > 0, 0.0, -1.0)),
            np.minimum(if_most[0] - if_least[1], np.where(trends < 0, 0.0, 1.0)),
        )
        if self._switches:
            self._narrow(slopes, self._switches, *ends, limits)
        if not self.scaled:
            return Span(least, most), slopes
        factor = Span(lower.values[-1], upper.values[-1])
        by_event = slopes.times(factor)
        slopes = Span(np.vstack([by_event.lower, least]), np.vstack([by_event.upper, most]))
        return Span(least, most).times(factor), slopes

    def _bound(
        self, lower: Rows, upper: Rows, way: int, limits: Limits
    ) -> tuple[Array, Array, Array]:
        """One bound on the probability, and on it given that each event has failed and has not."""
        trends = self.trends[: self._count, None]
        rows, weights = _weighted(lower, upper, way, trends)
        batch = self.function.evaluate(*rows, limits, gradient_of=0)
        total, occurs = weights.sum(axis=0), batch.occurs[0]
        others = np.exp(np.minimum(total - weights, 600))
        return (
            np.minimum(occurs * np.exp(np.minimum(total, 600)), 1.0),
            np.clip((occurs + rows.rest * batch.gradient) * others, 0.0, 1.0),
            np.clip((occurs - rows.values * batch.gradient) * others, 0.0, 1.0),
        )

    def _narrow(
        self, slopes: Span, switches: Function, lower: Rows, upper: Rows, limits: Limits
    ) -> None:
        used = np.searchsorted(self.function.variables, switches.variables)
        ends = lower.only(used), upper.only(used)
        bounds = []
        for way in (-1, 1):
            rows, weights = _weighted(*ends, way, np.zeros((len(used), 1)))
            factor = np.exp(np.minimum(weights.sum(axis=0), 600))
            bounds.append(switches.evaluate(*rows, limits).occurs * factor)
        least, most, chosen = *bounds, self._switched
        slopes.lower[chosen] = np.maximum(slopes.lower[chosen], least[::2] - most[1::2])
        slopes.upper[chosen] = np.minimum(slopes.upper[chosen], most[::2] - least[1::2])


def _weighted(lower: Rows, upper: Rows, way: int, trends: Array) -> tuple[Rows, Array]:
    """Probabilities, and the logarithms of factors, that bound the result from one side.

    An event with a trend stands at one end. For any other, failing and working both take their
    greatest (or least) chance, which bounds every state's probability. Those two chances are a
    probability and its complement times a factor, 1 + width or 1 - width.
    """
    high = np.where(trends == 0, way, trends * way) > 0
    values = np.where(high, upper.values, lower.values)
    rest = np.where(high != (trends == 0), upper.rest, lower.rest)
    factors = np.where((trends == 0) & (lower.values < upper.values), values + rest, 1.0)
    vanishes = factors < _TINY
    factors[vanishes] = _TINY
    return Rows(values / factors, np.where(vanishes, 1.0, rest / factors)), np.log(factors)
