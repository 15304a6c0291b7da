import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from guasto.errors import InputError
from guasto.uncertainty.evidence import Evidence
from guasto.uncertainty.fuzzy import FuzzyNumber, pool

trapezoids = st.lists(st.integers(0, 20), min_size=4, max_size=4).map(
    lambda corners: FuzzyNumber.trapezoidal(*sorted(corners))
)


def test_a_triangle():
    number = FuzzyNumber.triangular(1, 2, 6)
    assert tuple(number.cut(0.5)) == (1.5, 4)
    assert (number.centroid, number.mean_of_maxima) == approx((3, 2))
    assert [number.membership(x) for x in (0, 1.5, 2, 5, 7)] == approx([0, 0.5, 1, 0.25, 0])
    assert (number.possibility((3, 9)), number.necessity((0, 3))) == approx((0.75, 0.25))


@given(st.integers(0, 11), st.integers(0, 11))
def test_nested_intervals_have_the_belief_and_plausibility_of_their_evidence(start, width):
    masses = {(4, 5): 0.2, (3, 7): 0.5, (1, 10): 0.3}
    number, body = FuzzyNumber.from_nested(masses, [*masses.values()]), Evidence(masses, (0, 99))
    asked = (start, start + width)
    assert number.possibility(asked) == approx(body.plausibility(asked))
    assert number.necessity(asked) == approx(body.belief(asked), abs=1e-12)


@given(st.lists(trapezoids, min_size=1, max_size=4), st.floats(0, 1))
def test_pooling_acts_on_the_ends_of_every_cut(numbers, alpha):
    cuts = np.array([tuple(number.cut(alpha)) for number in numbers])
    for rule in ("mean", "min", "max", "median"):
        assert tuple(pool(numbers, rule).cut(alpha)) == approx(getattr(np, rule)(cuts, axis=0))


def test_similarity_gives_an_outlier_less_weight():
    # The similarities are 0.9, 0 and 0.1, so the supports are 0.9, 1 and 0.1.
    assert pool([0, 1, 10], "similarity").centroid == approx((1 + 0.1 * 10) / 2)


def test_disordered_corners_and_crossing_intervals_are_refused():
    with pytest.raises(InputError, match="low to high"):
        FuzzyNumber.triangular(3, 2, 4)
    with pytest.raises(InputError, match="not nested"):
        FuzzyNumber.from_nested([(1, 3), (2, 4)])
