"""Print requirements from pyproject.toml, one to a line.

requirements.py EXTRA     those of an extra
requirements.py lowest    the lowest declared version of each dependency, leaving out pyeda
"""

import sys
import tomllib
from pathlib import Path


def main() -> None:
    project = tomllib.loads((Path(__file__).parent.parent / "pyproject.toml").read_text("utf-8"))["project"]
    extras = project["optional-dependencies"]
    if sys.argv[1] == "lowest":
        declared = project["dependencies"] + extras["dask"] + extras["test"]
        lines = [line.replace(">=", "==") for line in declared if not line.startswith("pyeda")]
    else:
        lines = extras[sys.argv[1]]
    print("\n".join(lines))


if __name__ == "__main__":
    main()
