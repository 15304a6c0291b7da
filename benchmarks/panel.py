"""A panel chosen from 58 indicators, and proven optimal.

    python benchmarks/panel.py [--indicators N] [--seeds N]

The studies are drawn at random in the shape of a refinery's: five aspects, at least two
indicators from each, and two inputs an indicator. The fewer inputs there are to draw from, the more
indicators are related and the harder the choice. Times are of the whole command, also as a ratio
to Python's start with SciPy's solver, which any run must pay.
"""

import argparse
import json
import random
import subprocess
import sys
import tempfile
import time
from pathlib import Path

ASPECTS = {"Safety": 0.478, "Technical": 0.215, "Cost": 0.215, "Stores": 0.06, "Staff": 0.032}


def study(size: int, inputs: int, seed: int) -> dict:
    draw = random.Random(seed)
    names = [f"K{number}" for number in range(size)]
    nodes = {"Goal": {"weights": ASPECTS}}
    for offset, aspect in enumerate(ASPECTS):
        nodes[aspect] = {"weights": {n: draw.randint(1, 9) for n in names[offset :: len(ASPECTS)]}}
    indicators = {
        name: {"effort": draw.choice([0, 0.5, 1]), "inputs": draw.sample(range(inputs), 2)}
        for name in names
    }
    select = {"information_weight": 0.6, "minimum_per_aspect": 2, "indicators": indicators}
    return {"goal": "Goal", "mode": "ideal", "nodes": nodes, "select": select}


def timed(*arguments: str) -> tuple[float, str]:
    start = time.perf_counter()
    done = subprocess.run([sys.executable, *arguments], stdout=subprocess.PIPE, text=True)
    return time.perf_counter() - start, done.stdout


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--indicators", type=int, default=58)
    parser.add_argument("--seeds", type=int, default=3)
    options = parser.parse_args()
    start_up = min(timed("-c", "import scipy.optimize")[0] for _ in range(3))
    print(f"{options.indicators} indicators; Python starts with SciPy in {start_up:.2f} s")
    print("inputs  seed  chosen     score  proven  seconds  ratio")
    all_proven = True
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "study.yaml")
        for inputs in (60, 25, 10):
            for seed in range(options.seeds):
                path.write_text(json.dumps(study(options.indicators, inputs, seed)))
                seconds, output = timed("-m", "guasto", "rank", str(path), "--json")
                panel = json.loads(output)["selection"]
                all_proven &= panel["optimal"]
                print(
                    f"{inputs:6}  {seed:4}  {len(panel['indicators']):6}  {panel['objective']:.6f}"
                    f"  {panel['optimal']!s:>6}  {seconds:7.2f}  {seconds / start_up:5.1f}"
                )
    return 0 if all_proven else 1


if __name__ == "__main__":
    sys.exit(main())
