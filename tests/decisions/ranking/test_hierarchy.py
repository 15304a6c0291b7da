from pytest import approx

from guasto.decisions.ranking.rank import rank


def priorities(mode, **nodes):
    nodes = {name: {"weights": weights} for name, weights in nodes.items()}
    return rank({"goal": "G", "mode": mode, "nodes": nodes}).priorities


def test_the_distributive_mode_divides_a_nodes_weight():
    found = priorities("distributive", G={"X": 3, "Y": 1}, X={"a": 2, "b": 1}, Y={"c": 5})
    assert found == approx({"a": 0.5, "b": 0.25, "c": 0.25})


def test_the_ideal_mode_gives_the_best_indicator_the_nodes_whole_weight():
    found = priorities("ideal", G={"X": 3, "Y": 1}, X={"a": 2, "b": 1}, Y={"c": 5})
    assert found == approx({"a": 3 / 5.5, "b": 1.5 / 5.5, "c": 1 / 5.5})


def test_an_indicator_beside_nodes_counts_as_a_node_of_its_own():
    beside = priorities("ideal", G={"X": 3, "c": 1}, X={"a": 2, "b": 1})
    assert beside == approx(priorities("ideal", G={"X": 3, "Y": 1}, X={"a": 2, "b": 1}, Y={"c": 1}))


def test_alternatives_under_several_nodes_add_up():
    found = priorities(
        "distributive",
        Shared={"a": 1, "b": 3},
        X={"Shared": 1, "a": 1},
        G={"X": 1, "Y": 1},
        Y={"Shared": 1},
    )
    assert found == approx({"a": 0.25 + 0.75 / 4, "b": 0.75 * 3 / 4})


def test_priorities_fall_and_ties_keep_their_order():
    assert list(priorities("ideal", G={"c": 1, "z": 2, "a": 2})) == ["z", "a", "c"]


def test_a_hierarchy_may_be_of_any_depth():
    chain = {f"N{n}": {f"N{n + 1}": 1} for n in range(3000)}
    assert priorities("ideal", G={"N0": 3, "top": 1}, **chain) == {"N3000": 0.75, "top": 0.25}
