"""The section on one gate, diagram or sequence."""

import math
from collections.abc import Iterator, Mapping

from guasto.analysis.importance import Importance
from guasto.analysis.minimal_sets import MinimalSets
from guasto.analysis.target import TargetResult
from guasto.report.document import Cell, Grid, Plot, Section, Series, Table, shown
from guasto.report.views.sets import sets_table

_METHODS = {"bdd": "a decision diagram", "elimination": "variable elimination"}
_IMPORTANT_EVENTS = 15
_MOST_ORDERS_IN_A_LINE = 4
_MOST_DIGITS = 30
_ORDER_MATTERS = (
    "The order of failures matters. The sets and their figures read pand as a plain `and`."
)


def section(name: str, label: str, result: TargetResult, brief: int | None) -> Section:
    """`brief` is the most sets of each kind that a terminal shows."""
    facts: list[tuple[str, Cell]] = []
    tables, orders = [], []
    families = {
        "Minimal cut sets": result.cut_sets,
        "Minimal path sets": result.path_sets,
        "Prime implicants": result.prime_implicants,
    }
    for title, family in families.items():
        if family:
            facts += [(title, _census(family)), *(_estimates(family) if "cut" in title else ())]
            tables.append(sets_table(title, family, brief))
            counts = [(order, _count(n)) for order, n in (family.by_order or {}).items()]
            orders.append(Table(f"{title} by order", ("Order", "Count"), counts, 0))
    plots: list[Plot | Grid] = []
    if result.importance:
        tables.append(importance_table(result.importance))
        plots.append(importance_plot(result.importance))
    notes = []
    if result.fussell_vesely_method == "rare_event":
        notes.append("Fussell-Vesely is the event's share of the rare-event sum.")
    if result.order_matters and any(families.values()):
        notes.append(_ORDER_MATTERS)
    if result.set_bounds:
        facts.append(
            ("Bounds from path and cut sets", " to ".join(rounded_outwards(*result.set_bounds)))
        )
    for part in _parts(result, brief):
        facts += part.facts
        tables += part.tables
        notes += part.notes
        plots += part.plots
    title = f"{name}: {label}" if label else name
    return Section(title, answer(result), facts, [*tables, *orders], notes, plots, name)


def _parts(result: TargetResult, brief: int | None) -> Iterator[Section]:
    if result.over_time or result.reliability_goal:
        from guasto.report.views import over_time

        yield over_time.part(result.over_time, result.reliability_goal)
    if result.structure:
        from guasto.report.views import structure

        yield structure.part(result.structure, brief)


def answer(result: TargetResult) -> str:
    """The probability in plain words, and whether it is exact."""
    if result.bounds is None:
        return "There is no probability, because some events have no data."
    if result.probability is None:
        lower, upper = rounded_outwards(*result.bounds)
        return f"The probability is not known exactly. It is proven to lie from {lower} to {upper}."
    if result.method == "integration":
        error = (result.bounds[1] - result.bounds[0]) / 2
        return (
            f"The probability is {shown(result.probability)}, by numerical integration, "
            f"with an estimated error of {error:.1g}."
        )
    method = _METHODS.get(result.method or "", result.method)
    return f"The probability is {shown(result.probability)}. It is exact, by {method}."


def importance_table(measures: Mapping[str, Importance], title: str = "Importance") -> Table:
    columns = ("Event", "Probability", "Birnbaum", "Criticality", "Fussell-Vesely", "Diagnosis")
    rows = [(name, one.probability, *one[:6]) for name, one in measures.items()]
    return Table(title, (*columns, "RAW", "RRW"), rows, _IMPORTANT_EVENTS)


def importance_plot(measures: Mapping[str, Importance]) -> Plot:
    names = [*measures][:_IMPORTANT_EVENTS]
    values = [measures[name].criticality or 0.0 for name in names]
    bars = Series("Criticality", names, values, "bars")
    return Plot("The most critical events", "Event", "Criticality", [bars])


def rounded_outwards(lower: float, upper: float) -> tuple[str, str]:
    """Bounds rounded away from each other, so that they stay true."""
    from decimal import ROUND_CEILING, ROUND_FLOOR, Context

    low = Context(6, ROUND_FLOOR).create_decimal(str(lower))
    return shown(float(low)), shown(float(Context(6, ROUND_CEILING).create_decimal(str(upper))))


def _count(count: int) -> int | str:
    digits = math.log10(count or 1)
    return count if digits < _MOST_DIGITS else f"about {10 ** (digits % 1):.3f}e+{int(digits)}"


def _census(family: MinimalSets) -> str:
    if family.count is None:
        return "not counted within the limits; the list is incomplete"
    orders = family.by_order or {}
    parts = [f"{shown(_count(count))} of order {order}" for order, count in orders.items()]
    if len(parts) > _MOST_ORDERS_IN_A_LINE:
        parts[3:] = [f"the rest up to order {max(orders)}"]
    return shown(_count(family.count)) + (f" ({'; '.join(parts)})" if parts else "")


def _estimates(family: MinimalSets) -> list[tuple[str, Cell]]:
    figures = {
        "Rare-event sum": family.rare_event,
        "Min-cut upper bound": family.mcub,
        "Second-order estimate": family.second_order,
        "Sum of the unlisted sets": family.truncation_error or None,
    }
    return [(name, value) for name, value in figures.items() if value is not None]
