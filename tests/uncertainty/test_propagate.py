import math
from itertools import product

import pytest
from pytest import approx

import guasto
from guasto.errors import InputError
from guasto.uncertainty.propagate import propagate

VALUES = {
    "distribution": {"uniform": [0.1, 0.2]},
    "interval": {"interval": [0.1, 0.2]},
    "fuzzy": {"fuzzy": [0.1, 0.2, 0.3]},
    "evidence": {"interval": [0.1, 0.2], "mass": 0.9},
}


def chances(**values):
    return {name: {"probability": value} for name, value in values.items()}


@pytest.mark.parametrize(
    ("first", "second", "method"),
    [
        ("distribution", "distribution", "monte-carlo"),
        ("interval", "interval", "interval"),
        ("fuzzy", "interval", "fuzzy"),
        ("evidence", "interval", "evidence"),
        ("distribution", "interval", "hybrid"),
        ("fuzzy", "evidence", "hybrid"),
    ],
)
def test_the_method_follows_the_data(first, second, method, solve):
    result = solve("A or B", chances(A=VALUES[first], B=VALUES[second]), samples=100)
    assert result.method == method and result.reason.startswith("The uncertain inputs are")


def test_focal_elements_of_a_non_coherent_tree_match_an_enumeration(solve):
    opinions = {"A": [[0.1, 0.3], [0.2, 0.7]], "B": [[0.2, 0.9], [0, 0.1]], "C": [[0.4, 0.5]] * 2}
    ranges = []
    for box in product(*opinions.values()):
        values = [a * (1 - b) + b * c for a, b, c in product(*box)]
        ranges.append((min(values), max(values)))
    events = chances(**{name: {"experts": said} for name, said in opinions.items()})
    result = solve("(A and not B) or (B and C)", events, threshold=0.5)
    assert result.exact and result.samples is None
    assert sorted(x.interval for x in result.focal_elements) == [*map(approx, sorted({*ranges}))]
    shares = [sum(ends[side] <= 0.5 for ends in ranges) / 8 for side in (1, 0)]
    assert result.threshold[1:3] == approx(shares)


def test_evidence_with_too_many_focal_elements_is_sampled(solve):
    events = chances(**{f"E{i}": {"experts": [[0.5, 0.5], [0.5, 1]]} for i in range(30)})
    result = solve(" and ".join(events), events, threshold=0.5**15)
    belief = sum(math.comb(30, k) for k in range(15, 31)) / 2**30
    assert result.samples and not result.exact and result.interval == approx((0.5**30, 1))
    assert result.threshold.belief == approx(belief, abs=4 * result.threshold.standard_error)


def test_the_centroid_and_the_credibility_are_those_of_the_true_shape(solve):
    events = chances(A={"fuzzy": [0, 1, 1]}, B={"fuzzy": [0, 1, 1]})
    result = solve("A and B", events, threshold=0.09)
    assert (result.centroid, result.mean_of_maxima) == approx((0.6, 1))
    assert result.threshold[1:3] == approx((0, 0.3))


def test_nested_intervals_may_be_read_as_a_possibility_distribution(solve):
    nested = {"experts": [[0.1, 0.5], [0.2, 0.4], [0.25, 0.3]]}
    asked = solve("A", chances(A=nested), method="fuzzy", threshold=0.45)
    ruled = solve("A", chances(A={**nested, "rule": "possibility"}), threshold=0.45)
    assert asked.alpha_cuts == ruled.alpha_cuts and ruled.alpha_cuts[0.5] == (0.2, 0.4)
    assert ruled.threshold[1:3] == approx(
        solve("A", chances(A=nested), threshold=0.45).threshold[1:3]
    )


def test_monte_carlo_draws_an_expert_and_then_a_value(solve):
    said = [{"interval": [0, 0.2], "weight": 3}, {"interval": [0.6, 1], "weight": 1}]
    result = solve("A", chances(A={"experts": said}), method="monte-carlo", threshold=0.7)
    assert (result.mean, result.threshold.belief) == approx((0.275, 0.8125), rel=0.01)


def test_a_shared_panel_is_one_value(solve):
    panel = {"experts": [[0.2, 0.9], [0.1, 0.8]], "rule": "yager"}
    sections = {"parameters": {"rate": panel}, "mission_time": 1}
    events = {name: {"rate": "rate"} for name in "AB"}
    lower, upper = solve("A", events, sections).interval
    result = solve("xor(A, B)", events, sections)
    assert lower < 0.5 and result.interval[0] == approx(2 * lower * (1 - lower))
    assert result.interval[1] == approx(2 * min(upper, 0.5) * (1 - min(upper, 0.5)))


def test_inagakis_parameter_is_read_and_written(solve, tmp_path):
    said = [{"interval": [0.1, 0.2], "mass": 0.6}, {"interval": [0.3, 0.4], "mass": 0.5}]
    events = chances(A={"experts": said, "rule": "inagaki", "k": 0})
    guasto.save(guasto.build(gates={"Top": "A"}, events=events), tmp_path / "model.yaml")
    result = propagate(guasto.load(tmp_path / "model.yaml")).results["Top"]
    yager = solve("A", chances(A={"experts": said, "rule": "yager"}))
    assert result.focal_elements == yager.focal_elements and result.conflict == approx(0.3)


def test_the_band_over_time_follows_the_law(solve):
    events = {"A": {"rate": {"interval": [1e-4, 2e-4]}}}
    for time, outer, _ in solve("A", events, over_time=True, points=5).over_time:
        assert outer == approx((-math.expm1(-1e-4 * time), -math.expm1(-2e-4 * time)))
    events = {"A": {"rate": {"uniform": [0, 1e-4]}}}
    time, outer, inner = solve("A", events, over_time=True, points=3, samples=9000).over_time[1]
    assert outer == approx([-math.expm1(-rate * time) for rate in (5e-6, 9.5e-5)], rel=0.01)
    assert inner[0] == approx(1 + math.expm1(-1e-4 * time) / (1e-4 * time), rel=1e-4)


def test_the_narrowing_of_an_interval_is_that_of_its_midpoint(solve):
    events = chances(A={"interval": [0.1, 0.3]}, B={"interval": [0.4, 0.5]})
    importance = solve("A and B", events, importance=True).importance
    assert [*importance] == ["A", "B"]
    assert importance["A"] == approx((0.02, 1 - 0.02 / 0.11))


def test_the_narrowing_of_a_distribution_is_that_of_the_standard_deviation(solve):
    events = chances(A={"uniform": [0, 0.004]}, B={"uniform": [0, 0.003]})
    importance = solve("A or B", events, importance=True, samples=100).importance
    assert [one.narrowing for one in importance.values()] == approx([0.4, 0.2], abs=0.02)


def test_a_sequences_frequency_shares_a_parameter_with_its_barrier():
    model = guasto.build(
        parameters={"p": {"interval": [0.2, 0.7]}},
        events=chances(Trip="p"),
        event_trees={"Loss": {"frequency": "10 * p", "tree": {"Trip": {"no": "Ok", "yes": "Bad"}}}},
    )
    tree = propagate(model).event_trees["Loss"]
    assert tree.frequency.interval == approx((2, 7))
    assert tree.sequences["Ok"].interval == approx((0.3, 0.8))
    assert tree.sequences["Ok"].frequency.interval == approx((1.6, 2.5))
    sampled = propagate(model, method="monte-carlo").event_trees["Loss"].sequences["Bad"]
    assert sampled.frequency.mean == approx(10 * (0.7**3 - 0.2**3) / 1.5, rel=0.01)


def test_priority_gates_follow_their_closed_form(solve):
    def both_in_order(rate):
        return -math.expm1(-rate) + rate / (1 + rate) * math.expm1(-1 - rate)

    values = [both_in_order(0.5 + step / 100) for step in range(951)]
    events = {"A": {"rate": 1}, "B": {"rate": {"interval": [0.5, 10]}}}
    result = solve("pand(A, B)", events, time=1)
    assert not result.exact and result.interval == approx((min(values), max(values)), rel=1e-5)
    options = {"method": "monte-carlo", "samples": 24, "latin_hypercube": True, "time": 1}
    assert solve("pand(A, B)", events, **options).mean == approx(sum(values) / 951, rel=0.03)


def test_high_conflict_is_a_warning(solve):
    said = [{"interval": [0.1, 0.2], "mass": 0.9}, {"interval": [0.3, 0.4], "mass": 0.9}]
    result = solve("A", chances(A={"experts": said, "rule": "dempster"}))
    assert "high conflict, 0.81" in result.warnings[0].text


@pytest.mark.parametrize(
    "options", [{"samples": 1}, {"threshold": 2}, {"method": "fuzy"}, {"points": 5}]
)
def test_bad_options_are_refused(options, solve):
    with pytest.raises(InputError):
        solve("A", chances(A=VALUES["interval"]), **options)


@pytest.mark.parametrize(("rule", "words"), [({}, "no rule"), ({"rule": "zhang"}, "as nothing")])
def test_a_rule_that_may_surprise_is_a_warning(rule, words):
    said = [{"interval": [1e-6, 3e-6], "mass": 0.5}, {"interval": [2e-6, 9e-6], "mass": 0.9}]
    model = guasto.build(gates={"Top": "A"}, events={"A": {"rate": {"experts": said, **rule}}})
    assert words in propagate(model).warnings[0].text
