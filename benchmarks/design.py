"""Time 1,000-point sweeps of the ten-bar truss, each from loading its file to the finished table.

python benchmarks/design.py
"""

import re
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import scipy.optimize  # noqa: F401 (imports are not part of what is timed)
from processes import run

import faulttree as ft
from eosa import Table, design
from faulttree.examples import example_path

POINTS = 1000
TARGET_SECONDS = 1
EDGES = {"edge": np.linspace(0.9975, 0.99999, POINTS)}
GROUPS = {"edge": "m[1-4].reliability", "centre": ["m[5-9].reliability", "m10.reliability"]}


def with_constants(folder: Path) -> Path:
    """Write the truss with its two reliabilities as constants."""
    text = example_path("truss-10").read_text(encoding="utf-8")
    text = re.sub(r"0\.9774", '"centre"', re.sub(r"0\.9993", '"edge"', text))
    path = folder / "truss.toml"
    path.write_text(f"{text}\n[constants]\nedge = 0.9993\ncentre = 0.9774\n", encoding="utf-8")
    return path


def timed(path: Path, groups: dict[str, str | list[str]] | None, *, held: bool) -> float:
    start = time.perf_counter()
    hold = {"hold": "centre", "reliability": 0.99} if held else {}
    table = design.sweep(ft.load(path).parametric(groups=groups), EDGES, **hold)
    if None in table["robustness"]:
        raise SystemExit("A point of the sweep has no answer.")
    return time.perf_counter() - start


def main() -> None:
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        path = with_constants(Path(folder))
        ft.load(path).analyze()
        for how, file, groups in (("a group", example_path("truss-10"), GROUPS), ("a constant", path, None)):
            for held in (False, True):
                seconds = min(timed(file, groups, held=held) for _ in range(3))
                rows.append((f"{how}{', reliability held' * held}", round(seconds, 3), TARGET_SECONDS))
        vary = f"edge=0.9975:0.99999:{POINTS}"
        whole = run([sys.executable, "-m", "faulttree", "sweep", str(path), "--vary", vary, "--csv"])
        if whole.status:
            raise SystemExit("The command failed.")
        rows.append(("a constant, the whole command", round(whole.seconds, 3), TARGET_SECONDS))
    print(Table(f"{POINTS:,} points of the ten-bar truss", ("sweep of", "seconds", "target"), rows))


if __name__ == "__main__":
    main()
