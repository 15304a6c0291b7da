"""A table as CSV that spreadsheets open as it is meant, at any length in constant memory."""

import math
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import Any

from guasto.report.document import Cell, Table

# Without the byte-order mark Excel reads the file in a legacy code page.
_BYTE_ORDER_MARK = "\ufeff"
_ROWS_AT_ONCE = 2000
_FORMULA_SIGNS = "=+-@\uff1d\uff0b\uff0d\uff20"
_QUOTED_SIGNS = ',;"\t\r\n'
_STARTS_A_FORMULA = re.compile(rf"\s*[{re.escape(_FORMULA_SIGNS)}]")
_LINE_STARTS_A_FORMULA = re.compile(rf"\n\s*[{re.escape(_FORMULA_SIGNS)}]")


def csv_pieces(table: Table) -> Iterator[str]:
    """The text of the file, in pieces. Numbers keep every digit."""
    yield _BYTE_ORDER_MARK + ",".join(map(_text, table.columns)) + "\r\n"
    rows = iter(table.rows)
    while block := list(islice(rows, _ROWS_AT_ONCE)):
        columns = map(_column, zip(*block, strict=True))
        yield "\r\n".join(map(",".join, zip(*columns, strict=True))) + "\r\n"


def _column(cells: Sequence[Any]) -> Iterable[str]:
    """Cells of one kind are converted together, several times faster than one by one."""
    kinds = set(map(type, cells))
    if kinds == {int} or (kinds == {float} and math.isfinite(sum(cells))):
        return map(repr, cells)
    if kinds == {str} and not _LINE_STARTS_A_FORMULA.search("\n" + "\n".join(cells)):
        together = "".join(cells)
        if not any(sign in together for sign in _QUOTED_SIGNS):
            return cells
        if '"' not in together:
            return [f'"{cell}"' for cell in cells]
    return map(_field, cells)


def _field(cell: Cell) -> str:
    if isinstance(cell, str):
        return _text(cell)
    if isinstance(cell, bool):
        return "TRUE" if cell else "FALSE"
    if cell is None or cell != cell:
        return ""
    return _text("-inf") if cell == -math.inf else str(cell)


def _text(text: str) -> str:
    if _STARTS_A_FORMULA.match(text):
        text = "'" + text
    if any(sign in text for sign in _QUOTED_SIGNS):
        return '"' + text.replace('"', '""') + '"'
    return text
