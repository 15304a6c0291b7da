"""The exact probability of every sequence of some plant studies, beside SCRAM.

    python benchmarks/event_trees.py --reference das9701.xml STUDY.xml... [--timeout SECONDS]

Times are of whole processes. Each is also given as a share of the time that SCRAM needs, in the
same run, for the exact probability of the reference fault tree. The aim is under 5 % and 1 GB.
"""

import argparse
import json
from pathlib import Path

from timing import GUASTO, Run, best_of, measure, scram

MOST_SHARE, MOST_MEGABYTES = 0.05, 1024
COLUMNS = ["file", "exact sequences", "time", "share", "memory", "aim", "with cut sets", "SCRAM"]


def seconds(run: Run) -> str:
    if run.status is None:
        return f"none in {run.seconds:.0f} s"
    return f"{run.seconds:.2f} s" if run.status == 0 else f"exit status {run.status}"


def row(path: Path, reference: float, timeout: float) -> list[str]:
    command = [GUASTO, "analyze", str(path), "--json"]
    run = best_of(3, [*command, "--probability-only"])
    trees = json.loads(run.output)["event_trees"].values()
    exact = [sequence["exact"] for tree in trees for sequence in tree["sequences"].values()]
    share = run.seconds / reference
    met = all(exact) and share < MOST_SHARE and run.megabytes < MOST_MEGABYTES
    return [
        path.stem,
        f"{sum(exact)} of {len(exact)}",
        seconds(run),
        f"{share:.1%}",
        f"{run.megabytes:.0f} MB",
        "met" if met else "missed",
        seconds(measure(command)),
        seconds(measure(scram(path), timeout)),
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("studies", nargs="+", type=Path)
    parser.add_argument("--reference", type=Path, required=True, help="the fault tree das9701")
    parser.add_argument("--timeout", type=float, default=40, help="SCRAM's limit for each study")
    options = parser.parse_args()
    reference = measure(scram(options.reference))
    if reference.status != 0:
        raise SystemExit(f"SCRAM gave no answer for {options.reference}: {seconds(reference)}")
    print(f"SCRAM needs {seconds(reference)} for {options.reference.stem}.\n")
    print("|", " | ".join(COLUMNS), "|\n" + "|---" * len(COLUMNS) + "|")
    for path in options.studies:
        print("|", " | ".join(row(path, reference.seconds, options.timeout)), "|", flush=True)


if __name__ == "__main__":
    main()
