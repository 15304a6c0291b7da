"""The error values of an XLS workbook, such as #REF!, which calamine reads as empty cells.

The workbook is a stream of BIFF records inside a compound file, which is a chain of sectors.
"""

import struct
from collections.abc import Iterator, Sequence

from guasto.formats.tables.sheet import refusal
from guasto.formats.tables.survey import DAMAGED, Survey

_COMPOUND_FILE = b"\xd0\xcf\x11\xe0"
_LAST_SECTOR = 0xFFFFFFFA
_ENTRY_BYTES, _SMALL_SECTOR_BYTES, _LARGE_STREAM_BYTES = 128, 64, 4096
_BEGIN, _END, _SHEET, _FORMULA, _BOOLEAN_OR_ERROR = 0x809, 0x0A, 0x85, 0x06, 0x205
_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!"}
_NOT_AVAILABLE = "#N/A"


def survey_xls(data: bytes, file: str) -> dict[str, Survey]:
    """The survey of each sheet by its name."""
    if not data.startswith(_COMPOUND_FILE):
        return {}
    try:
        stream, is_unicode = _workbook_stream(data)
        sheets = (body for kind, body in _records(stream, 0) if kind == _SHEET)
        starts = {_name(body, is_unicode): _numbers(body[:4])[0] for body in sheets}
        return {name: Survey(texts=dict(_errors(stream, start))) for name, start in starts.items()}
    except (LookupError, ValueError, struct.error):
        raise refusal(file, DAMAGED) from None


def _errors(stream: bytes, start: int) -> Iterator[tuple[tuple[int, int], str]]:
    for kind, body in _records(stream, start):
        if kind == _BOOLEAN_OR_ERROR and body[7]:
            code = body[6]
        elif kind == _FORMULA and body[6] == 2 and body[12:14] == b"\xff\xff":
            code = body[8]
        else:
            continue
        row, column = struct.unpack_from("<HH", body)
        yield (row + 1, column), _ERRORS.get(code, _NOT_AVAILABLE)


def _name(sheet: bytes, is_unicode: bool) -> str:
    if not is_unicode:
        return sheet[7 : 7 + sheet[6]].decode("cp1252", "replace")
    width, encoding = (2, "utf-16-le") if sheet[7] & 1 else (1, "latin-1")
    return sheet[8 : 8 + width * sheet[6]].decode(encoding, "replace")


def _records(stream: bytes, place: int) -> Iterator[tuple[int, bytes]]:
    """The records of the part that begins at `place`, without those of the charts inside it."""
    depth = 0
    while place + 4 <= len(stream):
        kind, size = struct.unpack_from("<HH", stream, place)
        place += 4 + size
        depth += (kind == _BEGIN) - (kind == _END)
        if depth <= 0:
            return
        if depth == 1:
            yield kind, stream[place - size : place]


def _workbook_stream(data: bytes) -> tuple[bytes, bool]:
    """The stream, and whether its names are Unicode, as they are since Excel 97."""
    size = {9: 512, 12: 4096}[data[30]]
    directory, _, _, small_links, _, more = _numbers(data[48:72])
    sectors, index = data[size:], _numbers(data[76:512])
    while more < _LAST_SECTOR and len(index) * size < len(data):
        *further, more = _numbers(sectors[more * size : (more + 1) * size])
        index += further
    used = dict.fromkeys(n for n in index if n < _LAST_SECTOR)
    links = _numbers(b"".join(sectors[n * size : (n + 1) * size] for n in used))
    entries = _chain(sectors, size, links, directory)
    streams = {}
    for place in range(0, len(entries) - _ENTRY_BYTES + 1, _ENTRY_BYTES):
        name = entries[place : place + 64].decode("utf-16-le", "replace").partition("\0")[0]
        streams[name.lower()] = _numbers(entries[place + 116 : place + 124])
    first, length = streams.get("workbook") or streams["book"]
    if length < _LARGE_STREAM_BYTES:
        sectors, size, links = (
            _chain(sectors, size, links, _numbers(entries[116:120])[0]),
            _SMALL_SECTOR_BYTES,
            _numbers(_chain(sectors, size, links, small_links)),
        )
    return _chain(sectors, size, links, first)[:length], "workbook" in streams


def _chain(sectors: bytes, size: int, links: Sequence[int], sector: int) -> bytes:
    pieces: dict[int, bytes] = {}
    while sector < _LAST_SECTOR and sector not in pieces:
        pieces[sector] = sectors[sector * size : (sector + 1) * size]
        sector = links[sector]
    return b"".join(pieces.values())


def _numbers(data: bytes) -> list[int]:
    return [*struct.unpack_from(f"<{len(data) // 4}I", data)]
