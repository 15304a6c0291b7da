"""The section on the totals of a study, and on what matters most to them."""

from collections.abc import Iterator, Mapping

from guasto.analysis.analyze import Analysis
from guasto.analysis.event_trees.results import Total
from guasto.report.document import Cell, Section, Table, shown
from guasto.report.views.digest import table_of
from guasto.report.views.meta_logic import figure, most_critical
from guasto.report.views.target import importance_plot, importance_table

_TOTALS_SHOWN = 25
_FEW_TOTALS = 4


def sections(analysis: Analysis) -> list[Section]:
    """Nothing, where the totals would only repeat the sequences of one tree."""
    total = analysis.total
    kinds = {
        "Consequence group": analysis.consequence_groups,
        "Consequence": analysis.consequences,
        "End state": analysis.end_states if len(analysis.event_trees) > 1 else {},
    }
    tables = [_table(kind, totals) for kind, totals in kinds.items() if totals]
    if total is None or not (tables or total.importance or len(total.by_initiating_event) > 1):
        return []
    plots = [importance_plot(total.importance)] if total.importance else []
    if total.importance:
        tables.append(importance_table(total.importance, "Importance for all sequences"))
    tables += _importance(analysis.consequence_groups or kinds["End state"] or kinds["Consequence"])
    return [Section("Totals", _answer(total), (), tables, (), plots)]


def _answer(total: Total) -> str:
    caution = "" if total.exact else " This is not exact."
    if total.frequency is not None:
        return f"All sequences together occur {shown(total.frequency)} times a year.{caution}"
    if total.probability is not None:
        return f"All sequences together have the probability {shown(total.probability)}.{caution}"
    if total.bounds:
        return f"The total of all sequences lies from {figure(None, total.bounds)}."
    return "There is no total of all sequences, because some frequencies or data are missing."


def _size(total: Total) -> float:
    return total.frequency or total.probability or 0.0


def _table(kind: str, totals: Mapping[str, Total]) -> Table:
    names = sorted(totals, key=lambda name: -_size(totals[name]))
    rows = [totals[name] for name in names]
    columns: dict[str, list[Cell]] = {
        kind: [*names],
        "Frequency /y": [one.frequency for one in rows],
        "Probability": [None if one.frequency is not None else one.probability for one in rows],
        "Bounds": [None if _size(one) or one.exact else figure(None, one.bounds) for one in rows],
        "Kind": ["not exact" if _size(one) and not one.exact else "" for one in rows],
        "Most critical event": [most_critical(one.importance) for one in rows],
        "Mostly from": [_main_source(one) for one in rows],
    }
    return table_of(f"{kind}s", columns, _TOTALS_SHOWN)


def _main_source(total: Total) -> str:
    shares = {name: share or 0.0 for name, share in total.by_initiating_event.items()}
    name = max(shares, key=shares.__getitem__)
    return f"{name} ({shares[name] / _size(total):.0%})" if _size(total) else ""


def _importance(totals: Mapping[str, Total]) -> Iterator[Table]:
    """A table for each of a few totals. Many make one table, which only files hold."""
    tables = {
        name: importance_table(total.importance, f"Importance for {name}")
        for name, total in totals.items()
        if total.importance
    }
    if len(tables) <= _FEW_TOTALS:
        yield from tables.values()
        return
    columns = ("Total", *next(iter(tables.values())).columns)
    rows = [(name, *row) for name, table in tables.items() for row in table.rows]
    yield Table("Importance for totals", columns, rows, 0)
