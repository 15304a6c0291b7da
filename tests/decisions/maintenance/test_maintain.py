import math

import pytest
from pytest import approx

from guasto import InputError, build, load
from guasto.decisions.maintenance.maintain import maintain


def part(kept=0.2, replaced=0.1, time=1, **more):
    return {
        "probability": kept,
        "probability_if_replaced": replaced,
        "replacement_time": time,
    } | more


def plan(top, events, sections=None, **options):
    model = build(events=events, gates={"Top": top}, **(sections or {}))
    return maintain(model, target="Top", **options).results["Top"]


@pytest.mark.parametrize(
    ("times", "budget", "count"),
    [
        ([0.1, 0.2], 0.3, 2),
        ([0.1, 0.2], 0.2999999, 1),
        (["20 min"] * 3, 1, 3),
        ([1 / 7] * 7, 1, 7),
        ([0.1] * 10, "70%", 7),
        ([12, 12, 12], "1 d", 2),
        ([1e-9, 1e15, 0.25], 0.25, 1),
        ([1e-9, 0], 0, 1),
        ([1, 2], "250%", 2),
    ],
)
def test_budgets_hold_without_rounding_surprises(times, budget, count):
    events = {f"E{i}": part(time=time) for i, time in enumerate(times)}
    assert len(plan(" or ".join(events), events, budget=budget).replace) == count


def test_times_too_far_apart_for_machine_integers_still_add_up():
    events = {name: part(time=time) for name, time in zip("ABC", (1e-9, 1e15, 0.25), strict=True)}
    assert plan("atleast(2, A, B, C)", events, budget=1).replace == ("A", "C")


@pytest.mark.parametrize("budget", [-1, "nan", "inf", "soon", "%", "-5%", ""])
def test_a_bad_budget_is_refused(budget):
    with pytest.raises(InputError, match="give 0 or more"):
        plan("A", {"A": part()}, budget=budget)


def test_a_kept_part_is_known_to_work_now_unless_told_otherwise():
    events = {"A": {"weibull": {"scale": 100, "shape": 2}, "age": 50, "replacement_time": 1}}
    known, unknown = (plan("A", events, time=30, unconditional=flag) for flag in (False, True))
    assert known.doing_nothing.belief == approx(math.exp(0.5**2 - 0.8**2))
    assert unknown.doing_nothing.belief == approx(math.exp(-(0.8**2)))
    assert known.belief == known.plausibility == approx(math.exp(-(0.3**2)))


def test_experts_are_combined_after_the_age_is_applied():
    life = {"shape": 2, "mttf": {"experts": [[2, 4], [3, 6]], "rule": "yager"}}
    found = plan("A", {"A": {"weibull": life, "age": 1, "replacement_time": 1}}, time=1)
    for result, exposure in ((found, 1), (found.doing_nothing, 2**2 - 1)):
        a, b, c, d = (math.exp(-exposure * math.pi / 4 / mttf**2) for mttf in (2, 4, 3, 6))
        assert result.belief == approx(a * d + (b - a) * c)
        assert 1 - result.plausibility == approx((1 - b) * (1 - c) + (b - a) * (1 - d))


@pytest.mark.parametrize("life", [{"weibull": {"scale": 1e5, "shape": 0.5}}, {"rate": 1e-5}])
def test_a_part_that_does_not_wear_is_never_replaced(life):
    assert plan("A", {"A": life | {"age": 5000, "replacement_time": 0}}).replace == ()


def test_the_objectives_can_choose_different_parts():
    events = {"A": part({"interval": [0.1, 0.5]}, 0.1), "B": part(0.3, 0.1)}
    assert plan("A or B", events, budget=1).replace == ("A",)
    assert plan("A or B", events, budget=1, objective="plausibility").replace == ("B",)


def test_tiny_probabilities_keep_their_digits():
    events = {"A": part(1e-60, 1e-61), "B": part(1e-70, 1e-72), "C": part(1e-140, 1e-150)}
    found = plan("(A and B) or C", events, budget=1)
    assert found.replace == ("B",)
    assert found.failure[1] == approx(1e-132 + 1e-140, rel=1e-13, abs=0)
    assert found.front[-1].failure[1] == approx(1e-133, rel=1e-12, abs=0)


def test_a_replacement_that_gains_nothing_is_left_out_even_if_it_is_free():
    assert plan("A and B", {"A": part(time=0), "B": 0.0}).replace == ()


def test_without_times_the_front_runs_along_cost():
    events = {
        name: {"probability": p, "probability_if_replaced": 0, "replacement_cost": cost}
        for name, p, cost in (("A", 0.1, 10), ("B", 0.2, 30))
    }
    found = plan("A or B", events, cost_budget="50%")
    assert (found.replace, found.time, found.cost) == (("A",), None, 10)
    assert [point.cost for point in found.front] == [0, 10, 30, 40]


def test_kept_and_set_parts():
    events = {"A": part(0.5), "B": part(), "Old": {"rate": 0, "age": 5}}
    assert plan("A or B or Old", events, budget=1, keep=["A", "Old"]).replace == ("B",)
    assert plan("A or B", events, budget=1, set={"B": 1.0}).replace == ("B",)
    assert plan("A and B", events, set={"B": True}).replace == ("A",)


@pytest.mark.parametrize(("state", "belief"), [(True, 0), (False, 1)])
def test_a_constant_target_needs_no_replacement(state, belief):
    found = plan("A", {"A": part()}, set={"A": state})
    assert (found.replace, found.belief, found.optimal) == ((), belief, True)


@pytest.mark.parametrize(
    "top", ["A or (not A and B)", "xor(A, B) or (A and B)", "A or (B and not Off)"]
)
def test_negations_that_leave_the_target_coherent_are_accepted(top):
    found = plan(top, {"A": part(), "B": part(0.3), "Off": False}, budget=1)
    assert (found.replace, found.belief) == (("B",), approx(0.8 * 0.9))


def test_a_shared_interval_is_at_the_same_end_for_all_events():
    parameters = {"parameters": {"p": {"interval": [0.2, 0.4]}}}
    found = plan("A and B", {"A": part("p"), "B": part("p")}, parameters, budget=0)
    assert found.failure == approx((0.04, 0.16))


def test_common_causes_among_parts_that_stay_are_counted_with_their_range():
    events = {"A": {"interval": [0.1, 0.2]}, "B": {"interval": [0.1, 0.2]}, "C": part(0.5, 0)}
    events = {name: {"probability": x} if "interval" in x else x for name, x in events.items()}
    groups = {"common_causes": {"G": {"members": ["A", "B"], "beta": 0.5}}}
    expected = [q / 2 + (1 - q / 2) * (q / 2) ** 2 for q in (0.1, 0.2)]
    assert plan("(A and B) or C", events, groups).failure == approx(expected)


def test_the_shortest_time_limit_still_leaves_a_plan_and_its_gap():
    events = {f"E{i}": part(0.1 + i / 100, time=1 + i % 3) for i in range(30)}
    found = plan(f"atleast(9, {', '.join(events)})", events, budget=20, time_limit=1e-6)
    assert not found.optimal and found.time <= 20
    assert found.doing_nothing.belief < found.belief < found.belief + found.gap < 1


def test_what_is_assumed_is_said():
    events = {"A": part({"uniform": [0.1, 0.3]}), "B": {"weibull": {"scale": 1e5, "shape": 2}}}
    result = maintain(build(events=events, gates={"Top": "A or B", "Other": "A and B"}))
    for words in ("stand at their means", "no age is given for 'B'", "planned on its own"):
        assert sum(words in warning.text for warning in result.warnings) == 1


GOOD = "{probability: 0.2, probability_if_replaced: 0.1, replacement_time: 1}"
USES_P = GOOD.replace("0.2", "p")
REFUSALS = {
    "give its age, or": (3, "{rate: 1e-5, replacement_time: 1}"),
    "an age but no replacement_time": (3, "{rate: 1e-5, age: 1}"),
    "does not change with time": (3, "{probability: 0.1, age: 1, replacement_time: 1}"),
    "other parts have one": (3, "{rate: 1e-5, age: 1, replacement_cost: 1}"),
    "has no probability": (3, ""),
    "can be repaired": (3, "{rate: 1e-5, mttr: 8}"),
    "without repair or tests": (3, "{rate: 1e-5, test_interval: 100}"),
    "not coherent: the failure of 'B'": (4, GOOD, "A and not B"),
    "not coherent: the failure of 'A'": (4, GOOD, "xor(A, B)"),
    "uses pand": (4, "{rate: 1e-5}", "pand(A, B)"),
    "members that are alike": (
        5,
        GOOD,
        "A or B",
        "common_causes: {G: {members: [A, B], beta: 0.1}}",
    ),
    "no one value": (
        5,
        USES_P.replace(": p,", ": 1 - p,"),
        "A or B",
        "parameters: {p: {interval: [0.1, 0.3]}}",
    ),
    "masses or levels": (
        5,
        USES_P,
        "A or B",
        "parameters: {p: {experts: [[0.1, 0.2], [0.3, 0.4]]}}",
    ),
}


@pytest.mark.parametrize("words", REFUSALS)
def test_refusals_are_located_and_give_the_reason(write, words):
    line, b, top, more = (*REFUSALS[words], "A or B", "")[:4]
    more = more if line == 5 else ""
    a = USES_P if "parameters" in more else GOOD
    path = write("m.yaml", f"events:\n  A: {a}\n  B: {b}\ngates: {{Top: '{top}'}}\n{more}")
    with pytest.raises(InputError) as raised:
        maintain(load(path))
    (message,) = raised.value.messages
    assert words in message.text
    assert message.location.line == line


def test_phases_and_substitutions_are_refused(write):
    path = write(
        "more.xml",
        """
        <opsa-mef>
        <define-alignment name="Year"><define-phase name="All" time-fraction="1"/>
        </define-alignment>
        <define-substitution name="Never">
        <hypothesis><and><basic-event name="A"/><basic-event name="B"/></and></hypothesis>
        <target><constant value="false"/></target></define-substitution>
        </opsa-mef>
        """,
    )
    base = write("m.yaml", f"events: {{A: {GOOD}, B: {GOOD}}}\ngates: {{Top: A or B}}")
    with pytest.raises(InputError, match=r"(?s)xml:2: .*phases.*xml:4: the substitution"):
        maintain(load(base, path))


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"cost_budget": 5}, "no replacement_cost"),
        ({"keep": "pump"}, "Did you mean 'Pump'"),
        ({"objective": "hope"}, "belief or plausibility"),
    ],
)
def test_options_that_do_not_suit_are_refused(options, words):
    with pytest.raises(InputError, match=words):
        plan("Pump", {"Pump": part()}, **options)


def test_a_model_without_maintenance_data_is_refused():
    with pytest.raises(InputError, match="no part can be replaced"):
        plan("A", {"A": 0.1})
