import math

import pytest
from pytest import approx
from scipy import stats

from guasto.errors import InputError
from guasto.uncertainty.evidence import Evidence
from guasto.uncertainty.functions import propagate_function
from guasto.uncertainty.fuzzy import FuzzyNumber


def test_an_extreme_inside_the_box_is_found():
    result = propagate_function(lambda x, y: x * (1 - x) - (y - 1) ** 2, {"x": (0, 1), "y": (0, 3)})
    assert result.interval == approx((-4, 0.25)) and not result.exact


def test_a_function_of_plain_numbers_is_called_for_each():
    inputs = {"x": FuzzyNumber.triangular(1, 4, 9), "shift": 1}
    result = propagate_function(lambda x, shift: math.sqrt(x) + shift, inputs, monotone=True)
    assert result.exact and result.alpha_cuts[0.0] == (2, 4) and result.mean_of_maxima == 3


def test_evidence_beside_a_distribution_is_a_p_box():
    inputs = {"load": stats.uniform(0, 1), "more": Evidence({(0, 1): 0.5, (1, 2): 0.5}, (0, 2))}
    result = propagate_function(
        lambda load, more: load + more, inputs, threshold=1.5, monotone=True
    )
    assert result.threshold[1:3] == approx((0.25, 0.75), abs=0.01)


def test_a_value_that_is_not_a_number_is_reported_with_its_inputs():
    with pytest.raises(InputError, match="nan at x=0"):
        propagate_function(lambda x: math.nan if x == 0 else x, {"x": (0, 1)})
