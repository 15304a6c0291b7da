"""What a result says, apart from how it is shown. The terminal, tables and pages all render it."""

from collections.abc import Iterable, Sequence
from typing import Literal, NamedTuple, TypeAlias

Cell: TypeAlias = str | int | float | bool | None


class Table(NamedTuple):
    """Rows under column headings. `rows` may be a long stream, but must be iterable again.

    The terminal shows the first `brief` rows: all of them for None, and no table for 0. If
    `clipped`, it cuts long texts short, which suits prose but never a set of events.
    """

    title: str
    columns: Sequence[str]
    rows: Iterable[Sequence[Cell]]
    brief: int | None = None
    clipped: bool = False


class Series(NamedTuple):
    """One set of values in a plot. A band lies between `y` and `upper`; bars have texts for x."""

    name: str
    x: Sequence[float] | Sequence[str]
    y: Sequence[float]
    style: Literal["line", "steps", "points", "band", "bars", "histogram"] = "line"
    upper: Sequence[float] = ()


class Plot(NamedTuple):
    """Series on shared axes. A histogram's x holds the edges of its bins."""

    title: str
    x_label: str
    y_label: str
    series: Sequence[Series]
    log_x: bool = False
    log_y: bool = False


class Grid(NamedTuple):
    """Counts in a matrix whose risk grows with both indices, such as severity by likelihood."""

    title: str
    x_label: str
    y_label: str
    columns: Sequence[str]
    rows: Sequence[str]
    counts: Sequence[Sequence[int]]


class Section(NamedTuple):
    """One subject. `answer` is a sentence in plain words; `target` names what a page may draw."""

    title: str
    answer: str = ""
    facts: Sequence[tuple[str, Cell]] = ()
    tables: Sequence[Table] = ()
    notes: Sequence[str] = ()
    plots: Sequence[Plot | Grid] = ()
    target: str = ""


class Document(NamedTuple):
    """All that one command has to say."""

    title: str
    sections: Sequence[Section]


def shown(cell: Cell) -> str:
    """A cell as a person reads it: six significant digits, and a dash for what does not exist."""
    if cell is None:
        return "-"
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    if isinstance(cell, int):
        return f"{cell:,}"
    return f"{cell:.6g}" if isinstance(cell, float) else cell
