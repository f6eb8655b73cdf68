"""Show how the time and memory of `faulttree analyze` grow when a model is made ten times as large.

Usage: python benchmarks/growth.py [--scale FACTOR] [--no-cut-sets] [--instructions] [tree] [ladder] [girder]

Each figure is that of a whole process: reading, building, the probability, the entropies and the cut-set
counts. The ratios leave out what a tiny model of the same kind costs, so that start-up cannot hide growth.
Exact counts have as many digits as the model has components, so their cost is quadratic; it starts to show
at these sizes. With --instructions, Valgrind counts the work, which neither the processor's caches nor the
load on the machine can sway. The exit status is 1 if a ratio misses its target or an answer is wrong.
"""

import argparse
import json
import math
import os
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from pathlib import Path
from statistics import fmean

from processes import Run, run

from eosa import Table

TARGET = 12.5
TINY = 10
ROUNDS, SHORT_RUNS = 4, 4
# What is counted, and how many of them the smaller model has.
SIZES = {"tree": ("modules", 4000), "ladder": ("rungs", 2000), "girder": ("panels", 1000)}
CHANCE = 1e-3


def tree_file(modules: int) -> str:
    """Return an OR, ten wide at each level, of modules that fail when two of their three events do."""
    gates, names = [], [f"m{number}" for number in range(modules)]
    for name in names:
        pairs = "".join(
            f'<and><basic-event name="{name}{x}"/><basic-event name="{name}{y}"/></and>'
            for x, y in ("ab", "bc", "ca")
        )
        gates.append(f'<define-gate name="{name}"><or>{pairs}</or></define-gate>')
    events = [
        f'<define-basic-event name="{name}{x}"><float value="{CHANCE}"/></define-basic-event>'
        for name in names
        for x in "abc"
    ]
    while len(names) > 1:
        teams, names = [names[start : start + 10] for start in range(0, len(names), 10)], []
        for team in teams:
            names.append(f"g{len(gates)}")
            inputs = "".join(f'<gate name="{name}"/>' for name in team)
            formula = f"<or>{inputs}</or>" if len(team) > 1 else inputs
            gates.append(f'<define-gate name="{names[-1]}">{formula}</define-gate>')
    body = "\n".join(gates + events)
    return f'<opsa-mef><define-fault-tree name="modular">\n{body}\n</define-fault-tree></opsa-mef>\n'


def write_model(kind: str, size: int, folder: str) -> Path:
    import networkx as nx
    from graphs import girder_file, network_file

    if kind == "tree":
        path, text = Path(folder, f"tree{size}.xml"), tree_file(size)
    else:
        body = network_file(nx.ladder_graph(size), 0) if kind == "ladder" else girder_file(size, 0)
        path, text = Path(folder, f"{kind}{size}.toml"), "format = 1\n" + body
    path.write_text(text)
    return path


def analyze(kind: str, size: int, path: Path, flags: list[str]) -> Run:
    result = run([sys.executable, "-m", "faulttree", "analyze", str(path), "--json", *flags])
    if result.status:
        sys.exit(f"The {kind} of size {size:,} ended with status {result.status}.")
    if kind == "tree":
        expected = -math.expm1(size * math.log1p(-(3 * CHANCE**2 - 2 * CHANCE**3)))
        found = json.loads(result.output, parse_int=str)["results"][0]["failure_probability"]
        if not math.isclose(found, expected, rel_tol=1e-9):
            sys.exit(f"The tree of {size:,} modules gives {found}, and the closed form {expected}.")
    return result


def measure(kind: str, size: int, flags: list[str]) -> list[Run]:
    """Return the mean run of the tiny, the small and the large model.

    They run turn about, the short ones more often, so that a drift in the machine's speed meets all alike.
    """
    sizes = (TINY, size, 10 * size)
    runs: dict[int, list[Run]] = {each: [] for each in sizes}
    # A child's peak memory starts from its parent's, so another process makes the files.
    with tempfile.TemporaryDirectory() as folder, ProcessPoolExecutor(1) as writer:
        paths = {each: writer.submit(write_model, kind, each, folder).result() for each in sizes}
        for each in [*[TINY, size] * SHORT_RUNS, 10 * size] * ROUNDS:
            runs[each].append(replace(analyze(kind, each, paths[each], flags), output=b""))
    return [replace(done[0], cpu_seconds=fmean(r.cpu_seconds for r in done)) for done in runs.values()]


def instructions(kind: str, size: int, flags: list[str]) -> int:
    with tempfile.TemporaryDirectory() as folder:
        counts = Path(folder, "counts")
        valgrind = ["valgrind", "--tool=cachegrind", "--cache-sim=no", f"--cachegrind-out-file={counts}"]
        path = write_model(kind, size, folder)
        result = run(
            [*valgrind, sys.executable, "-m", "faulttree", "analyze", str(path), "--json", *flags], 3600
        )
        if result.status:
            sys.exit(f"The {kind} of size {size:,} ended with status {result.status}.")
        return int(counts.read_text().rpartition("summary:")[2])


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("kinds", nargs="*", help=f"any of {', '.join(SIZES)}; by default all")
    parser.add_argument("--scale", type=float, default=1.0, help="multiply every size by this")
    parser.add_argument("--no-cut-sets", action="store_true", help="leave out the cut-set counts")
    parser.add_argument("--instructions", action="store_true", help="count instructions, with Valgrind")
    arguments = parser.parse_args()
    if unknown := set(arguments.kinds) - set(SIZES):
        parser.error(f"there is no model {unknown.pop()!r}")
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")
    rows: list[tuple[object, ...]] = []
    for kind in arguments.kinds or SIZES:
        unit, size = SIZES[kind][0], round(SIZES[kind][1] * arguments.scale)
        flags = ["--no-cut-sets"] * arguments.no_cut_sets
        title = f"{kind}, {size:,} to {10 * size:,} {unit}"
        if arguments.instructions:
            base, few, many = (instructions(kind, each, flags) for each in (TINY, size, 10 * size))
            ratio = (many - base) / (few - base)
            rows.append((title, f"{few / 1e9:.1f} to {many / 1e9:.1f}", round(ratio, 1), ratio < TARGET))
            continue
        tiny, small, large = measure(kind, size, flags)
        slower = (large.cpu_seconds - tiny.cpu_seconds) / (small.cpu_seconds - tiny.cpu_seconds)
        larger = (large.megabytes - tiny.megabytes) / (small.megabytes - tiny.megabytes)
        rows.append(
            (
                title,
                f"{small.cpu_seconds:.2f} to {large.cpu_seconds:.2f}",
                round(slower, 1),
                f"{small.megabytes:,.0f} to {large.megabytes:,.0f}",
                round(larger, 1),
                max(slower, larger) < TARGET,
            )
        )
    timed = ("CPU seconds", "time ratio", "MB", "memory ratio")
    columns = ("model", *(("billion instructions", "ratio") if arguments.instructions else timed), "met")
    print(Table("Growth with size", columns, rows, "Target: about 12 times at most."))
    return int(not all(row[-1] for row in rows))


if __name__ == "__main__":
    sys.exit(main())
