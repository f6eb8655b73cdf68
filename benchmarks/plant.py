"""Time `faulttree analyze` on Open-PSA event trees, one process for each file.

Usage: python benchmarks/plant.py FOLDER

FOLDER holds the models, such as the event trees of the Generic PWR model
(github.com/openpra-org/generic-pwr-model). Needs a Unix, for each process's peak memory.
"""

import argparse
import json
import sys
from pathlib import Path

from processes import run

from eosa import Table

TARGET_SECONDS = 2
TARGET_MEGABYTES = 2048


def measure(path):
    """Return the number of sequences (None on failure), wall and CPU seconds, and peak megabytes."""
    command = [sys.executable, "-m", "faulttree", "analyze", str(path), "--json", "--timeout", "60"]
    done = run(command)
    sequences = None if done.status else len(json.loads(done.output)["sequences"])
    return sequences, done.seconds, done.cpu_seconds, done.megabytes


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    paths = sorted(parser.parse_args().folder.glob("*.xml"))
    if not paths:
        parser.error("the folder holds no .xml file")
    rows = []
    for path in paths:
        sequences, seconds, cpu, megabytes = measure(path)
        met = sequences is not None and seconds < TARGET_SECONDS and megabytes < TARGET_MEGABYTES
        rows.append((path.stem, sequences, round(seconds, 2), round(cpu, 2), round(megabytes), met))
    columns = ("file", "sequences", "seconds", "CPU_seconds", "peak_MB", "target_met")
    print(
        Table(
            "Event trees", columns, rows, f"Target: under {TARGET_SECONDS} s and {TARGET_MEGABYTES} MB each."
        )
    )
    return 0 if all(row[-1] for row in rows) else 1


if __name__ == "__main__":
    sys.exit(main())
