"""The pictures of a page: sheets to print, and the data from which its script draws trees."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import islice
from typing import NamedTuple

from guasto.engine.limits import Limits
from guasto.model.event_tree_parts import trees_started
from guasto.report.page.parts import Listing
from guasto.report.pictures.book import Book
from guasto.report.pictures.cards import WIDTH, card
from guasto.report.pictures.fault_tree import DROP, PITCH, STEM
from guasto.report.pictures.figures import Figures
from guasto.report.pictures.forks import all_forks
from guasto.report.pictures.shapes import Drawing, moved, svg
from guasto.report.pictures.sheets import headed, sheets
from guasto.report.pictures.symbols import SIZE, SYMBOLS, symbol

_MOST_SHEETS = 8
_MOST_SETS = 1000
_GENERAL_MARKS = {"vote": "k/n", "other": "", "house": ""}


class Lighting(NamedTuple):
    """The nodes that a set names, and all that it makes fail, or that it keeps working."""

    title: str
    failed: bool
    members: Sequence[int]
    lit: Sequence[int]


class View(NamedTuple):
    """What is shown of one target. `diagram` is its block diagram, event tree or bow-tie."""

    root: int | None
    diagram: str
    sheets: Sequence[str]
    has_more_sheets: bool
    legend: Sequence[tuple[str, str]]
    notes: Sequence[str]


class Trees:
    """The targets of one page, which share their nodes."""

    def __init__(self, figures: Figures, names: Iterable[str], limits: Limits | None) -> None:
        """Without `limits` there are no probabilities."""
        self._figures, model = figures, figures.outline.model
        outline, names = self._figures.outline, [*dict.fromkeys(names)]
        started = trees_started(model)
        self._forks = all_forks(self._figures, [n for n in names if started.get(n)], limits)
        logical = (model.gates, model.diagrams, model.events, model.house_events)
        self._roots = {n: outline.add(n) for n in names if any(n in known for known in logical)}
        self.lightings: list[Lighting] = []
        if limits:
            self._figures.find(range(len(outline.nodes)), limits, tops=())

    def agree_on(self, target: str, probability: float) -> bool:
        """Give a top the analysis's own figure, and tell if the tree alone gives the same."""
        found = self._figures.probabilities.setdefault(self._roots[target], probability)
        return math.isclose(found, probability, rel_tol=1e-6)

    def drop_probabilities(self, why: str) -> None:
        self._figures.probabilities.clear()
        self._figures.too_hard.clear()
        self._figures.remarks.append(why)

    def view(self, target: str) -> View | None:
        figures = self._figures
        root = self._roots.get(target)
        if root is None and target not in self._forks:
            return None
        book = Book(figures.outline, figures.probabilities, columns=6)
        book.include(target if root is None else root)
        drawings = headed(book, [*islice(sheets(book, self._forks), _MOST_SHEETS)])
        images = [svg(drawing, f"{target}, sheet {n}", 6) for n, drawing in enumerate(drawings, 1)]
        diagram = images.pop(0) if root is None or book.has_blocks(root) else ""
        more = len(book.contents) > len(drawings)
        legend = [] if root is None else [*self._legend(root)]
        notes = [*(self._forks[target].notes if root is None else ()), *figures.notes()]
        return View(root, diagram, images, more, legend, notes)

    def light(self, target: str, table: Listing) -> range:
        """Work out what the first sets of a table light up. Gives their places in `lightings`."""
        first = len(self.lightings)
        if target not in self._roots or not {"Events", "Order"} <= {*table.columns}:
            return range(0)
        figures, failed = self._figures, "path" not in table.title.lower()
        nodes = figures.outline.under([self._roots[target]])
        figures.literal(nodes[0])
        variables = {event.name: n for n, event in enumerate(figures.translation.events)}
        columns = table.columns.index("Events"), table.columns.index("Order")
        sets = []
        for row in table.rows[:_MOST_SETS]:
            text, order = str(row[columns[0]]), row[columns[1]]
            names = _names(text, variables) if order else []
            if len(names) != order:
                break
            sets.append((text, [variables[name] for name in names if name in variables]))
        states = figures.states(nodes, (members for _, members in sets), failed)
        for (text, _), occurs in zip(sets, states, strict=True):
            lit = [node for node, state in zip(nodes, occurs, strict=True) if state == failed]
            leaves = ((number, figures.outline[number]) for number in lit)
            members = [n for n, node in leaves if not node.inputs and node.symbol != "house"]
            self.lightings.append(Lighting(text, failed, members, lit))
        return range(first, len(self.lightings))

    def data(self) -> dict[str, object]:
        """All that the script needs. It only places what is drawn here."""
        figures, nodes = self._figures, []
        signs = {("transfer", ""): 0, ("condition", ""): 1}
        for number, node in enumerate(figures.outline.nodes):
            own = card(node, figures.probabilities.get(number))
            sign = signs.setdefault((node.symbol, node.mark), len(signs))
            words = {"name": node.name, "label": node.label, "markup": own.markup}
            nodes.append({**words, "height": own.height, "sign": sign, "inputs": node.inputs})
        return {
            "sizes": {"card": WIDTH, "pitch": PITCH, "stem": STEM, "symbol": SIZE, "drop": DROP},
            "signs": [
                {"name": name, "markup": symbol(name, mark), "foot": SYMBOLS[name].foot}
                for name, mark in signs
            ],
            "nodes": nodes,
            "lightings": [lighting._asdict() for lighting in self.lightings],
        }

    def _legend(self, root: int) -> Iterator[tuple[str, str]]:
        outline = self._figures.outline
        nodes = outline.under([root])
        marks = {outline[number].symbol: outline[number].mark for number in nodes}
        if "inhibit" in marks:
            marks["condition"] = ""
        if any(outline[number].inputs and outline.uses[number] > 1 for number in nodes):
            marks["transfer"] = ""
        marks |= {name: mark for name, mark in _GENERAL_MARKS.items() if name in marks}
        for name, shape in SYMBOLS.items():
            if name in marks and shape.meaning:
                drawing = Drawing(moved(symbol(name, marks[name]), SIZE / 2, 0), SIZE, SIZE)
                yield svg(drawing, shape.meaning, 1), shape.meaning


def _names(text: str, known: Mapping[str, int]) -> list[str]:
    """The events of a listed set. A name may hold commas, as that of a common cause does."""
    names, pieces = [], []
    for piece in text.split(", "):
        pieces.append(piece)
        name = ", ".join(pieces)
        if name in known or name.removeprefix("not ") in known:
            names.append(name)
            pieces = []
    return [] if pieces else names
