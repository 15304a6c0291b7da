import math
import random
from itertools import product

import pytest
from pytest import approx

import guasto

EVENTS = {"A": 0.1, "B": 0.2, "C": 0.3, "D": 0.4}


def top(formula, events=EVENTS, sections=None, **options):
    model = guasto.build(gates={"Top": formula}, events=events, **(sections or {}))
    return guasto.analyze(model, target="Top", **options).results["Top"]


@pytest.mark.parametrize("seed", range(20))
def test_every_form_is_the_same_function(seed):
    dice = random.Random(seed)
    every = [{n for n, x in zip(EVENTS, s, strict=True) if x} for s in product((0, 1), repeat=4)]
    down = dice.sample(every, dice.randint(1, 16))
    terms = (" and ".join(n if n in state else f"not {n}" for n in EVENTS) for state in down)
    formula = " or ".join(f"({term})" for term in terms)
    found = top(formula, polynomial=True, disjoint=True, states=True, key_item="B")
    for failed in every:
        words = {n if n in failed else f"not {n}" for n in EVENTS}
        value = sum(term.coefficient for term in found.polynomial if set(term.events) <= failed)
        covering = sum(set(one.events) <= words for one in found.disjoint)
        (row,) = (row for row in found.states if set(row.events) == failed)
        assert value == covering == row.occurs == (failed in down)
    assert sum(one.probability for one in found.disjoint) == approx(found.probability)
    assert sum(row.probability for row in found.states if row.occurs) == approx(found.probability)
    cases = found.key_item.if_failed, found.key_item.if_working
    assert sum(case.weight * case.probability for case in cases) == approx(found.probability)


def test_the_key_item_leaves_two_simpler_systems():
    found = top("atleast(2, A, B, C)", key_item="A").key_item
    assert {one.events for one in found.if_failed.cut_sets.listed} == {("B",), ("C",)}
    assert (found.if_failed.probability, found.if_working.probability) == approx((0.44, 0.06))


def test_a_member_of_a_group_as_the_key_item_tells_of_the_others():
    group = {"common_causes": {"G": {"members": ["A", "B"], "beta": 0.5}}}
    found = top("A and B", {"A": 0.2, "B": 0.2}, group, key_item="A").key_item
    assert found.if_failed.probability == approx((0.1 + 0.9 * 0.01) / 0.19)


def test_a_misspelt_key_item_is_an_error():
    with pytest.raises(guasto.InputError, match="Did you mean 'Pump'"):
        top("Pump or Valve", {"Pump": 0.1, "Valve": 0.1}, key_item="Pmup")


@pytest.mark.parametrize("option", ["polynomial", "disjoint", "states"])
def test_a_form_that_is_too_large_is_refused(option):
    events = {f"{side}{i}": 0.1 for side in "AB" for i in range(20)}
    with pytest.raises(guasto.InputError, match="would be too large"):
        top(" or ".join(f"(A{i} and B{i})" for i in range(20)), events, **{option: True})


def test_a_long_product_is_one_term():
    events = {f"E{i}": 0.5 for i in range(300)}
    (term,) = top(" and ".join(events), events, polynomial=True).polynomial
    assert len(term.events) == 300


def test_the_command_writes_the_polynomial_out(write, command):
    path = write("m.yaml", "gates: {Top: 'atleast(2, A, B, C)'}")
    run = command("analyze", path, "--polynomial", "--disjoint", "--states", "--key-item", "A")
    assert "A*B + A*C + B*C - 2*A*B*C" in run.out


@pytest.mark.parametrize("listed", [1, "all"])
def test_path_and_cut_sets_bound_a_coherent_system(listed):
    found = top("atleast(2, A, B, C)", path_sets=True, top=listed)
    pairs = [(0.1, 0.2), (0.1, 0.3), (0.2, 0.3)]
    lower = math.prod(1 - (1 - p) * (1 - q) for p, q in pairs)
    assert found.set_bounds == approx((lower, 1 - math.prod(1 - p * q for p, q in pairs)))
    assert found.set_bounds[0] < found.probability < found.set_bounds[1]
    assert top("A and not B", path_sets=True).set_bounds is None


def test_the_lower_bound_of_a_rare_failure_keeps_its_digits():
    found = top("A and B", {"A": 1e-12, "B": 1e-12}, path_sets=True)
    assert found.set_bounds == approx((1e-24, 1e-24), rel=1e-12, abs=0)
