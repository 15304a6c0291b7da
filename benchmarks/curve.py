"""What a curve of 1,000 points costs beside one whole run.

Usage: python benchmarks/curve.py TREE.xml...

Each constant probability of an Open-PSA tree becomes an exponential law that reaches about that
probability in a year. The run with the curve also gives the means, the frequencies and the MTTF.
"""

import re
import sys
import tempfile
from pathlib import Path

from timing import GUASTO, best_of

POINTS = 1000


def with_rates(tree: str) -> str:
    def law(match: re.Match[str]) -> str:
        rate = float(match[1]) / 8760
        return f'<exponential><float value="{rate!r}"/><system-mission-time/></exponential>'

    return re.sub(r'<float value="([^"]+)"\s*/>', law, tree)


def main(paths: list[str]) -> None:
    print(f"| tree | whole run (s) | with {POINTS:,} points (s) | ratio | added, in whole runs |")
    print("|---|--:|--:|--:|--:|")
    for path in map(Path, paths):
        with tempfile.TemporaryDirectory() as folder:
            model = Path(folder, path.name)
            model.write_text(with_rates(path.read_text()))
            command = [GUASTO, "analyze", str(model), "--json"]
            plain = best_of(5, command)
            curve = best_of(5, [*command, "--over-time", "--points", str(POINTS)])
        if plain.status or curve.status or '"mttf": null' in curve.output:
            sys.exit(f"{path}: the analysis did not finish")
        ratio = curve.seconds / plain.seconds
        figures = (plain.seconds, curve.seconds, ratio, ratio - 1)
        print(f"| {path.stem} |", *(f"{figure:.2f} |" for figure in figures))


if __name__ == "__main__":
    main(sys.argv[1:] or sys.exit(__doc__))
