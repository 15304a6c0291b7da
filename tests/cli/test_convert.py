import pytest

from guasto.formats.loading import load

MODEL = """
    gates:
      Top: {formula: A and not B, label: Ünïcode <&>, attributes: {system: cooling}}
    events: {A: {rate: 1e-4, label: Pump}, B: 0.25}
    """


def test_labels_and_attributes_survive_the_way_through_open_psa(command, write, tmp_path):
    source, xml, back = write("m.yaml", MODEL), tmp_path / "m.xml", tmp_path / "back.yml"
    assert command("convert", source, "-o", xml, "--json").json["output_format"] == "Open-PSA"
    assert command("convert", xml, "-o", back).status == 0
    before, after = load(source), load(back)
    for field in ("formula", "label", "attributes"):
        assert getattr(after.gates["Top"], field) == getattr(before.gates["Top"], field)
    assert after.events["A"].probability == before.events["A"].probability


def test_the_top_of_a_galileo_file_stays_the_target(command, write, tmp_path):
    source = write("m.dft", 'toplevel "A";\n"A" lambda=1;')
    assert command("convert", source, "-o", tmp_path / "m.yaml").status == 0
    assert load(tmp_path / "m.yaml").targets == ("A",)


@pytest.mark.parametrize(
    ("output", "more", "words"),
    [("m.yaml", [], "is an input"), ("m.dft", [], ".xml"), ("n.yaml", ["--sheet", "A"], "sheet")],
)
def test_refusals_leave_the_folder_as_it_was(command, write, tmp_path, output, more, words):
    source = write("m.yaml", MODEL)
    before = source.read_bytes()
    run = command("convert", source, "-o", tmp_path / output, *more)
    assert run.status == 2
    assert words in run.err
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [before]


def test_a_sheet_row_that_is_left_out_of_the_model_is_told(command, write, tmp_path):
    sheet = write(
        "modes.csv", "Item,Failure mode,Effect\nPump,Stops,No flow\nValve,Leaks,Spill,and,more\n"
    )
    run = command("convert", sheet, "-o", tmp_path / "modes.yaml")
    assert run.status == 0
    assert "modes.csv:3: warning" in run.err
