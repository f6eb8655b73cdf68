"""Time `faulttree draw` and `faulttree report` on Aralia fault trees, one process for each.

Usage: python benchmarks/pictures.py FOLDER

FOLDER holds baobab1.xml and edf9202.xml (github.com/openpra-org/aralia-fault-tree-dataset).
"""

import argparse
import math
import sys
import tempfile
from pathlib import Path

from processes import run

from eosa import Table

# The command, the model, the file written, further flags, and the targets in seconds and megabytes.
JOBS = [
    ("draw", "baobab1", "tree.svg", [], 3, math.inf),
    ("draw", "baobab1", "tree.png", [], 3, math.inf),
    ("draw", "baobab1", "tree.pdf", [], 3, math.inf),
    ("report", "edf9202", "report.html", [], 15, 5),
    ("draw", "edf9202", "pages.pdf", ["--pages", "--show-probabilities"], math.inf, math.inf),
    ("draw", "edf9202", "bdd.svg", ["--view", "bdd"], math.inf, math.inf),
    ("draw", "edf9202", "partition.svg", ["--view", "partition"], math.inf, math.inf),
]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    folder = parser.parse_args().folder
    for name in {job[1] for job in JOBS}:
        if not (folder / f"{name}.xml").is_file():
            parser.error(f"the folder holds no {name}.xml")
    rows = []
    with tempfile.TemporaryDirectory() as scratch:
        for command, model, name, flags, seconds, megabytes in JOBS:
            output = Path(scratch, name)
            words = [command, str(folder / f"{model}.xml"), "-o", str(output), *flags]
            done = run([sys.executable, "-m", "faulttree", *words], 60)
            size = math.inf if done.status else output.stat().st_size / 1e6
            target = ", ".join(
                f"{most} {unit}" for most, unit in ((seconds, "s"), (megabytes, "MB")) if most < math.inf
            )
            met = done.seconds < seconds and size < megabytes
            rows.append(
                (
                    model,
                    name,
                    round(done.seconds, 2),
                    round(done.cpu_seconds, 2),
                    round(size, 2),
                    target or None,
                    met,
                )
            )
    print(Table("Pictures", ("model", "file", "seconds", "CPU_seconds", "MB", "target", "met"), rows))
    return 0 if all(row[-1] for row in rows) else 1


if __name__ == "__main__":
    sys.exit(main())
