import itertools
import math

from hypothesis import given, strategies
from pytest import approx

import guasto
from tests.enumeration import listed, minimal, subsets, tangle, trees


@given(trees())
def test_cut_sets_are_the_minimal_failed_states(tree):
    found, truth = tree.analyze(top="all").cut_sets, tree.cut_sets()
    assert (listed(found), found.count, found.complete) == (truth, len(truth), True)
    assert found.by_order == {k: n for k in range(9) if (n := sum(len(s) == k for s in truth))}
    chances = [item.probability for item in found.listed]
    assert chances == sorted(chances, reverse=True)
    assert chances == approx([tree.product(item.events) for item in found.listed], 1e-14, 0)


@given(trees())
def test_the_estimates_follow_their_definitions(tree):
    found, truth = tree.analyze(top=1).cut_sets, tree.cut_sets()
    total = math.fsum(map(tree.product, truth))
    pairs = math.fsum(tree.product(a | b) for a, b in itertools.combinations(truth, 2))
    assert found.rare_event == approx(total, rel=1e-12, abs=0)
    assert found.second_order == approx(total - pairs, abs=1e-12 * total)
    assert found.mcub == approx(1 - math.prod(1 - tree.product(s) for s in truth), abs=1e-13)


@given(
    trees(),
    strategies.sampled_from([0, 1, 2, "all"]),
    strategies.sampled_from([0, 0.0625, 0.25]),
    strategies.sampled_from([None, 0, 1, 2]),
)
def test_cut_offs_list_the_best_sets_and_account_for_the_rest(tree, top, cut_off, max_order):
    found = tree.analyze(top=top, cut_off=cut_off, max_order=max_order).cut_sets
    truth = tree.cut_sets()
    short = [s for s in truth if max_order is None or len(s) <= max_order]
    best = sorted((p for p in map(tree.product, short) if p >= cut_off), reverse=True)
    expected = best if top == "all" else best[:top]
    assert [item.probability for item in found.listed] == approx(expected, rel=1e-7, abs=0)
    rest = math.fsum(map(tree.product, truth - listed(found)))
    assert found.truncation_error == approx(rest, rel=1e-9, abs=0)
    assert found.count == len(truth)


@given(trees())
def test_path_sets_are_the_minimal_working_states(tree):
    everything = frozenset(tree.events)
    truth = minimal(s for s in subsets(everything) if not tree.occurs(everything - s))
    assert listed(tree.analyze(top="all", path_sets=True).path_sets) == truth


@given(trees(most_events=5))
def test_prime_implicants_are_the_minimal_terms_that_force_the_top(tree):
    working = [s for s in subsets(tree.events) if not tree.occurs(s)]
    implicants = [
        plain | {f"not {name}" for name in negated}
        for plain in subsets(tree.events)
        for negated in subsets(tree.events.keys() - plain)
        if not any(plain <= state and not negated & state for state in working)
    ]
    found = tree.analyze(top="all", prime_implicants=True).prime_implicants
    assert listed(found) == minimal(implicants)


def pairs_in_parallel(count):
    events = {f"{side}{i}": p for i in range(count) for side, p in (("A", 0.5), ("B", 0.25))}
    formula = " and ".join(f"(A{i} or B{i})" for i in range(count))
    return guasto.build(events=events, gates={"Top": formula})


def test_counts_are_exact_integers_of_any_size():
    found = guasto.analyze(pairs_in_parallel(300), top=2).results["Top"].cut_sets
    assert (found.count, found.by_order) == (2**300, {300: 2**300})
    assert [item.probability for item in found.listed] == [0.5**300, 0.5**301]
    assert found.rare_event == approx(0.75**300, rel=1e-12, abs=0)
    assert found.second_order is None


def test_a_long_listing_is_a_stream_that_can_be_read_twice():
    stream = guasto.analyze(pairs_in_parallel(60), top="all").results["Top"].cut_sets.listed
    for _ in range(2):
        assert [item.probability for item in itertools.islice(stream, 2)] == [0.5**60, 0.5**61]


def test_the_most_probable_sets_are_listed_when_the_family_is_out_of_reach():
    tree = tangle(400)
    result = tree.analyze(top=3, time_limit=8, memory_limit="64M")
    assert (result.cut_sets.complete, result.cut_sets.count) == (False, None)
    for events, probability in result.cut_sets.listed:
        assert tree.occurs(events)
        assert not any(tree.occurs(set(events) - {one}) for one in events)
        assert probability <= result.bounds[1]
