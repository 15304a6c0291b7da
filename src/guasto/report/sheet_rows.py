"""The cells of one XLSX sheet as XML.

XlsxWriter makes the rest of a workbook, but takes several times as long as this over each cell.
"""

import re
from functools import cache, lru_cache
from typing import Any

from guasto.formats.tables.sheet import column_letter

# The format writes what XML cannot hold as _x0001_, so a text that looks like that is marked too.
_UNWRITABLE = re.compile("[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")
_letter = cache(column_letter)
BLANK = "/>"


class SheetRows:
    """Writes rows from the top down, into the file where XlsxWriter keeps a sheet's rows."""

    def __init__(self, sheet: Any) -> None:
        self._sheet = sheet
        self._row, self._attributes = 0, ""
        self._cells: dict[int, tuple[int, str]] = {}

    def cells(self, row: int) -> dict[int, tuple[int, str]]:
        """The cells of a row to fill in: by column, the number of a format and the content."""
        if row != self._row:
            assert row > self._row
            self.flush()
            self._row = row
        return self._cells

    def set_height(self, row: int, points: int) -> None:
        """A height of 0 hides the row."""
        self.cells(row)
        self._attributes = f' ht="{points}" customHeight="1"' if points else ' hidden="1"'

    def flush(self) -> None:
        """Write the row that is open."""
        if not self._cells and not self._attributes:
            return
        sheet, line = self._sheet, self._row + 1
        cells = [
            f'<c r="{_letter(column)}{line}" s="{form}"{content}'
            for column, (form, content) in sorted(self._cells.items())
        ]
        sheet.row_data_fh.write(f'<row r="{line}"{self._attributes}>{"".join(cells)}</row>')
        sheet.dim_rowmin, sheet.dim_rowmax, sheet.dim_colmin = 0, self._row, 0
        sheet.dim_colmax = max(sheet.dim_colmax or 0, max(self._cells, default=0))
        self._cells, self._attributes = {}, ""


@lru_cache(maxsize=1024)
def text_content(text: str) -> str:
    """A cell that is text, whatever it looks like."""
    if not text.isascii():
        text = text.encode(errors="backslashreplace").decode()
    text = _UNWRITABLE.sub(lambda found: f"_x{ord(found[0]):04X}_", text)
    text = text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
    return f' t="inlineStr"><is><t xml:space="preserve">{text}</t></is></c>'


def number_content(number: float) -> str:
    """A cell that is a number, with every digit."""
    return f"><v>{number:.17g}</v></c>"


def truth_content(truth: bool) -> str:
    """A cell that is TRUE or FALSE."""
    return f' t="b"><v>{truth:d}</v></c>'
