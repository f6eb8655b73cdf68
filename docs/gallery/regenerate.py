"""Draw the gallery again, by running the examples of docs/pictures.md on the bundled models.

Usage: python docs/gallery/regenerate.py
"""

import contextlib
import re
import shlex
import shutil
import tempfile
from pathlib import Path

from faulttree.cli import main
from faulttree.examples import example_path

GALLERY = Path(__file__).resolve().parent


def regenerate(folder: Path) -> list[str]:
    """Write each picture that the page shows into `folder`, and return their names."""
    page = (GALLERY.parent / "pictures.md").read_text(encoding="utf-8")
    section = page.split("\n## Gallery\n")[1].split("\n## ")[0]
    names = re.findall(r"\]\(gallery/([\w-]+\.svg)\)", section)
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        shutil.copytree(example_path("cooling").parent, ".", dirs_exist_ok=True)
        for command in re.findall(r"^\$ faulttree (.*)", section.replace("\\\n", " "), re.MULTILINE):
            if main(shlex.split(command)):
                raise SystemExit(f"Failed: faulttree {command}")
        for name in names:
            shutil.copyfile(name, folder / name)
    return names


if __name__ == "__main__":
    print("Wrote", ", ".join(regenerate(GALLERY)))
