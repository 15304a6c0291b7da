import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from guasto.worksheets.deviations import GUIDE_WORDS, TIME_WORDS, parse_deviation
from guasto.worksheets.hazop import hazop

HEADER = "Node,Parameter,Guide word,Cause,Consequence,Safeguard,Action\n"
WORDS = GUIDE_WORDS + TIME_WORDS
deviations = st.tuples(
    st.sampled_from("AB"), st.sampled_from(["Flow", "Level"]), st.sampled_from(WORDS)
)


@settings(max_examples=30)
@given(rows=st.lists(deviations, min_size=1), time_words=st.booleans())
def test_missing_is_every_deviation_that_no_row_has(write, rows, time_words):
    text = HEADER + "".join(f"{n},{p},{w.upper()},Valve shut,Spill,,\n" for n, p, w in rows)
    result = hazop(write("a.csv", text), time_words=time_words)
    asked = WORDS if time_words else GUIDE_WORDS
    expected = {(n, p, word) for n, p, _ in rows for word in asked} - set(rows)
    assert sorted((m.node, m.parameter, m.guide_word) for m in result.missing) == sorted(expected)


@pytest.mark.parametrize(
    "words",
    [
        "None|More of|Less of|As well as|Part of|Reverse|Other than|Early|Late|Before|After",
        "No|Maggiore|Minore|Anche|Parte di|Inverso|Diverso|Presto|Tardi|Prima|Dopo",
        "Pas de|Plus de|Moins de|En plus de|En partie|Inverse|Autre que|"
        "Plus tôt|Plus tard|Avant|Après",
        "Kein/Nicht|Mehr|Weniger|Sowohl als auch|Teilweise|Umkehrung|Anders als|"
        "Früher|Später|Vorher|Nachher",
        "No|Más|Menos|Además de|Parte de|Inverso|Otro que|Temprano|Tarde|Antes|Después",
        "Não|Mais|Menos|Bem como|Parte de|Reverso|Outro que|Cedo|Mais tarde|Antes|Depois",
    ],
)
def test_guide_words_in_six_languages(words):
    assert [parse_deviation(word) for word in words.split("|")] == [((w,), "") for w in WORDS]


@pytest.mark.parametrize(
    ("text", "words", "parameter"),
    [
        ("Higher Temperature", ("more",), "Temperature"),
        ("1.2 No/less flow", ("no", "less"), "flow"),
        ("NO + portata (nessuna portata al nodo 1)", ("no",), "portata"),
        ("Pressione alta", ("more",), "Pressione"),
        ("Level - too low", ("less",), "Level"),
        ("Pas d'écoulement", ("no",), "écoulement"),
        ("Overpressure", ("more",), "pressure"),
        ("No water reaches the second tank", ("no",), ""),
        ("Normal start-up", (), ""),
    ],
)
def test_deviations_in_one_cell(text, words, parameter):
    assert parse_deviation(text) == (words, parameter)


def test_the_example(examples):
    result = hazop(examples / "tank-hazop.csv", threshold=10)
    assert [row.rank for row in result.rows] == [5, 3, None, 4, 5, 2, 1, 7]
    assert [row.line for row in result.rows if row.over_threshold] == [7, 8]
    assert [row.line for row in result.unprotected] == [5]
    assert [(a.lines, a.risk) for a in result.actions] == [((7, 8), 16), ((3,), 10), ((6,), 8)]
    assert not result.warnings


@pytest.mark.parametrize(
    ("rows", "lines"),
    [
        ("A,Flow,No,Shut,Spill,-,N/A", [2]),
        ("A,Flow,No,Shut,Spill,None identified,TBD", [2]),
        ("A,Flow,No,Shut,Spill,No-flow alarm,", []),
        ("A,Flow,No,,Spill,,", []),
        ("A,Flow,No,Shut,Spill,,\n,,,,,,Add a trip", []),
        ("A,Flow,No,Shut,Spill,Trip,\n,,,,Fire,,", [3]),
        ("A,Flow,No,Shut,Spill,Trip,\n,,,Clogged,Spill,,", [3]),
    ],
)
def test_unprotected(write, rows, lines):
    assert [row.line for row in hazop(write("a.csv", HEADER + rows)).unprotected] == lines


def test_safeguards_that_are_only_wished_for_do_not_protect(write):
    text = "Deviation,Cause,Consequence,Existing safeguards,Potential safeguards\nNo flow,A,B,,Trip"
    assert len(hazop(write("a.csv", text)).unprotected) == 1


def test_empty_unreadable_and_unknown_rows_study_nothing(write):
    rows = "A,Flow,No,,,,\nA,Flow,More,a, b,Spill,,\nA,Flow,Revers,a,b,c,\nA,Flow,Less,N/A,,,"
    result = hazop(write("a.csv", HEADER + rows))
    assert {gap.guide_word for gap in result.missing} == set(GUIDE_WORDS) - {"less"}
    assert [warning.location.line for warning in result.warnings] == [3, 4]
    assert "Did you mean 'reverse'" in result.warnings[1].text


def test_a_scale_that_runs_backwards_is_not_ranked_upside_down(write):
    rows = "".join(f"No flow,A,B,F1,{s}\n" for s in ("S1,High", "S2,High", "S4,Tolerable"))
    path = write("a.csv", "Deviation,Cause,Consequence,F,S,Risk\n" + rows)
    assert [row.rank for row in hazop(path).rows] == [None] * 3
    assert any("severity=S4,S2,S1" in warning.text for warning in hazop(path).warnings)
    assert [row.rank for row in hazop(path, scales={"severity": "S4,S3,S2,S1"}).rows] == [1, 2, 3]


def test_groups_of_columns_with_the_same_subheadings(write):
    text = """
        Deviation,,,Cause,,Consequence,Risk,,Safeguard,Risk,
        Node,Parameter,Guideword,Parameter,Description,Description,S,W,Description,S,W
        Tank,Druck,Mehr,Temperatur,Brand,Bersten,S3 - schwer,W2 - gering,Ventil,S1,W2
    """
    (row,) = hazop(write("a.csv", text)).rows
    assert (row.parameter, row.cause, row.safeguard) == ("Druck", "Brand", "Ventil")
    assert (row.risk, row.revised.risk) == (6, 2)


def test_a_consequence_that_is_a_number_is_the_severity(write):
    text = "Deviation,Cause,Consequences,Consequence,Likelihood\nNo flow,Shut,Spill,4,2"
    (row,) = hazop(write("a.csv", text)).rows
    assert (row.consequence, row.risk) == ("Spill", 8)
