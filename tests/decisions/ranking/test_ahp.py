import itertools
import math
import random

import mpmath
import numpy as np
import pytest
from pytest import approx

from guasto.decisions.ranking.ahp import random_index
from guasto.decisions.ranking.consistency import SCALE
from guasto.decisions.ranking.rank import rank

CONTRADICTED = [
    ["A", "B", 2],
    ["A", "C", 4],
    ["A", "D", "1/4"],
    ["B", "C", 2],
    ["B", "D", 4],
    ["C", "D", 2],
]


def ranked(compare, **options):
    return rank({"goal": "G", "nodes": {"G": {"compare": compare}}}, **options)


def weighed(compare, **options):
    return ranked(compare, **options).nodes["G"]


def random_judgements(seed, largest=7):
    """A chain through all the items, and some of the other pairs."""
    draw = random.Random(seed)
    size, density = draw.randint(3, largest), draw.choice([0.4, 1])
    pairs = itertools.combinations(range(size), 2)
    return size, [
        [i, j, draw.choice(SCALE)] for i, j in pairs if j == i + 1 or draw.random() < density
    ]


def by_definition(size, judgements):
    """Harker's eigenvalue and weights, from a very high power of his matrix."""
    matrix = mpmath.eye(size) * size
    for i, j, ratio in judgements:
        matrix[i, j], matrix[j, i] = ratio, 1 / mpmath.mpf(ratio)
        matrix[i, i] -= 1
        matrix[j, j] -= 1
    vector = matrix**4096 * mpmath.ones(size, 1)
    return float((matrix * vector)[0] / vector[0]), [float(x / sum(vector)) for x in vector]


@pytest.mark.parametrize("seed", range(25))
def test_weights_and_ratio_come_from_the_principal_eigenvector(seed):
    size, judgements = random_judgements(seed)
    eigenvalue, weights = by_definition(size, judgements)
    node = weighed(judgements)
    index = [0.58, 0.90, 1.12, 1.24, 1.32][size - 3]
    assert [node.weights[str(i)] for i in range(size)] == approx(weights, rel=1e-9)
    assert node.consistency_ratio == approx((eigenvalue - size) / (size - 1) / index, abs=1e-10)
    assert node.missing_judgements == math.comb(size, 2) - len(judgements)


def test_a_missing_judgement_follows_from_the_others():
    node = weighed([["A", "B", 2], ["B", "C", 2]])
    assert node.weights == approx({"A": 4 / 7, "B": 2 / 7, "C": 1 / 7})
    assert node.consistency_ratio == 0


def test_the_smallest_weight_of_a_long_chain_keeps_its_digits():
    node = weighed([[n, n + 1, 9] for n in range(99)])
    assert node.weights["99"] == approx(8 / 9**100, rel=1e-8, abs=0)
    assert node.consistency_ratio == 0


@pytest.mark.parametrize("size", [11, 15, 30])
def test_the_random_index_past_the_table_matches_random_matrices(size):
    logarithms = np.triu(np.log(np.random.default_rng(1).choice(SCALE, (200, size, size))), 1)
    eigenvalues = np.linalg.eigvals(np.exp(logarithms - logarithms.transpose(0, 2, 1)))
    simulated = (eigenvalues.real.max(axis=1).mean() - size) / (size - 1)
    assert random_index(size) == approx(simulated, rel=0.03)


def test_experts_are_pooled_by_the_geometric_mean_of_those_who_judged():
    node = weighed({"x": [["A", "B", 2], ["B", "C", 3]], "y": [["B", "A", "1/8"]]})
    assert node.weights == approx({"A": 12 / 16, "B": 3 / 16, "C": 1 / 16})


def test_each_experts_own_ratio_shows_what_pooling_hides():
    circle = [["A", "B", 3], ["B", "C", 3], ["C", "A", 3]]
    backwards = [[b, a, x] for a, b, x in circle]
    node = weighed({"x": circle, "y": backwards, "z": [["A", "B", 1], ["C", "D", 1]]})
    own = (1 + 3 + 1 / 3 - 3) / 2 / 0.58
    assert node.consistency_ratio == 0
    assert node.consistency_by_expert == {"x": approx(own), "y": approx(own), "z": None}


@pytest.mark.parametrize(
    ("judgement", "suggested"), [(["A", "D", "1/4"], 8), (["D", "A", 4], 1 / 8)]
)
def test_the_judgement_to_reconsider_is_named_as_it_was_written(judgement, suggested):
    result = ranked([*CONTRADICTED[:2], judgement, *CONTRADICTED[3:]])
    advice = result.nodes["G"].least_consistent
    assert (advice.pair, advice.suggested) == (tuple(judgement[:2]), suggested)
    assert f"reconsider '{judgement[0]}' against '{judgement[1]}'" in result.warnings[0].text


def test_acceptable_judgements_get_no_advice_and_no_repair():
    result = ranked([["A", "B", 3], ["A", "C", 5], ["B", "C", 2]], repair=True)
    assert result.nodes["G"].least_consistent is None
    assert result.nodes["G"].repairs == result.warnings == ()


def test_advice_shows_what_each_expert_said():
    text = ranked({"x": CONTRADICTED, "y": [["D", "A", 9]]}).warnings[0].text
    assert "given as 1/6 (x 1/4, y 1/9)" in text


def test_the_only_link_to_an_item_is_never_blamed():
    circle = [["A", "B", 9], ["B", "C", 9], ["C", "A", 9]]
    assert "Alone" not in weighed([["Alone", "A", 2], *circle]).least_consistent.pair


def test_a_judgement_at_the_end_of_the_scale_is_not_told_to_stay_there():
    advice = weighed([["A", "C", 9], ["A", "B", 9], ["B", "C", 9]]).least_consistent
    assert (advice.pair, advice.suggested) == (("A", "B"), 1)


def test_repair_recovers_the_weights_behind_one_slip():
    result = ranked(CONTRADICTED, repair=True)
    assert result.priorities == approx({"A": 8 / 15, "B": 4 / 15, "C": 2 / 15, "D": 1 / 15})
    assert "changed to 8" in result.warnings[0].text


def test_repair_sets_aside_what_the_scale_cannot_mend():
    far_off_the_scale = [["A", "B", 1000], ["B", "C", 1000], ["A", "C", 100_000]]
    assert weighed(far_off_the_scale).least_consistent is None
    node = weighed(far_off_the_scale, repair=True)
    assert [(repair.pair, repair.suggested) for repair in node.repairs] == [(("A", "B"), None)]
    assert node.consistency_ratio == 0


@pytest.mark.parametrize("seed", range(40))
def test_the_listed_repairs_made_by_the_user_give_the_repaired_weights(seed):
    _, judgements = random_judgements(seed, largest=9)
    node = weighed(judgements, repair=True)
    changes = {repair.pair: repair.suggested for repair in node.repairs}
    edited = [[i, j, changes.get((str(i), str(j)), ratio)] for i, j, ratio in judgements]
    again = weighed([judgement for judgement in edited if judgement[2]])
    assert len(changes) == len(node.repairs)
    assert set(changes.values()) <= {*SCALE, None}
    assert again.consistency_ratio <= 0.1
    assert again.weights == approx(node.weights)
