"""Time the event-oriented analysis of two industrial trees, once their diagrams are built.

    python benchmarks/subsystems.py FOLDER

The folder holds baobab1.xml and edf9202.xml of the Aralia set.
"""

import argparse
import time
from pathlib import Path

import eosa
import faulttree as ft
from eosa.logic import quote
from faulttree.analysis.modes import system_modes

TREES = ("baobab1", "edf9202")
TARGET_SECONDS = 2


def groups(modes):
    tree = modes.partition("status", "failures", max_order=10)
    return f"{sum(leaf.count() > 0 for leaf in tree.leaves())} groups"


def relation(modes):
    names = [quote(name) for name in modes.components]
    thirds = [names[i * len(names) // 3 :][:2] for i in range(3)]
    result = eosa.inclusive_relation(*(modes.failure.where(" | ".join(pair)) for pair in thirds))
    return f"{len(result.terms)} terms, residual {result.residual:.0e}"


def derivatives(modes):
    return f"{len(modes.sensitivity().robustness)} components"


def truncation(modes):
    return f"{modes.truncate(cutoff=1e-12).differences()['robustness']:+.3f} bits of robustness"


JOBS = (
    ("groups up to ten failures", groups, TARGET_SECONDS),
    ("three overlapping subsystems", relation, TARGET_SECONDS),
    ("all derivatives", derivatives, None),
    ("truncation at 1e-12", truncation, None),
)


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folder", type=Path)
    folder = parser.parse_args().folder
    rows = []
    for tree in TREES:
        system = ft.load(folder / f"{tree}.xml").system()
        system.diagram()
        for title, job, target in JOBS:
            start = time.perf_counter()
            result = job(system_modes(system))  # a new one, so that no job reuses another's passes
            rows.append((tree, title, round(time.perf_counter() - start, 3), target, result))
    print(eosa.Table("", ("tree", "job", "seconds", "target", "result"), rows))


if __name__ == "__main__":
    main()
