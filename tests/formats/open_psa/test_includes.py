import pytest

from guasto.errors import InputError
from guasto.formats.loading import load
from tests.formats.open_psa.samples import events, gate, references

XI = 'xi:include xmlns:xi="http://www.w3.org/2001/XInclude"'
DATA = f"<opsa-mef>\n<model-data>{events('A', 'B')}</model-data></opsa-mef>"


@pytest.mark.parametrize(
    ("include", "names"),
    [
        ('<include file="my data.xml"/>', "AB"),
        (f'<{XI} href="my%20data.xml"/>', "AB"),
        (f'<{XI} href="my data.xml" xpointer="xpointer(/opsa-mef/*)"/>', "AB"),
        (f'<{XI} href="my data.xml" xpointer="element(/1/1/2)"/>', "B"),
        (f'<{XI} href="my data.xml" xpointer="xpointer(//*[@name=\'A\'])"/>', "A"),
        (
            f'<{XI} href="no.xml"><xi:fallback><include file="my data.xml"/>'
            "</xi:fallback></xi:include>",
            "AB",
        ),
    ],
)
def test_included_definitions_keep_their_own_file_and_line(read, write, include, names):
    data = write("my data.xml", DATA)
    model = read(include)
    assert "".join(model.events) == names
    assert {event.location for event in model.events.values()} == {(str(data), 2)}
    assert str(data) in model.files


def test_a_fragment_can_be_included_twice_and_from_its_own_folder(read, write, tmp_path):
    (tmp_path / "parts").mkdir()
    write("parts/or.xml", '<or><include file="a.xml"/><event name="B"/></or>')
    write("parts/a.xml", references("A"))
    fragment = '<include file="parts/or.xml"/>'
    model = read(gate("G", fragment), gate("H", fragment), events("A", "B"))
    assert [g.formula.arguments for g in model.gates.values()] == [("A", "B")] * 2


def test_a_whole_model_is_read_once_however_it_is_reached(write):
    data = write("data.xml", DATA)
    main = write("main.xml", "<opsa-mef>" + '<include file="data.xml"/>' * 2 + "</opsa-mef>")
    for files in ([main], [main, data], [data, main]):
        model = load(*files)
        assert list(model.events) == ["A", "B"]
        assert any("once" in warning.text for warning in model.warnings)


@pytest.mark.parametrize(
    ("include", "words"),
    [
        ('<include file="model.xml"/>', "model.xml -> model.xml"),
        ('<include file="absent.xml"/>', "no such file"),
        ('<include file="."/>', "not an ordinary file"),
        ("<include/>", "names one file"),
        (f'<{XI} href="scheme:data.xml"/>', "not a local file"),
        (f'<{XI} href="data.xml" parse="text"/>', "only as XML"),
        (f'<{XI} href="data.xml" xpointer="xpointer(id(3))"/>', "not supported"),
        (f'<{XI} href="data.xml" xpointer="element(/1/9)"/>', "picks nothing"),
    ],
)
def test_a_bad_include_is_refused_at_its_line(errors, write, include, words):
    write("data.xml", DATA)
    ((line, text),) = errors(include)
    assert line == 2
    assert words in text


@pytest.mark.parametrize(("width", "depth", "words"), [(9, 9, "included again"), (1, 50, "nest")])
def test_includes_cannot_grow_without_bound(read, write, monkeypatch, width, depth, words):
    monkeypatch.setattr("guasto.formats.open_psa.reading.includes.MOST_REPEATS", 200)
    for level in range(depth):
        write(f"{level}.xml", "<or>" + f'<include file="{level + 1}.xml"/>' * width + "</or>")
    write(f"{depth}.xml", references("A"))
    with pytest.raises(InputError, match=words):
        read(gate("G", '<include file="0.xml"/>'), events("A"))
