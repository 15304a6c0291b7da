"""Open-PSA's instructions, phases and substitutions, against sums worked out on paper."""

import math
from collections import Counter

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import guasto

EVENTS = {"A": 0.1, "B": 0.2, "C": 0.3, "H": False, "P": {"probability": "p"}}
BASE = {"events": EVENTS, "parameters": {"p": 0.4, "q": 0.5}, "gates": {"G": "A or H", "K": "B"}}


def end(name, *do):
    return {"do": [*do], "sequence": name}


def fork(name, *do, **paths):
    return {"do": [*do], "fork": name, "paths": paths}


def formula(text):
    return {"collect_formula": text}


def times(value):
    return {"collect_expression": value}


def tree_of(start, sequences=None, **branches):
    forks, ends, pending = {}, {}, [start, *branches.values()]
    for branch in pending:
        pending += branch.get("paths", {}).values()
        forks |= {branch["fork"]: {}} if "fork" in branch else {}
        ends |= {branch["sequence"]: {}} if "sequence" in branch else {}
    parts = {
        "functional_events": forks,
        "sequences": ends | (sequences or {}),
        "branches": branches,
    }
    return {"initial_state": start} | {key: part for key, part in parts.items() if part}


def study(start=None, **sections):
    starts = {"initiating_events": {"I": {"event_tree": "T"}}}
    return guasto.build(
        **BASE | starts | {"event_trees": start and {"T": tree_of(start)}} | sections
    )


def chances(model, start="I", **options):
    tree = guasto.analyze(model, target=start, **options).event_trees[start]
    return {name: one.probability for name, one in tree.sequences.items()}


def warnings(model):
    return " | ".join(warning.text for warning in guasto.analyze(model).warnings)


def split(name, weights, branches, slack):
    total = sum(weights[: len(branches)]) + slack
    paths = {
        f"s{i}": branch | {"do": [times(weight / total)]}
        for i, (weight, branch) in enumerate(zip(weights, branches, strict=False))
    }
    return fork(name, **paths)


def splits(rest):
    weights = st.lists(st.sampled_from([1, 2, 7, 1e-9]), min_size=4, max_size=4)
    branches = st.lists(rest, min_size=1, max_size=4)
    return st.builds(split, st.sampled_from("FG"), weights, branches, st.sampled_from([0, 0, 3]))


@given(splits(st.recursive(st.sampled_from("XY").map(end), splits, max_leaves=8)))
@settings(max_examples=60)
def test_split_fractions_multiply_along_paths_and_add_across_them(start):
    expected, pending = Counter(), [(start, 1.0)]
    for branch, weight in pending:
        weight *= math.prod(step["collect_expression"] for step in branch["do"])
        pending += [(path, weight) for path in branch.get("paths", {}).values()]
        expected[branch.get("sequence")] += weight
    del expected[None]
    assert chances(study(start), probability_only=True) == approx(expected, rel=1e-10, abs=0)


def test_the_unlikely_fraction_is_the_event_in_a_cut_set():
    model = study(fork("F", works=end("S", times("1 - q / 50")), fails=end("X", times("q / 50"))))
    sequences = guasto.analyze(model).event_trees["I"].sequences
    assert sequences["X"].cut_sets.listed == ((("F=fails",), 0.01),)
    assert "cover" not in warnings(model)


def test_fractions_follow_the_time():
    rising, falling = "time() / 10000", "0.9 - time() / 10000"
    model = study(
        fork("F", a=end("X", times(rising)), b=end("Y", times(falling)), c=end("X", times(0.1)))
    )
    sequences = (
        guasto.analyze(model, target="I", time=8000, over_time=True).event_trees["I"].sequences
    )
    assert (sequences["X"].probability, sequences["Y"].probability) == approx((0.9, 0.1))
    assert (sequences["X"].mean_probability, sequences["Y"].mean_probability) == approx((0.5, 0.5))
    assert guasto.analyze(model, time=8000).event_trees["I"].uncovered == 0


def test_fractions_that_exceed_one_keep_their_values_and_are_told():
    model = study(
        fork("F", **{s: end(e, times(0.3334)) for s, e in zip("abc", "XXY", strict=True)})
    )
    assert chances(model) == approx({"X": 0.6668, "Y": 0.3334})
    assert "overlap" in warnings(model)
    assert guasto.analyze(model).total.probability == approx(1)


def test_formulas_and_fractions_mix():
    paths = {
        "a": end("X", formula("A"), times(0.3)),
        "b": end("X", formula("A"), times(0.6)),
        "c": end("X", formula("not A"), times(0.8)),
    }
    assert chances(study(fork("F", **paths))) == approx({"X": 0.1 * 0.9 + 0.9 * 0.8})


def test_overlapping_paths_count_a_case_once():
    model = study(fork("F", a=end("X", formula("A")), b=end("X", formula("B"))))
    result = guasto.analyze(model, target="I")
    assert result.event_trees["I"].sequences["X"].probability == approx(0.28)
    assert result.event_trees["I"].uncovered == approx(0.72)
    assert "overlap" in warnings(model)
    assert "do not cover every case" in warnings(model)


def test_paths_that_are_complete_only_by_logic_raise_no_warning():
    model = study(
        fork(
            "F", a=end("X", formula("xor(A, B)")), b=end("Y", formula("(A and B) or not (A or B)"))
        )
    )
    assert "fork" not in warnings(model)


def test_a_number_above_one_is_a_frequency_at_the_start_and_an_error_later():
    result = guasto.analyze(study(end("X", times(27), formula("A")))).event_trees["I"]
    assert (result.frequency, result.sequences["X"].frequency) == approx((27, 2.7))
    with pytest.raises(guasto.InputError, match="'F=a' collects 2, which is no probability"):
        chances(study(fork("F", a=end("X", times(2)))))


@pytest.mark.parametrize(
    ("setting", "name", "old", "new"),
    [
        ({"set_house_event": "H", "to": True}, "G", 0.1, 1.0),
        ({"set_gate": "G", "to": "K and C"}, "G", 0.1, 0.06),
        ({"set_event": "A", "to": 0.7}, "G", 0.1, 0.7),
        ({"set_parameter": "p", "to": "q / 2"}, "P", 0.4, 0.25),
    ],
)
@pytest.mark.parametrize("direction", ["forward", "backward", "both"])
def test_a_setting_acts_in_its_direction_and_on_its_own_walk(setting, name, old, new, direction):
    change = setting | {"direction": direction}
    earlier = study(fork("F", formula(name), a=end("X", change), b=end("Y")))
    assert chances(earlier) == approx({"X": old if direction == "forward" else new, "Y": old})
    later = study(fork("F", a=end("X", change, formula(name)), b=end("Y", formula(name))))
    assert chances(later) == approx({"X": old if direction == "backward" else new, "Y": old})


def test_a_parameter_set_backward_changes_an_earlier_fraction():
    change = {"set_parameter": "p", "to": 0.9, "direction": "backward"}
    inner = fork("E", times("p"), a=end("X", change, times(0.5)), b=end("Y", times(0.5)))
    assert chances(study(fork("F", a=inner))) == approx({"X": 0.45, "Y": 0.2})


def test_a_set_parameter_reaches_common_causes():
    events = EVENTS | {"Q": {"probability": "p"}}
    groups = {"Pair": {"members": ["P", "Q"], "beta": 0.5}}
    start = end("X", {"set_parameter": "p", "to": 0.2}, formula("P and Q"))
    model = study(start, events=events, common_causes=groups)
    assert chances(model) == approx({"X": 0.1 + 0.9 * 0.01})


def test_an_event_with_two_probabilities_in_a_sequence_is_told():
    model = study(end("X", formula("A"), {"set_event": "A", "to": 0.5}, formula("A")))
    assert chances(model) == approx({"X": 0.05})
    assert "'A' with several probabilities" in warnings(model)


def test_what_the_user_sets_wins():
    changes = {"set_house_event": "H", "to": True}, {"set_parameter": "p", "to": 1}
    model = study(end("X", *changes, formula("G and P")))
    assert chances(model) == {"X": 1}
    assert chances(model, set={"H": False, "p": 0.5}) == approx({"X": 0.05})


@pytest.mark.parametrize(
    "changes",
    [
        ({"set_gate": "G", "to": "K"}, {"set_gate": "K", "to": "G"}),
        ({"set_parameter": "p", "to": "q"}, {"set_parameter": "q", "to": "p"}),
    ],
)
def test_two_settings_that_make_a_cycle_are_refused(changes):
    with pytest.raises(guasto.InputError, match="depends on itself"):
        chances(study(end("X", *changes, formula("G and P"))))


def test_rules_and_tests_follow_the_walk_across_a_link():
    def when(test, then, otherwise):
        return {"if": test, "then": then, "else": otherwise}

    rule = when({"functional_event": "F", "state": "a"}, formula("B"), formula("C"))
    flavour = when({"initiating_event": "J"}, times(0.5), times(1))
    start = fork("F", flavour, a=end("On", formula("A")), b=end("On", formula("not A")))
    model = study(
        initiating_events={"I": {"event_tree": "T", "frequency": 2}, "J": {"frequency": 4}},
        initiating_event_groups={"Rest": {"event_tree": "T", "initiating_events": ["J"]}},
        event_trees={
            "T": tree_of(start, {"On": {"do": [{"event_tree": "U"}]}}),
            "U": tree_of(end("X", {"rule": "R"})),
        },
        rules={"R": {"do": [rule]}},
        consequences={s: {"initiating_event": s, "sequence": "X"} for s in "IJ"},
        consequence_groups={
            "One": {"consequences": ["I"]},
            "All": {"consequences": ["I", "J"], "groups": ["One"]},
        },
    )
    assert (chances(model), chances(model, "J")) == (approx({"X": 0.29}), approx({"X": 0.145}))
    result = guasto.analyze(model)
    assert result.consequences["J"].frequency == approx(0.58)
    assert result.consequence_groups["All"].frequency == approx(1.16)
    assert [*guasto.analyze(model, target="I").consequence_groups] == ["One"]


def test_named_branches_do_not_multiply_the_work():
    def step(n):
        after = {"branch": f"B{n + 1}"} if n < 199 else {"sequence": "X"}
        return fork("F", a=after | {"do": [times(0.2)]}, b=after | {"do": [times(0.79)]})

    tree = tree_of({"branch": "B0"}, **{f"B{n}": step(n) for n in range(200)})
    model = study(event_trees={"T": tree})
    assert chances(model, probability_only=True) == approx({"X": 0.99**200})


def phase(fraction, *do):
    return {"time_fraction": fraction, "do": [*do]}


PHASES = {
    "Run": phase(0.7),
    "Test": phase(0.2, {"set_house_event": "H", "to": True}),
    "Mend": phase(0.1, {"set_event": "A", "to": 0.5}, {"set_parameter": "q", "to": 3}),
}


def test_phases_are_averaged_for_gates_and_sequences():
    model = study(end("X", formula("G")), alignments={"Plant": {"phases": PHASES}})
    result = guasto.analyze(model, target=["G", "I"], importance=True)
    for one in (result.results["G"], result.event_trees["I"].sequences["X"]):
        assert one.probability == approx(0.07 + 0.2 + 0.05)
        assert [p.probability for p in one.phases.values()] == approx([0.1, 1, 0.5])
        assert one.importance["A"].birnbaum == approx(0.7)


def test_a_frequency_may_depend_on_the_phase():
    starts = {"I": {"event_tree": "T", "frequency": "q"}}
    model = study(
        end("X", formula("G")), alignments={"Plant": {"phases": PHASES}}, initiating_events=starts
    )
    tree = guasto.analyze(model).event_trees["I"]
    assert tree.frequency == approx(0.9 * 0.5 + 0.1 * 3)
    assert tree.sequences["X"].frequency == approx(0.27 * 0.5 + 0.05 * 3)


def test_alignments_combine_independently():
    other = {"phases": {"Dry": phase(0.5), "Wet": phase(0.5, {"set_event": "B", "to": 1})}}
    model = study(
        end("X", formula("G and B")), alignments={"Plant": {"phases": PHASES}, "Sky": other}
    )
    assert chances(model) == approx({"X": 0.32 * 0.6})


def test_a_substitution_without_a_source_is_exact():
    rules = {"Never": {"hypothesis": "A and B", "target": False}}
    result = guasto.analyze(study(end("X", formula("A or B")), substitutions=rules))
    sequence = result.event_trees["I"].sequences["X"]
    assert (sequence.probability, sequence.exact) == (approx(0.1 * 0.8 + 0.9 * 0.2), True)


def test_a_substitution_with_a_source_gives_a_cut_set_figure():
    rules = {"Swap": {"hypothesis": "A and B", "source": ["B"], "target": "C"}}
    gates = {"Top": "(A and B) or (B and P)", "Other": "A or B"}
    result = guasto.analyze(
        study(end("X", formula("Top")), gates=gates, substitutions=rules),
        target=["Top", "Other", "I"],
    )
    for one in (result.results["Top"], result.event_trees["I"].sequences["X"]):
        assert [cut_set.events for cut_set in one.cut_sets.listed] == [("B", "P"), ("A", "C")]
        assert (one.probability, one.exact, one.method) == (approx(0.1076), False, "cut_sets")
    assert result.results["Other"].exact
    assert not result.total.exact


@pytest.mark.parametrize("ending", [".xml", ".yaml"])
def test_a_round_trip_keeps_settings_phases_and_substitutions(tmp_path, ending):
    change = {"set_parameter": "p", "to": 0.9, "direction": "both"}
    start = fork(
        "F", formula("P"), a=end("X", change, formula("G")), b=end("Y", times("1 / (q + 1)"))
    )
    rules = {"Add": {"hypothesis": "A", "target": "C"}}
    model = study(start, alignments={"Plant": {"phases": PHASES}}, substitutions=rules)
    guasto.save(model, tmp_path / f"m{ending}")
    assert chances(guasto.load(tmp_path / f"m{ending}")) == approx(chances(model), rel=1e-12)
