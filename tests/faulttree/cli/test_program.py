"""The command as a process: help, exit statuses, signals, pipes, terminals and limits."""

import io
import itertools
import os
import shlex
import shutil
import signal
import subprocess
import sys
import time

import pytest
from command_line import COMMAND, run, run_process
from saved_files import rewritten, workbook

from faulttree.cli import main, progress
from faulttree.cli.commands import COMMANDS
from faulttree.examples import example_path
from faulttree.formats import limits

posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and limits")

HOSTILE = r"""
name = "[bold]\u001b[2Jtitle"
fails_when = "\"=SUM(A1)\" | \"Ž\u001b]0;x\u0007\" | \"\u009b1m\u202e\""
events = { "=SUM(A1)" = 0.3, "Ž\u001b]0;x\u0007" = 0.2, "\u009b1m\u202e" = 0.1, "idle\u001b[H" = 0.1 }
"""


class Terminal(io.StringIO):
    def isatty(self):
        return True


@pytest.fixture
def hostile(tmp_path):
    (tmp_path / "m.toml").write_text(HOSTILE, encoding="utf-8")
    return tmp_path / "m.toml"


@pytest.fixture
def vast(tmp_path):
    """Forty pairs in parallel: 2**40 minimal cut sets."""
    logic = " & ".join(f"(a{i} | b{i})" for i in range(40))
    events = "\n".join(f"{side}{i} = 0.{i + 11}" for side in "ab" for i in range(40))
    (tmp_path / "vast.toml").write_text(f'fails_when = "{logic}"\n[events]\n{events}')
    return tmp_path / "vast.toml"


@pytest.mark.parametrize("command", COMMANDS)
def test_each_command_shows_an_example_that_runs(command, tmp_path, monkeypatch):
    example = COMMANDS[command][1]
    assert command in run("--help").out
    assert example in run(command, "--help").out
    shutil.copytree(example_path("cooling").parent, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    outcome = run(*shlex.split(example)[1:])
    assert outcome.status == 0, outcome.err


def test_no_command_shows_the_help_and_fails():
    outcome = run()
    assert (outcome.status, outcome.out) == (2, "") and "usage: faulttree COMMAND" in outcome.err


@pytest.mark.parametrize(
    ("command", "form"),
    list(itertools.product(["analyze", "cutsets", "modes", "check"], ["--quiet", "--csv", "--json"])),
)
def test_names_cannot_steer_the_terminal(hostile, command, form):
    outcome = run(command, hostile, form)
    assert outcome.status == 0
    assert (outcome.out + outcome.err).replace("\n", "").isprintable()


def test_names_appear_as_typed(hostile):
    assert r"[bold]\x1b[2Jtitle" in run("analyze", hostile).out
    assert "0.3,1,'=SUM(A1)\n" in run("cutsets", hostile, "--csv").out
    assert run("cutsets", hostile, "--json").json["sets"][1]["events"] == ["Ž\x1b]0;x\x07"]
    assert "\x1b" not in run("analyze", hostile, "--engine", "\x1b[2J", "\x1b[2J").err


@pytest.mark.parametrize(("no_color", "styled"), [("", True), ("1", False)])
def test_no_color(monkeypatch, no_color, styled):
    monkeypatch.setenv("NO_COLOR", no_color)
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(sys, "stdout", Terminal())
    assert main(["analyze", str(example_path("cooling"))]) == 0
    assert ("\x1b[1m" in sys.stdout.getvalue()) == styled


def test_a_terminal_without_utf8(hostile):
    outcome = run_process("cutsets", hostile, environment={"PYTHONIOENCODING": "ascii"})
    assert (outcome.status, outcome.err) == (0, "") and r"\u017d" in outcome.out


@posix
@pytest.mark.parametrize("stop", ["pipe", "interrupt"])
def test_an_endless_listing_starts_at_once_and_stops_without_a_traceback(vast, stop):
    with subprocess.Popen(
        [*COMMAND, "cutsets", vast, "--all", "--csv", "--timeout", "60"],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        assert process.stdout.readline() == b"probability,order,events\n"
        if stop == "pipe":
            process.stdout.close()
        else:
            process.send_signal(signal.SIGINT)
            process.stdout.read()
        errors = process.stderr.read()
    assert process.returncode == (141 if stop == "pipe" else 130)
    assert b"Traceback" not in errors and b"Exception" not in errors


def test_running_out_exits_with_3_and_says_what_to_try(vast, tmp_path):
    late = run("analyze", vast, "--timeout", "1e-9", "--json")
    assert (late.status, late.out) == (3, "")
    assert "Time ran out" in late.err and "--method sampling" in late.err
    full = run("cutsets", vast, "--all", "--max-memory", "50M", "-o", tmp_path / "all.csv")
    assert full.status == 3 and "--limit" in full.err
    assert not (tmp_path / "all.csv").exists()


@pytest.mark.parametrize("stream", [Terminal, io.StringIO])
def test_long_work_shows_progress_on_standard_error(monkeypatch, stream):
    for name in ("_REFRESH", "_FIRST_ON_TERMINAL", "_FIRST_IN_LOG"):
        monkeypatch.setattr(progress, name, 0.001)
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(sys, "stderr", stream())
    deadline = time.monotonic() + 30
    with progress.Progress() as report:
        report("building \x1b[2J")
        while "building" not in sys.stderr.getvalue() and time.monotonic() < deadline:
            time.sleep(0.001)
    shown = sys.stderr.getvalue()
    assert r"s] building \x1b[2J" in shown
    assert shown.endswith(" \r" if stream is Terminal else "\n")


def test_the_main_job_imports_nothing_heavy(tmp_path):
    (tmp_path / "m.xml").write_text(
        '<opsa-mef><define-fault-tree name="t"><define-gate name="g"><basic-event name="a"/></define-gate>'
        '<define-basic-event name="a"><float value="0.5"/></define-basic-event>'
        "</define-fault-tree></opsa-mef>"
    )
    outcome = run_process(
        "analyze", tmp_path / "m.xml", "--json", environment={"PYTHONPROFILEIMPORTTIME": "1"}
    )
    imported = {line.rpartition("|")[2].strip().partition(".")[0] for line in outcome.err.splitlines()}
    assert outcome.json["results"][0]["failure_probability"] == 0.5 and "argparse" in imported
    heavy = "numpy scipy networkx matplotlib openpyxl pyeda rich lxml tomllib logging concurrent"
    assert not imported & set(heavy.split())


def _laughs():
    entities = "".join(f'<!ENTITY e{i + 1} "{f"&e{i};" * 10}">' for i in range(10))
    return f'<!DOCTYPE opsa-mef [<!ENTITY e0 "ha">{entities}]><opsa-mef name="&e10;"/>'.encode()


def _swollen():
    import zipfile

    stream = io.BytesIO()
    with (
        zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as book,
        book.open("xl/a.xml", "w") as part,
    ):
        for _ in range(limits.MAX_WORKBOOK_BYTES // 2**20 + 1):
            part.write(b" " * 2**20)
    return stream.getvalue()


def _far_row():
    return rewritten(workbook({"S": [["name"]]}), lambda xml: xml.replace(b'1"', b'999999999"'))


def _large_group():
    members = [f"m{i}" for i in range(64)]
    group = f"members = {members}\nmodel = 'MGL'\nprobability = 0.1\nfactors = {[0.1] * 63}"
    return f"fails_when = 'm0'\n[common_causes.all]\n{group}".encode()


PAST_A_LIMIT = {
    "large.toml": (None, "larger than the limit"),
    "deep.toml": (lambda: b"a" + b".a" * 500_000 + b" = 1", "nest deeper"),
    "deep.json": (lambda: b'{"a":' + b"[" * 500_000, "nest deeper"),
    "power.toml": (lambda: b"fails_when = 'a'\nevents.a = '9**9**9'", "too large"),
    "long.toml": (lambda: b"constants.a = '" + b"1+" * 500_000 + b"1'", "characters"),
    "group.toml": (_large_group, "members"),
    "laughs.xml": (_laughs, "entit"),
    "swollen.xlsx": (_swollen, "unpacks to more"),
    "far.xlsx": (_far_row, "rows"),
}


@pytest.mark.skipif(sys.platform != "linux", reason="needs a cap on address space")
@pytest.mark.parametrize("name", PAST_A_LIMIT)
def test_a_file_past_a_limit_is_refused_within_caps_on_memory_and_time(tmp_path, name):
    import resource

    def cap():
        resource.setrlimit(resource.RLIMIT_AS, (2**30, 2**30))
        resource.setrlimit(resource.RLIMIT_CPU, (20, 20))

    make, cause = PAST_A_LIMIT[name]
    with open(tmp_path / name, "wb") as file:
        file.write(make()) if make else file.truncate(limits.MAX_FILE_BYTES + 1)
    outcome = run_process(
        "analyze", tmp_path / name, preexec_fn=cap, environment={"OPENBLAS_NUM_THREADS": "1"}
    )
    assert outcome.status == 2 and cause in outcome.err and name in outcome.err, outcome.err


@pytest.mark.parametrize(
    ("line", "helps"),
    [
        ("analyze", True),
        ("cutsets", True),
        ("analyze --no-cut-sets", False),
        ("cutsets --paths", False),
        ("cutsets --prime-implicants", False),
        ("cutsets --truncated --max-order 2", False),
        ("modes", False),
    ],
)
def test_truncated_cut_sets_are_advised_only_where_cut_sets_were_wanted(vast, line, helps):
    late = run(*line.split(), vast, "--timeout", "1e-9")
    assert late.status == 3
    assert ("cutsets --truncated" in late.err) == helps
