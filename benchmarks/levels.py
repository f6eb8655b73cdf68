"""Levels: a 25-member truss cut after the third level, the two bars, and coverage of sampled intervals.

python benchmarks/levels.py [--seeds N]
"""

import argparse
import resource
import time
import warnings
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import networkx as nx

from eosa import AnalysisWarning, Table
from eosa.levels import LoadedStructure, LoadSharing
from eosa.limit_states import Gumbel, Lognormal, Normal, Variable
from faulttree.examples import example_path
from faulttree.formats.load import load
from faulttree.graphs.truss_levels import LoadedTruss


def tower(strength: Variable, wind: Variable) -> nx.Graph:
    """Return a transmission tower of 25 members, 7 of them redundant (kN and m)."""
    graph = nx.Graph(area=6e-4, strength=strength, loads={"wind": wind, "cables": Normal(25, 4)})
    corners = [(-1, 1), (1, 1), (1, -1), (-1, -1)]
    graph.add_node(1, pos=(-0.95, 0, 5), load={"wind": (0.1, 1, 0), "cables": (0, 0, -1)})
    graph.add_node(2, pos=(0.95, 0, 5), load={"wind": (0, 1, 0), "cables": (0, 0, -1)})
    for i, (x, y) in enumerate(corners):
        graph.add_node(3 + i, pos=(0.95 * x, 0.95 * y, 2.5))
        graph.add_node(7 + i, pos=(2.5 * x, 2.5 * y, 0), support="xyz")
        following = (i + 1) % 4
        graph.add_edges_from([(1, 3 + i), (2, 3 + i), (3 + i, 3 + following), (3 + i, 7 + i)])
        graph.add_edges_from([(3 + i, 7 + following), (3 + following, 7 + i)])
    graph.add_edge(1, 2)
    return graph


def girder(strength: Variable, snow: Variable) -> nx.Graph:
    """Return a plane girder of 25 members, with four cross-braced panels."""
    graph = nx.Graph(area=2e-3, strength=strength, loads={"snow": snow})
    graph.add_node("left", pos=(0, 0), support="xy")
    graph.add_node("right", pos=(24, 0), support="y")
    for i in range(1, 6):
        graph.add_node(("low", i), pos=(4 * i, 0), load=(0, -10))
        graph.add_node(("high", i), pos=(4 * i, 4), load={"snow": (0, -1)})
        graph.add_edge(("low", i), ("high", i))
    sides = ("low", "high")
    graph.add_edges_from(((a, i), (b, i + 1)) for i in range(1, 5) for a in sides for b in sides)
    graph.add_edges_from((end, (side, i)) for end, i in (("left", 1), ("right", 5)) for side in sides)
    return graph


NORMAL, SKEWED = (Normal(280e3, 25e3), Normal(45, 12)), (Lognormal(280e3, 25e3), Gumbel(45, 12))
CASES = [
    (tower, NORMAL, "independent", None),
    (tower, SKEWED, "independent", 1e-12),
    (tower, SKEWED, "shared", None),
    (girder, NORMAL, "independent", None),
    (girder, SKEWED, "independent", None),
    (girder, SKEWED, "shared", None),
]


def run(case: int) -> tuple[object, ...]:
    build, variables, dependence, cutoff = CASES[case]
    warnings.simplefilter("ignore", AnalysisWarning)
    start = time.process_time()
    result = LoadedTruss(build(*variables), dependence=dependence).analyze(max_depth=3, cutoff=cutoff)
    return (
        build.__name__,
        type(variables[1]).__name__.lower(),
        dependence,
        cutoff,
        max(level.states for level in result.levels),
        result.failure_probability,
        result.left_out,
        round(time.process_time() - start, 1),
        resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024,
    )


def two_bars(dependence: str) -> LoadSharing:
    bars = {
        "bar1": {"area": 4333.4, "strength": Normal(272, 19)},
        "bar2": {"area": 3068.5, "strength": Normal(376, 22)},
    }
    return LoadSharing(Normal(1e6, 3e5), bars, dependence=dependence)


def milliseconds(dependence: str, repeats: int = 100) -> float:
    two_bars(dependence).analyze()
    start = time.process_time()
    for _ in range(repeats):
        two_bars(dependence).analyze()
    return round(1000 * (time.process_time() - start) / repeats, 2)


def coverage(structure: LoadedStructure, seeds: int) -> tuple[float, ...]:
    """Return the integrated failure probability, and how often a sampled 95% interval holds the truth."""
    exact = structure.analyze(method="exact")
    results = [
        structure.analyze(method="sampling", seed=k, target_cov=0.03, max_samples=50_000)
        for k in range(seeds)
    ]
    intervals = [result.interval for result in results if result.interval]
    whole = sum(low <= exact.failure_probability <= high for low, high in intervals)
    parts = [
        low <= getattr(truth, status) <= high
        for result in results
        for truth, level in zip(exact.levels, result.levels, strict=False)
        for status, (low, high) in level.intervals.items()
    ]
    return exact.failure_probability, whole / seeds, sum(parts) / len(parts)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=20)
    seeds = parser.parse_args().seeds
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        rows = list(pool.map(run, range(len(CASES))))
    columns = ("truss", "load", "dependence", "cutoff", "states", "probability", "left_out", "seconds", "MB")
    print(Table("25 members, cut after level 3", columns, rows, "Target: under 30 s and 2 GB."), end="\n\n")
    rows = [(dependence, milliseconds(dependence)) for dependence in ("independent", "shared")]
    print(Table("Two bars, built and analysed", ("dependence", "milliseconds"), rows), end="\n\n")

    warnings.simplefilter("ignore", AnalysisWarning)
    examples = {name: load(example_path(name)) for name in ("loaded-truss", "loaded-piles")}
    structures = {name: model.content for name, model in examples.items()}
    structures["loaded-truss, heavier"] = examples["loaded-truss"].with_parameters({"centre": 12e-4}).content
    rows = [(name, *coverage(structure, seeds)) for name, structure in structures.items()]
    headings = ("structure", "probability", "failure_covered", "levels_covered")
    print(Table(f"Sampled 95% intervals over {seeds} seeds", headings, rows))


if __name__ == "__main__":
    main()
