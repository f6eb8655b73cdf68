import os
import shutil

import pytest


@pytest.fixture(params=[pytest.param("dot", marks=pytest.mark.dot), "no dot"])
def graphviz(request, monkeypatch, tmp_path):
    """Run a test with Graphviz's program on PATH, and again with nothing on it."""
    if request.param == "no dot":
        monkeypatch.setenv("PATH", os.fspath(tmp_path))
        assert shutil.which("dot") is None
    return request.param
