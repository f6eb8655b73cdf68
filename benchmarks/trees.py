"""Time `faulttree analyze` beside SCRAM on a folder of Open-PSA fault trees, and check that they agree.

Usage: python benchmarks/trees.py FOLDER [--skip nus9601]

FOLDER holds the trees, such as the Aralia set (github.com/openpra-org/aralia-fault-tree-dataset). Whole
processes run turn about, and each figure is the median of its runs; one that is stopped counts as the cap.
SCRAM's time on a hard tree varies severalfold from run to run, so its fastest and slowest are shown too.
Every tree also runs with cut-set counts, and in disguise: arguments shuffled, names changed and probabilities
redrawn. Without scram on PATH only faulttree is timed. The exit status is 1 if an answer of ours is missing
or the tools disagree.
"""

import argparse
import json
import math
import random
import shutil
import statistics
import sys
import tempfile
from pathlib import Path
from xml.etree import ElementTree

from processes import Run, run

from eosa import Table

SCRAM_DIGITS = 1e-5  # it prints six


def disguise(source: Path, target: Path) -> None:
    """Write the same logic with its arguments shuffled, and with other names and probabilities."""
    chooser, tree = random.Random(1), ElementTree.parse(source)
    names: dict[str, str] = {}
    for element in list(tree.iter()):
        if element.tag in ("and", "or", "xor", "atleast"):
            element[:] = chooser.sample(list(element), len(element))
        elif element.tag == "float":
            element.set("value", repr(10 ** chooser.uniform(-4, -1)))
        if "name" in element.attrib:
            element.set("name", names.setdefault(element.attrib["name"], f"n{chooser.getrandbits(64):x}"))
    tree.write(target)


def our_answer(result: Run) -> float:
    return json.loads(result.output)["results"][0]["failure_probability"]


def scram_answer(result: Run) -> float:
    return float(ElementTree.fromstring(result.output).find(".//sum-of-products").attrib["probability"])


def compare(path: Path, scratch: Path, repeats: int, cap: float) -> dict[str, object]:
    disguise(path, scratch / "disguised.xml")
    ours = [str(Path(sys.executable).with_name("faulttree")), "analyze", "--json"]
    commands = {
        "ours": [*ours, "--no-cut-sets", str(path)],
        "scram": ["scram", "--bdd", "--probability", "true", "-l", "1", str(path)],
        "with_cut_sets": [*ours, str(path)],
        "disguised": [*ours, "--no-cut-sets", str(scratch / "disguised.xml")],
    }
    runs: dict[str, list[Run]] = {key: [] for key in commands if key != "scram" or shutil.which("scram")}
    for _ in range(repeats):
        for key, done in runs.items():
            done.append(run(commands[key], cap))
    seconds = {key: round(statistics.median(r.seconds for r in done), 3) for key, done in runs.items()}
    mine = [result for key, done in runs.items() if key != "scram" for result in done]
    theirs = [scram_answer(result) for result in runs.get("scram", []) if not result.status]
    if any(result.status for result in mine):
        verdict = "NO ANSWER"
    elif not theirs:
        verdict = "ours only"
    else:
        answer = our_answer(runs["ours"][0])
        agree = all(math.isclose(answer, other, rel_tol=SCRAM_DIGITS) for other in theirs)
        verdict = "agree" if agree else "DIFFER"
    ratio = None
    if "scram" in runs:
        ratio = round(seconds["ours"] / seconds["scram"], 2)
        times = [round(result.seconds, 3) for result in runs["scram"]]
        seconds |= {"scram_fastest": min(times), "scram_slowest": max(times)}
    peak = round(max(result.megabytes for result in mine))
    return {"tree": path.stem, **seconds, "ratio": ratio, "peak_MB": peak, "answers": verdict}


def totals(rows: list[dict]) -> Table:
    def total(key: str, among: list[dict] = rows) -> float:
        return sum(row[key] for row in among)

    lines = [("with cut sets / without", total("with_cut_sets"), total("ours"))]
    lines.append(("disguised / as given", total("disguised"), total("ours")))
    if "scram" in rows[0]:
        lines.append(("ours / SCRAM, all trees", total("ours"), total("scram")))
        lines.append(("ours / SCRAM's fastest runs", total("ours"), total("scram_fastest")))
        lines.append(("ours / SCRAM's slowest runs", total("ours"), total("scram_slowest")))
        *rest, hardest = sorted(rows, key=lambda row: row["scram"])
        if rest:
            name = f"ours / SCRAM, without {hardest['tree']}"
            lines.append((name, total("ours", rest), total("scram", rest)))
    body = [(name, round(above, 2), round(below, 2), round(above / below, 3)) for name, above, below in lines]
    return Table("Totals", ("comparison", "seconds", "against", "ratio"), body)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("--skip", nargs="*", default=[], metavar="TREE", help="names of trees to leave out")
    parser.add_argument("--repeats", type=int, default=5)
    parser.add_argument("--cap", type=float, default=120, help="seconds after which a process is stopped")
    options = parser.parse_args()
    paths = [path for path in sorted(options.folder.glob("*.xml")) if path.stem not in options.skip]
    if not paths:
        parser.error("the folder holds no .xml file")
    with tempfile.TemporaryDirectory() as scratch:
        rows = [compare(path, Path(scratch), options.repeats, options.cap) for path in paths]
    print(Table("Seconds for each tree", list(rows[0]), [list(row.values()) for row in rows]), end="\n\n")
    print(totals(rows))
    return int(any(row["answers"] in ("NO ANSWER", "DIFFER") for row in rows))


if __name__ == "__main__":
    sys.exit(main())
