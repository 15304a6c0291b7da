"""Time exact probabilities beside SCRAM: whole process, with peak memory, in one run.

    python benchmarks/fault_trees.py FOLDER [--timeout SECONDS] [--shuffled]

With --shuffled, each tree is also solved with other names and its arguments in another order.
"""

import argparse
import json
import math
import random
import re
import tempfile
from pathlib import Path
from xml.etree import ElementTree

from timing import GUASTO, Run, best_of, scram

_COMMUTATIVE = {"and", "or", "xor", "atleast", "nand", "nor", "define-fault-tree", "model-data"}


def guasto(path: Path, timeout: float) -> Run:
    options = ["--probability-only", "--json", "--time-limit", str(timeout)]
    return best_of(3, [GUASTO, "analyze", str(path), *options], 2 * timeout)


def results(run: Run) -> list[dict]:
    return list(json.loads(run.output)["results"].values())


def shuffled(path: Path, folder: Path) -> Path:
    tree, dice, names = ElementTree.parse(path), random.Random(path.name), {}
    for element in list(tree.iter()):
        if element.tag in _COMMUTATIVE:
            element[:] = dice.sample(list(element), len(element))
        if name := element.get("name"):
            element.set("name", names.setdefault(name, f"n{dice.getrandbits(60):x}"))
    tree.write(folder / path.name)
    return folder / path.name


def row(path: Path, ours: Run, theirs: Run) -> list[str]:
    first = results(ours)[0]
    lower, upper = first["bounds"]
    figure = f"{lower:.9g}" if first["exact"] else f"{lower:.9g} to {upper:.9g}"
    cells = [path.stem, figure, first["method"], f"{ours.seconds:.2f}", f"{ours.megabytes:.0f}"]
    if theirs.status != 0:
        return [*cells, f"none in {theirs.seconds:.0f}", f"{theirs.megabytes:.0f}", ""]
    match = re.search(r'probability="([^"]+)"', theirs.output)
    agrees = match and lower * (1 - 1e-5) <= float(match[1]) <= upper * (1 + 1e-5)
    ratio = f"{theirs.seconds / ours.seconds:.2f}" + ("" if agrees else " (results differ)")
    return [*cells, f"{theirs.seconds:.2f}", f"{theirs.megabytes:.0f}", ratio]


def compare_shuffled(path: Path, ours: Run, timeout: float) -> str:
    with tempfile.TemporaryDirectory() as folder:
        other = guasto(shuffled(path, Path(folder)), timeout)
    figures = [sorted(end for r in results(run) for end in r["bounds"]) for run in (ours, other)]
    same = all(math.isclose(a, b, rel_tol=1e-12) for a, b in zip(*figures, strict=True))
    return f"{other.seconds:.2f}" + ("" if same else " (differs)")


def summarise(pairs: dict[str, tuple[Run, Run]]) -> None:
    both = {name: (a.seconds, b.seconds) for name, (a, b) in pairs.items() if b.status == 0}
    if not both:
        return
    ours, theirs = map(sum, zip(*both.values(), strict=True))
    worst = max(both, key=lambda name: both[name][0] / both[name][1])
    slow = [a < b for a, b in both.values() if b > 0.5]
    print(f"\nThe {len(both)} trees that SCRAM solves: guasto {ours:.1f} s, SCRAM {theirs:.1f} s,")
    print(f"a ratio of {theirs / ours:.1f}. guasto wins {sum(slow)} of the {len(slow)} on which")
    print(f"SCRAM needs over 0.5 s. At worst ({worst}) it takes", end=" ")
    print(f"{both[worst][0] / both[worst][1]:.2f} times as long.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--timeout", type=float, default=150)
    parser.add_argument("--shuffled", action="store_true")
    options = parser.parse_args()
    columns = ["tree", "probability", "method", "s", "MB", "SCRAM s", "SCRAM MB", "ratio"]
    columns += ["shuffled s"] * options.shuffled
    print("|", " | ".join(columns), "|\n" + "|---" * len(columns) + "|")
    pairs = {}
    for path in sorted(options.folder.glob("*.xml")):
        ours, theirs = guasto(path, options.timeout), best_of(3, scram(path), options.timeout)
        pairs[path.stem], cells = (ours, theirs), row(path, ours, theirs)
        if options.shuffled:
            cells.append(compare_shuffled(path, ours, options.timeout))
        print("|", " | ".join(cells), "|", flush=True)
    summarise(pairs)


if __name__ == "__main__":
    main()
