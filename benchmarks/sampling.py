"""Check sampled failure probabilities, and their intervals, against the exact ones on a folder of trees.

Usage: python benchmarks/sampling.py FOLDER [--seeds N] [--redraw] [--only NAME ...]

FOLDER holds Open-PSA trees, such as the Aralia set. Each is sampled with the default settings, once for each
seed. nus9601 has no exact answer here, and is held to the value reported from model counting. The exit
status is 1 if an estimate is more than five standard errors out, or a target is missed.
"""

import argparse
import random
import statistics
import sys
import time
import warnings
from pathlib import Path

from scipy import stats

import faulttree as ft
from eosa import Table

REPORTED = {"nus9601": 9.94453e-6}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("--seeds", type=int, default=2, help="runs for each tree")
    parser.add_argument("--redraw", action="store_true", help="draw new probabilities from 1e-6 to 1e-2")
    parser.add_argument("--only", nargs="+", metavar="NAME", help="only these trees")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", ft.AnalysisWarning)
    rows, verdicts, covered, scores = [], [], [], []
    for number, path in enumerate(sorted(arguments.folder.glob("*.xml"))):
        name, chooser = path.stem, random.Random(path.stem)
        if name not in (arguments.only or [name]) or (arguments.redraw and name in REPORTED):
            continue
        system = ft.load(path).system()
        if arguments.redraw:
            system = system.with_probabilities({c: 10 ** chooser.uniform(-6, -2) for c in system.components})
        truth = REPORTED.get(name) or system.failure_probability()
        start = time.process_time()
        # Trees that are alike would err alike under one seed.
        seeds = range(number * arguments.seeds, (number + 1) * arguments.seeds)
        estimates = [system.estimate_failure_probability(seed=seed) for seed in seeds]
        seconds = (time.process_time() - start) / len(seeds)
        worst = max(abs(each.failure_probability / truth - 1) for each in estimates)
        inside = [each.interval[0] <= truth <= each.interval[1] for each in estimates]
        covered += inside
        scores += [(e.failure_probability - truth) / e.standard_error for e in estimates if e.standard_error]
        spread = statistics.mean(each.cov for each in estimates)
        figures = f"{worst:.2%}", f"{spread:.2%}", sum(inside), sum(bool(e.warnings) for e in estimates)
        rows.append((name, truth, estimates[0].scheme, *figures, round(seconds, 2)))
        if name in REPORTED:
            verdicts.append(
                (name, f"{worst:.2%} in {seconds:.1f} s", "5% in 60 s", worst < 0.05 and seconds < 60)
            )
    if not scores:
        parser.error(f"{arguments.folder} holds no tree to sample")
    share, least = statistics.mean(covered), stats.binom.ppf(0.001, len(covered), 0.95)
    farthest = max(map(abs, scores))
    verdicts += [
        ("intervals that cover", f"{share:.1%} of {len(covered)}", "95%", bool(sum(covered) >= least)),
        ("worst error", f"{farthest:.1f} standard errors", "under 5", farthest < 5),
    ]
    columns = ("tree", "probability", "scheme", "worst error", "cov", "covered", "warned", "CPU seconds")
    print(Table(f"Sampling, {arguments.seeds} seeds each", columns, rows), end="\n\n")
    print(Table("Targets", ("figure", "result", "target", "met"), verdicts))
    return int(not all(verdict[-1] for verdict in verdicts))


if __name__ == "__main__":
    sys.exit(main())
