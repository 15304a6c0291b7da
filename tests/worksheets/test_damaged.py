"""Whatever a file holds, the outcome is a result or a located error."""

import io
import zipfile

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from guasto.errors import InputError
from guasto.formats.loading import build
from guasto.worksheets.conversion import model_sections

PIECES = [
    *',;\t"\n\r\0=-+%(',
    "\xff",
    "1e999",
    "1,234",
    "-1",
    "0",
    "N/A",
    "S",
    "Total",
    "Node: ",
    "9" * 400,
]
edits = st.lists(
    st.tuples(st.floats(0, 1), st.integers(0, 30), st.sampled_from(["", *PIECES])), max_size=6
)


def damaged(data, changes):
    for place, length, piece in changes:
        at = int(place * len(data))
        data = data[:at] + piece.encode("latin-1") + data[at + length :]
    return data


def check(run, path):
    assert run.status in (0, 2)
    assert all(line.startswith(str(path)) for line in run.err.splitlines())


@pytest.mark.parametrize(
    ("name", "method"),
    [
        ("cooling-fmeca", "fmeca"),
        ("cooling-criticality", "fmeca"),
        ("tank-hazop", "hazop"),
        ("relay-test", "life"),
        ("bearing-lives", "life"),
    ],
)
@settings(max_examples=20)
@given(changes=edits)
def test_damaged_text(command, write, examples, name, method, changes):
    path = write("a.csv", damaged((examples / f"{name}.csv").read_bytes(), changes))
    check(command(method, path), path)
    try:
        sections = model_sections(path)
    except InputError as error:
        assert all(message.location.file == str(path) for message in error.messages)
    else:
        assert build(**sections).gates


@pytest.mark.parametrize("ending", ["xlsx", "xls", "ods"])
@settings(max_examples=8)
@given(changes=edits, inside=st.booleans())
def test_damaged_workbooks(command, write, examples, ending, changes, inside):
    data = (examples.parent / f"tests/formats/tables/saved/cooling.{ending}").read_bytes()
    if inside and ending != "xls":
        copy = io.BytesIO()
        with zipfile.ZipFile(io.BytesIO(data)) as source, zipfile.ZipFile(copy, "w") as target:
            for name in source.namelist():
                cells = name in ("content.xml", "xl/worksheets/sheet1.xml")
                target.writestr(name, damaged(source.read(name), changes if cells else []))
        data = copy.getvalue()
    else:
        data = damaged(data, changes)
    path = write(f"a.{ending}", data)
    check(command("fmeca", path), path)
