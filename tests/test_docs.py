"""Every example in the manual and in the docstrings runs."""

import doctest
import importlib
import importlib.util
import pkgutil
import re
import shlex
import shutil
from pathlib import Path

import pytest

import eosa
import faulttree
from faulttree.cli import main

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```$", re.DOTALL | re.MULTILINE)
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
MODULES = [
    module.name
    for package in (eosa, faulttree)
    for module in pkgutil.walk_packages(package.__path__, f"{package.__name__}.")
    if not module.name.endswith(("__main__", "_kernel"))
]

pytestmark = pytest.mark.filterwarnings("ignore::eosa.errors.AnalysisWarning")


def run_python(code, namespace, name):
    if ">>> " not in code:
        exec(compile(code, name, "exec"), namespace)
        return
    test = doctest.DocTestParser().get_doctest(code, namespace, name, name, 0)
    report = []
    outcome = doctest.DocTestRunner(optionflags=FLAGS).run(test, out=report.append, clear_globs=False)
    assert not outcome.failed, "".join(report)
    namespace.update(test.globs)


def run_console(text, capsys):
    """Run each command. Lines shown under it must be in its output; a line of dots stands for others."""
    for session in re.split(r"^\$ ", text.replace("\\\n", " "), flags=re.MULTILINE)[1:]:
        command, *shown = session.splitlines()
        program, *arguments = shlex.split(command, comments=True)
        assert program == "faulttree", f"only faulttree commands belong in a console block: {command}"
        try:
            status = main(arguments)
        except SystemExit as stop:
            status = stop.code
        output = capsys.readouterr()
        assert not status, f"{command}: {output.err}"
        printed = " ".join((output.out + output.err).split())
        for line in shown:
            assert all(" ".join(part.split()) in printed for part in line.split("...")), f"{command}: {line}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_blocks_of_a_page_run(page, tmp_path, monkeypatch, capsys):
    shutil.copytree(Path(faulttree.__file__).parent / "examples", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "agg")
    namespace = {"__name__": "__main__"}
    for language, text in BLOCK.findall(page.read_text(encoding="utf-8")):
        if language == "python" and (importlib.util.find_spec("pyeda") or "pyeda" not in text):
            run_python(text, namespace, page.name)
        elif language == "console":
            run_console(text, capsys)
        elif named := re.match(r"(?:#|//|<!--) ([\w.-]+\.\w+)( -->)?\n", text):
            Path(named[1]).write_text(text[named.end() :], encoding="utf-8")
            assert faulttree.load(named[1]).kind


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_links_of_a_page_lead_somewhere(page):
    prose = BLOCK.sub("", page.read_text(encoding="utf-8"))
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)", prose):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings], anchor


@pytest.mark.parametrize("name", MODULES)
def test_the_docstrings_of_a_module_run(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert not doctest.testmod(importlib.import_module(name), optionflags=FLAGS).failed
