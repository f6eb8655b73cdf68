"""Time networks, trusses and pile groups.

    python benchmarks/graphs.py [--no-peer]

Each job runs in a fresh process, from a model file whose entries are shuffled, and is timed in CPU seconds
from reading to the last measure. Graphillion, the peer, gets the same shuffled edges and one thread,
and is told to order them breadth first from a corner, since it is far slower in its default order.
"""

from __future__ import annotations

import argparse
import gc
import json
import math
import os
import random
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import networkx as nx

import faulttree as ft

MEGABYTE = 2**20 if sys.platform == "darwin" else 2**10  # in the unit of ru_maxrss


def table(title: str, rows: Iterable[tuple[str, dict[str, Any]]], seed: int) -> str:
    lines = [
        f"{name} = {{ {', '.join(f'{key} = {json.dumps(value)}' for key, value in row.items())} }}"
        for name, row in rows
    ]
    random.Random(seed).shuffle(lines)
    return "\n".join([f"[{title}]", *lines, ""])


def network_file(graph: nx.Graph, seed: int) -> str:
    """Terminals are the first and the last node. Names are drawn at random, so they hint at no order."""
    names = [f"n{number}" for number in random.Random(seed).sample(range(len(graph)), len(graph))]
    name_of = dict(zip(graph, names, strict=True))
    edges = [
        (f"{name_of[u]}_{name_of[v]}", {"ends": [name_of[u], name_of[v]], "reliability": 0.9})
        for u, v in graph.edges
    ]
    return f"[network]\nterminals = {json.dumps([names[0], names[-1]])}\n" + table(
        "network.edges", edges, seed
    )


def girder_file(panels: int, seed: int) -> str:
    graph = ft.cross_braced_girder(panels, width=4, height=3)
    members = [(name, {"ends": [u, v], "reliability": 0.99}) for u, v, name in graph.edges(data="name")]
    return table("truss.joints", graph.nodes.items(), seed) + table("truss.members", members, seed)


def piles_file(side: int, seed: int) -> str:
    piles = ft.rectangular_piles(side, side, spacing=2, reliability=0.9).nodes.items()
    return "[foundation]\ntension = false\nload_pos = [0.5, 0.25]\n" + table("foundation.piles", piles, seed)


def peak_megabytes() -> float:
    """Linux carries ru_maxrss over from the parent process, but not VmHWM."""
    status = Path("/proc/self/status")
    if status.exists():
        return int(status.read_text().partition("VmHWM:")[2].split()[0]) / 2**10
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / MEGABYTE


def work(tool: str, path: str) -> None:
    """Do one job in this process, and print its cost beyond that of the imports."""
    gc.set_threshold(100_000)  # as the faulttree command does
    for name in ("network", "truss", "foundation", "load"):
        getattr(ft, name)
    if tool == "graphillion":
        import tomllib

        from graphillion import GraphSet  # type: ignore[import-untyped, unused-ignore]
    start = time.process_time()
    if tool == "graphillion":
        section = tomllib.loads(Path(path).read_text())["network"]
        edges = {tuple(edge["ends"]): edge["reliability"] for edge in section["edges"].values()}
        GraphSet.set_universe(list(edges), traversal="bfs", source=section["terminals"][0])
        reliability = GraphSet.reliability(edges, section["terminals"])
    else:
        system = ft.load(path).system()
        reliability, modes = system.reliability(), system.modes()
        modes.redundancy(), modes.robustness()
    cost = {"seconds": time.process_time() - start, "peak": peak_megabytes()}
    print(json.dumps({**cost, "reliability": reliability}))


def run(text: str, tool: str = "faulttree") -> dict[str, float]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "model.toml")
        path.write_text("format = 1\n" + text)
        command = [sys.executable, __file__, "--job", tool, str(path)]
        environment = {**os.environ, "OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
        result: dict[str, float] = json.loads(subprocess.check_output(command, env=environment))
    return result


def report(work: str, result: str, target: str, met: bool) -> bool:
    print(f"{work:<34}{result:<44}{target:<28}{'met' if met else 'MISSED'}", flush=True)
    return met


def shuffles(make: Callable[[int], str]) -> tuple[str, float, float, float]:
    """Return a description, the longest time, the peak memory and the reliability."""
    results = [run(make(seed)) for seed in range(3)]
    if not all(math.isclose(r["reliability"], results[0]["reliability"], rel_tol=1e-11) for r in results):
        sys.exit("Shuffling changed a result.")
    times, peak = sorted(r["seconds"] for r in results), max(r["peak"] for r in results)
    text = f"{times[0]:.2f} to {times[-1]:.2f} s in 3 shuffles, {peak:,.0f} MB"
    return text, times[-1], peak, results[0]["reliability"]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--no-peer", action="store_true", help="leave out Graphillion")
    parser.add_argument("--job", nargs=2, help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.job:
        work(*arguments.job)
        return 0

    grid = nx.grid_2d_graph(10, 10)
    text, seconds, peak, reliability = shuffles(lambda seed: network_file(grid, seed))
    met = [report("10 x 10 grid, corner to corner", text, "under 4 GB", peak < 4096)]
    if not arguments.no_peer:
        peer = run(network_file(grid, 0), "graphillion")
        if not math.isclose(peer["reliability"], reliability, rel_tol=1e-10):
            sys.exit(f"Graphillion gives {peer['reliability']}, and we give {reliability}.")
        ratio = peer["seconds"] / seconds
        text = f"{peer['seconds']:.1f} s, {peer['peak']:,.0f} MB: {ratio:.1f} times our slowest"
        met.append(report("  Graphillion", text, "at least 3 times", ratio >= 3))
    for title, make in (
        ("girder of 251 members", lambda seed: girder_file(50, seed)),
        ("6 x 6 piles without tension", lambda seed: piles_file(6, seed)),
    ):
        text, seconds, peak, _ = shuffles(make)
        met.append(report(title, text, "under 10 s and 4 GB", seconds < 10 and peak < 4096))
    return int(not all(met))


if __name__ == "__main__":
    sys.exit(main())
