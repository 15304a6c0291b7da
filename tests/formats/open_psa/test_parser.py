import pytest

from guasto.errors import InputError
from guasto.formats.loading import load
from tests.formats.open_psa.samples import events, gate, references

BODY = gate("Pompa", "<label>Però</label>" + references("A")) + events("A")


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_encodings_and_line_endings_change_nothing(write, encoding, ending):
    lines = ["", f'<?xml version="1.0" encoding="{encoding}"?>', "<opsa-mef>", BODY, "</opsa-mef>"]
    model = load(write("model.xml", ending.join(lines).encode(encoding)))
    pump = model.gates["Pompa"]
    assert (pump.label, pump.location.line, model.warnings) == ("Però", 4, ())


def test_namespaces_and_schema_hints_are_accepted(write):
    text = f'<opsa-mef xmlns="urn:a" xmlns:xsi="urn:b" xsi:schemaLocation="c">{BODY}</opsa-mef>'
    prefixed = text.replace("<", "<m:").replace("<m:/", "</m:")
    for variant in (text, prefixed):
        model = load(write("model.xml", variant))
        assert (model.gates["Pompa"].label, model.warnings) == ("Però", ())


def test_stray_text_and_remarks_are_warnings(read):
    model = read(BODY, "", "oops &amp; so", "<note>Ask <b>Ada</b></note>", '<model-data id="7"/>')
    warnings = sorted((w.location.line, w.text) for w in model.warnings)
    assert [line for line, _ in warnings] == [4, 5, 6]
    assert "'oops & so'" in warnings[0][1]


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        ('<!DOCTYPE a [\n<!ENTITY laugh "ha">]><opsa-mef/>', 2, "entity 'laugh' is refused"),
        ('<!DOCTYPE a [<!ENTITY % x SYSTEM "part.xml">%x;]><opsa-mef/>', 1, "entity 'x'"),
        ('<!DOCTYPE a SYSTEM "a.dtd">\n<opsa-mef name="1&more;"/>', 2, "entity 'more'"),
        ("<opsa-mef>\n<label>&nbsp;</label></opsa-mef>", 2, "entity 'nbsp'"),
        ("<opsa-mef>\n<label>R & D</label></opsa-mef>", 2, "&amp;"),
        ("<opsa-mef>\n<model-data>\n</opsa-mef>", 3, "<model-data>, which opens on line 2"),
        ("<opsa-mef>\n<model-data>", 2, "close <model-data>"),
        ("<opsa-mef/>\n<opsa-mef/>", 2, "inside one <opsa-mef>"),
        ("<html><p/></html>", 1, "not an Open-PSA model"),
        ("<and/>", 1, "not an Open-PSA model"),
    ],
)
def test_what_is_not_plain_xml_is_refused_at_its_line(write, text, line, words):
    with pytest.raises(InputError) as caught:
        load(write("model.xml", text))
    (message,) = caught.value.messages
    assert message.location.line == line
    assert words in message.text
