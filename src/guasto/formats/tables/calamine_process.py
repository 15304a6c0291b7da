"""Reads a workbook's cells, as a process of its own.

A damaged workbook can make calamine ask for all memory or abort, which must end in a message.
The request comes pickled on standard input, and the answer leaves pickled on standard output.
"""

import contextlib
import io
import pickle
import sys
from typing import Any

_MOST_MEMORY = 3 * 2**30


def read_cells(data: bytes, skipped: set[str], most_rows: int, most_columns: int) -> list[Any]:
    """For each worksheet: its name, whether it is hidden, its rows by line, and its merges.

    The rows are None for a sheet that is skipped or past a limit.
    """
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    sheets = []
    for about in book.sheets_metadata:
        if about.typ == SheetTypeEnum.WorkSheet:
            sheet = None if about.name in skipped else book.get_sheet_by_name(about.name)
            rows = _rows(sheet, most_rows, most_columns) if sheet else None
            merges = sheet.merged_cell_ranges if sheet else None
            sheets.append((about.name, about.visible != SheetVisibleEnum.Visible, rows, merges))
    return sheets


def _rows(sheet: Any, most_rows: int, most_columns: int) -> dict[int, list[Any]] | None:
    if sheet.end is None:
        return {}
    if sheet.end[1] >= most_columns:
        return None
    rows = {}
    for line, cells in enumerate(sheet.to_python(skip_empty_area=False), 1):
        while cells and cells[-1] == "":
            cells.pop()
        if cells:
            rows[line] = cells
    return rows if len(rows) <= most_rows else None


def _serve() -> None:
    sys.path[:], request = pickle.load(sys.stdin.buffer)
    if sys.platform != "win32":
        import resource

        with contextlib.suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
            resource.setrlimit(resource.RLIMIT_AS, (_MOST_MEMORY, _MOST_MEMORY))
    pickle.dump(read_cells(*request), sys.stdout.buffer)


if __name__ == "__main__":
    _serve()
