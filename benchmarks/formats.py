"""CPU time to read and write fault trees: the largest Open-PSA files of some folders, and two extreme trees.

python benchmarks/formats.py [FOLDER ...]
"""

import sys
import tempfile
import time
import warnings
from pathlib import Path
from xml.etree import ElementTree

import faulttree as ft
from faulttree.model import LogicModel


def seconds(work, *arguments, repeats=1):
    times = []
    for _ in range(repeats):
        start = time.process_time()
        work(*arguments)
        times.append(time.process_time() - start)
    return min(times)


def real_files(folders):
    print(f"{'Open-PSA file':<32}{'KB':>6}{'read, ms':>10}{'times ElementTree alone':>25}")
    for folder in folders:
        for path in sorted(Path(folder).glob("*.xml"), key=lambda path: -path.stat().st_size)[:2]:
            size = path.stat().st_size / 1e3
            ours, bare = seconds(ft.load, path, repeats=5), seconds(ElementTree.parse, path, repeats=5)
            print(f"{path.stem[:30]:<32}{size:>6.0f}{ours * 1e3:>10.0f}{ours / bare:>25.1f}")


def extreme_trees(folder):
    chain = ft.Event("e", 0.5)
    for number in range(20_000):
        chain = ft.Gate(f"g{number}", chain | ft.Event(f"e{number}", 1e-6))
    wide = ft.Gate.of("or", [ft.Event(f"e{number}", 1e-6) for number in range(100_000)])
    print(f"{'Tree':<24}{'format':<8}{'write, s':>10}{'read, s':>10}")
    for name, top in (("20,000 nested gates", chain), ("OR of 100,000 events", wide)):
        model = LogicModel.collect({"top": top})
        for ending in ("xml", "toml", "csv", "dft"):
            path = Path(folder, f"tree.{ending}")
            print(
                f"{name:<24}{ending:<8}{seconds(ft.save, model, path):>10.2f}{seconds(ft.load, path):>10.2f}"
            )


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    if sys.argv[1:]:
        real_files(sys.argv[1:])
    with tempfile.TemporaryDirectory() as scratch:
        extreme_trees(scratch)
