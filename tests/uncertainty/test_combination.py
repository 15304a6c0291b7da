import math
from itertools import permutations

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from guasto.errors import InputError
from guasto.uncertainty.combination import RULES, combine
from guasto.uncertainty.evidence import Evidence
from guasto.uncertainty.intervals import Interval

ILLNESSES = ("meningitis", "concussion", "tumour")
DOCTORS = (
    Evidence({"meningitis": 0.99, "tumour": 0.01}, ILLNESSES),
    Evidence({"concussion": 0.99, "tumour": 0.01}, ILLNESSES),
)


@st.composite
def bodies(draw):
    sets = st.frozensets(st.sampled_from("abcd"), min_size=1)
    counts = draw(st.dictionaries(sets, st.integers(1, 9), min_size=1, max_size=4))
    return Evidence({x: n / (sum(counts.values()) + 1) for x, n in counts.items()}, tuple("abcd"))


def test_dempster_makes_zadehs_doctors_sure_of_what_both_doubt():
    body = combine(DOCTORS, "dempster")
    assert body.belief("tumour") == approx(1)
    assert body.conflict == approx(0.9999)


def test_yager_turns_the_doctors_conflict_into_ignorance():
    body = combine(DOCTORS, "yager")
    assert (body.mass("tumour"), body.mass(ILLNESSES)) == approx((0.0001, 0.9999))


def test_dubois_and_prade_trust_one_of_the_doctors():
    body = combine(DOCTORS, "dubois-prade")
    assert body.mass(("meningitis", "concussion")) == approx(0.9801)
    assert body.mass(("meningitis", "tumour")) == approx(0.0099)
    assert body.plausibility("tumour") == approx(0.0199)


def test_zhang_weighs_products_by_the_overlap():
    first, second = Evidence({("a", "b"): 0.5, "a": 0.5}), Evidence({("b", "c"): 0.6, "a": 0.4})
    on_b, on_a = 0.5 * 0.6 / 4, 0.5 * 0.4 / 2 + 0.5 * 0.4
    assert combine([first, second], "zhang").mass("b") == approx(on_b / (on_a + on_b))


def test_zhang_measures_intervals_by_their_length():
    body = combine([Evidence({(0.1, 0.3): 0.8}), Evidence({(0.2, 0.6): 1})], "zhang")
    inner, outer = 0.8 * 0.1 / (0.2 * 0.4), 0.2 * 0.4 / (1 * 0.4)
    assert body.mass((0.2, 0.3)) == approx(inner / (inner + outer))


@settings(max_examples=25)
@given(st.lists(bodies(), min_size=2, max_size=3))
def test_inagaki_runs_from_yager_through_dempster(given_bodies):
    dempster = combine(given_bodies, "dempster")
    for k, same in ((0, combine(given_bodies, "yager")), (1 / (1 - dempster.conflict), dempster)):
        assert dict(combine(given_bodies, "inagaki", k=k).masses) == approx(dict(same.masses))


@settings(max_examples=25)
@given(st.lists(bodies(), min_size=2, max_size=3))
def test_inagakis_extreme_rule_adds_no_ignorance(given_bodies):
    whole = tuple("abcd")
    shared = math.prod(body.mass(whole) for body in given_bodies)
    assert combine(given_bodies, "inagaki").mass(whole) == approx(shared)


@settings(max_examples=25)
@given(st.lists(bodies(), min_size=3, max_size=3))
def test_dempster_multiplies_commonalities(given_bodies):
    body = combine(given_bodies)
    for name in "abcd":
        product = math.prod(one.plausibility(name) for one in given_bodies)
        assert body.plausibility(name) == approx(product / (1 - body.conflict))


@settings(max_examples=25)
@given(st.lists(bodies(), min_size=3, max_size=3), st.sampled_from([*RULES, "mixture"]))
def test_no_rule_depends_on_the_order_of_the_experts(given_bodies, rule):
    first, *others = (combine(order, rule) for order in permutations(given_bodies))
    assert sum(first.masses.values()) == approx(1)
    assert all(dict(other.masses) == approx(dict(first.masses)) for other in others)


def test_weights_discount_a_source_and_share_a_mixture():
    sure = [Evidence({(0.1, 0.2): 1}), Evidence({(0.3, 0.4): 1})]
    assert combine(sure, "yager", weights=[4, 1]).mass((0.1, 0.2)) == approx(0.75)
    assert combine(sure, "mixture", weights=[4, 1]).mass((0.1, 0.2)) == approx(0.8)


def test_masses_on_failed_and_working_are_an_interval():
    assert Interval.from_masses(0.25, 0.5) == Interval(0.25, 0.5)


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: Interval(2, 1), "reversed"),
        (lambda: Evidence({(0, 0.5): 0.7, (0.5, 1): 0.7}), "at most 1"),
        (lambda: Evidence({(2, 3): 0.5}), "frame"),
        (lambda: Evidence({"a": 0.5, (0, 1): 0.5}), "mix"),
        (lambda: combine([Evidence({"a": 1}), Evidence({"b": 1})]), "total conflict"),
        (lambda: combine(DOCTORS, "jager"), "yager"),
        (lambda: combine(DOCTORS, "inagaki", k=1e9), "from 0 to 10000"),
        (lambda: combine([]), "nothing"),
    ],
)
def test_bad_evidence_is_refused(make, words):
    with pytest.raises(InputError, match=words):
        make()
