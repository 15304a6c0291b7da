import pytest
from pytest import approx

STUDY = """
    events: {A: 0.1, B: 0.2}
    event_trees:
      Leak: {tree: {A: {no: Safe, yes: Harm}}}
      Fire: {frequency: 2, tree: {B: {no: Safe, yes: Harm}}}
"""


@pytest.fixture
def study(write):
    return write("study.yaml", STUDY)


def test_a_missing_frequency_leaves_no_total_and_says_how_to_give_it(command, study):
    run = command("analyze", study, "--json")
    assert run.json["end_states"]["Harm"]["frequency"] is None
    assert "--frequency Leak=F" in run.err


@pytest.mark.parametrize(
    ("given", "total"), [(["3"], 0.7), (["Leak=3"], 0.7), (["3", "Fire=1"], 0.5)]
)
def test_frequencies_come_from_the_command_line(command, study, given, total):
    run = command("analyze", study, "--json", *(f"--frequency={text}" for text in given))
    assert run.json["end_states"]["Harm"]["frequency"] == approx(total)


@pytest.mark.parametrize(
    ("given", "advice"),
    [
        ("Leek=1", "Did you mean 'Leak'"),
        ("-1", "0 or more"),
        ("nan", "0 or more"),
        ("x", "per year"),
    ],
)
def test_a_bad_frequency_is_refused(command, study, given, advice):
    run = command("analyze", study, f"--frequency={given}")
    assert (run.status, advice in run.err) == (2, True)


def test_a_target_may_be_an_initiating_event(command, study):
    assert [*command("analyze", study, "--target", "Fire", "--json").json["event_trees"]] == [
        "Fire"
    ]
    assert command("analyze", study, "--target", "A", "--json").json["event_trees"] == {}


def test_a_model_with_nothing_to_analyse_is_refused(command, write):
    run = command("analyze", write("empty.yaml", "events: {A: 0.1}"))
    assert (run.status, "nothing to analyse" in run.err) == (2, True)


def test_many_sequences_and_gaps_stay_short_and_files_hold_them_all(command, write, tmp_path):
    tree = "S50"
    for n in range(50):
        tree = f"{{E{n}: {{yes: {{X: {{yes: S{n}}}}}, no: {tree}}}}}"
    events = ", ".join(f"E{n}: 0.1" for n in range(50))
    text = f"events: {{X: 0.5, {events}}}\nevent_trees: {{T: {{frequency: 1, tree: {tree}}}}}"
    run = command("analyze", write("large.yaml", text), "-o", tmp_path / "out.csv")
    assert len(run.out.splitlines()) < 45
    assert run.err.count("\n") == 1
    assert "the fork on 'X' and of 49 more do not cover every case" in run.err
    assert len((tmp_path / "out.csv").read_text().splitlines()) == 52


def test_a_cut_set_figure_is_called_one(command, write):
    text = """
        events: {A: 0.1, B: 0.2, C: 0.5}
        gates: {Top: A and B}
        substitutions: {Swap: {hypothesis: A, source: [A], target: C}}
    """
    assert "0.1. It is a cut-set figure" in command("analyze", write("swap.yaml", text)).out
