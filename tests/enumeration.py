"""Random fault trees, and their answers found by trying every state."""

import itertools
import math
import random
from typing import NamedTuple

from hypothesis import strategies

import guasto

CONNECTIVES = {
    "and": lambda k, x: all(x),
    "or": lambda k, x: any(x),
    "atleast": lambda k, x: sum(x) >= k,
    "inhibit": lambda k, x: all(x),
    "not": lambda k, x: not x[0],
    "xor": lambda k, x: sum(x) % 2 == 1,
    "exactly": lambda k, x: sum(x) == k,
}


class Tree(NamedTuple):
    """Gates as (connective, k, arguments), each after its arguments; the last is the top."""

    events: dict
    gates: dict

    @property
    def top(self):
        return next(reversed(self.gates))

    def model(self):
        gates = {name: _text(*gate) for name, gate in self.gates.items()}
        return guasto.build(events=self.events, gates=gates)

    def analyze(self, **options):
        return guasto.analyze(self.model(), target=self.top, **options).results[self.top]

    def occurs(self, failed):
        values = {name: name in failed for name in self.events}
        for name, (connective, k, arguments) in self.gates.items():
            values[name] = CONNECTIVES[connective](k, [values[a] for a in arguments])
        return values[self.top]

    def probability(self, holds=None, **given):
        chances = self.events | given
        return math.fsum(
            math.prod(p if name in state else 1 - p for name, p in chances.items())
            for state in subsets(self.events)
            if (holds or self.occurs)(state)
        )

    def cut_sets(self):
        return minimal(state for state in subsets(self.events) if self.occurs(state))

    def product(self, names):
        return math.prod(self.events[name] for name in names)


def _text(connective, k, arguments):
    if connective in ("and", "or"):
        return f" {connective} ".join(arguments)
    if connective == "not":
        return f"not {arguments[0]}"
    counted = [str(k)] * (connective in ("atleast", "exactly"))
    return f"{connective}({', '.join([*counted, *arguments])})"


def subsets(names):
    sizes = range(len(names) + 1)
    return [frozenset(c) for size in sizes for c in itertools.combinations(names, size)]


def minimal(sets):
    sets = set(sets)
    return {a for a in sets if not any(b < a for b in sets)}


def listed(family):
    return {frozenset(item.events) for item in family.listed}


def random_tree(seed, most_events=7):
    dice = random.Random(seed)
    chances = [0.0, 1.0, 1e-17, 3e-9, 0.25, 0.25, *(dice.random() for _ in range(12))]
    events = {f"E{i}": dice.choice(chances) for i in range(dice.randint(2, most_events))}
    kinds, gates = list(CONNECTIVES)[: dice.choice([4, 7])], {}
    for number in range(dice.randint(1, 8)):
        connective, pool = dice.choice([*kinds, "and", "or"]), [*events, *gates]
        count = {"not": 1, "inhibit": 2}.get(connective) or dice.randint(2, min(4, len(pool)))
        arguments = [pool[-1], *dice.sample(pool[:-1], count - 1)]
        gates[f"G{number}"] = (connective, dice.randint(1, count), arguments)
    return Tree(events, gates)


def trees(most_events=7):
    return strategies.integers(0, 2**32).map(lambda seed: random_tree(seed, most_events))


def tangle(width, seed=0):
    """Layers of votes over widely shared events: hard for every method once it is wide."""
    dice = random.Random(seed)
    events = {f"E{i}": round(dice.uniform(0.01, 0.2), 3) for i in range(width)}
    layer, gates = list(events), {}
    for depth in range(width):
        names = [f"G{depth}_{i}" for i in range(max(1, len(layer) // 3) if depth else width)]
        for i, name in enumerate(names):
            arguments = dice.sample(layer, min(4, len(layer)))
            gates[name] = ("atleast", min(1 + (depth + i) % 2, len(arguments)), arguments)
        if len(layer := names) == 1:
            break
    return Tree(events, gates)
