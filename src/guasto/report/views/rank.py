"""A ranking as a document: the priorities, the panel, and the weights behind them."""

import math
from collections.abc import Iterator, Sequence

from guasto.decisions.ranking.ahp import ACCEPTABLE_RATIO
from guasto.decisions.ranking.consistency import written
from guasto.decisions.ranking.results import NodeWeights, Ranking, Revision, Selection
from guasto.report.document import Cell, Document, Plot, Section, Series, Table

_SHOWN = 30
_METHODS = {"ahp": "AHP", "weights": "given", "topsis": "TOPSIS", "fuzzy-topsis": "fuzzy TOPSIS"}


def document(ranking: Ranking) -> Document:
    """The answer first, then how it was reached."""
    panel = [_panel(ranking.selection, ranking)] if ranking.selection else []
    sections = [*panel, _priorities(ranking), _weights(ranking)]
    return Document(ranking.name or ranking.goal, sections)


def _panel(selection: Selection, ranking: Ranking) -> Section:
    proof = (
        "This panel is proven the best."
        if selection.optimal
        else f"This panel is not proven the best: another may score up to {selection.gap:.3g} more."
    )
    answer = (
        f"Watch {len(selection.indicators)} of the {len(ranking.priorities)} indicators: "
        f"{selection.information:.0%} of the priority for {selection.effort:.0%} of the effort."
        if selection.indicators
        else "No indicator is worth its effort; raise information_weight or minimum_per_aspect."
    )
    facts: list[tuple[str, Cell]] = [
        ("Score", selection.objective),
        ("Weight of information", selection.information_weight),
    ]
    rows = [
        (name, cover.minimum, len(cover.indicators), ", ".join(cover.indicators))
        for name, cover in selection.aspects.items()
    ]
    table = Table("Panel by aspect", ("Aspect", "Minimum", "Chosen", "Indicators"), rows)
    return Section("Panel", f"{answer} {proof}", facts, [table] if rows else [])


def _priorities(ranking: Ranking) -> Section:
    names, values = list(ranking.priorities), list(ranking.priorities.values())
    columns = ["Rank", "Indicator", "Priority"]
    rows: list[list[Cell]] = [list(row) for row in zip(_places(values), names, values, strict=True)]
    if selection := ranking.selection:
        columns.append("In the panel")
        rows = [[*row, row[1] in selection.indicators] for row in rows]
    title = "Priorities" if len(names) <= _SHOWN else f"The {_SHOWN} highest priorities"
    bars = Series("Priority", names[:_SHOWN], values[:_SHOWN], "bars")
    return Section(
        "Ranking",
        _leaders([str(row[1]) for row in rows if row[0] == 1], values[0]),
        [("Mode", ranking.mode)],
        [Table("Priorities", columns, rows, None if ranking.selection else _SHOWN)],
        plots=[Plot(title, "Indicator", "Priority", [bars])],
    )


def _places(falling: Sequence[float]) -> Iterator[int]:
    """1, 2, 2, 4: equal priorities share a place."""
    place = 1
    for number, value in enumerate(falling, start=1):
        if not math.isclose(value, falling[place - 1]):
            place = number
        yield place


def _leaders(names: Sequence[str], priority: float) -> str:
    if len(names) == 1:
        return f"{names[0]} comes first, with {priority:.1%} of the priority."
    who = " and ".join(names) if len(names) == 2 else f"{len(names)} indicators"
    return f"{who} share the first place, each with {priority:.1%} of the priority."


def _weights(ranking: Ranking) -> Section:
    nodes = ranking.nodes.items()
    summary = [
        (name, _METHODS[n.method], len(n.weights), n.missing_judgements, n.consistency_ratio)
        for name, n in nodes
    ]
    experts = [
        (name, expert, ratio)
        for name, node in nodes
        for expert, ratio in (node.consistency_by_expert or {}).items()
    ]
    advice = [_revision(n, node.least_consistent) for n, node in nodes if node.least_consistent]
    repairs = [_revision(name, repair) for name, node in nodes for repair in node.repairs]
    pair = ("Node", "Item", "Against", "Given")
    tables = [
        Table("Nodes", ("Node", "Method", "Items", "Unjudged pairs", "Consistency ratio"), summary),
        Table("Judgements to reconsider", (*pair, "Suggested"), advice),
        Table("Repaired judgements", (*pair, "Used"), repairs),
        Table("Each expert alone", ("Node", "Expert", "Consistency ratio"), experts),
    ]
    shortened = [table._replace(brief=_SHOWN) for table in tables if table.rows]
    return Section("Weights", _consistency(ranking), tables=[*shortened, _item_table(ranking)])


def _consistency(ranking: Ranking) -> str:
    compared = {name: node for name, node in ranking.nodes.items() if node.method == "ahp"}
    doubtful = [
        n for n, node in compared.items() if (node.consistency_ratio or 0) > ACCEPTABLE_RATIO
    ]
    if doubtful:
        return (
            f"The judgements of {', '.join(doubtful)} contradict one another, "
            "so the figures above are doubtful."
        )
    if any(node.repairs for node in compared.values()):
        return "The judgements are acceptably consistent only after the repairs below."
    return "The judgements are acceptably consistent." if compared else ""


def _revision(node: str, revision: Revision) -> tuple[Cell, ...]:
    suggested = "set aside" if revision.suggested is None else written(revision.suggested)
    return (node, *revision.pair, written(revision.given), suggested)


def _item_table(ranking: Ranking) -> Table:
    """Every item's weight in its node, with only the columns that some node fills."""
    columns = ("Node", "Item", "Weight", "Score", "Least closeness", "Likeliest", "Greatest")
    nodes = {ranking.goal: ranking.nodes[ranking.goal], **ranking.nodes}
    rows = [_item_row(name, item, node) for name, node in nodes.items() for item in node.weights]
    width = max(map(len, rows))
    padded = [row + [None] * (width - len(row)) for row in rows]
    # A long table gives way on the terminal after the goal's own weights, which come first.
    brief = len(ranking.nodes[ranking.goal].weights) if len(rows) > _SHOWN else _SHOWN
    return Table("Weights", columns[:width], padded, min(brief, _SHOWN))


def _item_row(name: str, item: str, node: NodeWeights) -> list[Cell]:
    score = [node.scores[item]] if node.scores else []
    closeness = node.closeness[item] if node.closeness else ()
    return [name, item, node.weights[item], *score, *closeness]
