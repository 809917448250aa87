"""A kernel runs, whether or not its cache can be written."""

import errno
import re
import runpy
import tempfile

import numba
import pytest
from helpers import ROOT
from numba.core.caching import IndexDataCacheFile

SOURCE = """
from voiopt.execution import kernel

@kernel()
def double(x):
    return 2 * x
"""


@pytest.fixture
def load_double(tmp_path, monkeypatch):
    """Loads a kernel with none of Numba's usual folders. Files block them, even for root."""
    for blocked in ("__pycache__", "home"):
        (tmp_path / blocked).touch()
    for variable in ("HOME", "XDG_CACHE_HOME"):
        monkeypatch.setenv(variable, str(tmp_path / "home"))
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    (tmp_path / "loops.py").write_text(SOURCE)
    return lambda: runpy.run_path(str(tmp_path / "loops.py"))["double"]


def test_the_cache_falls_back_to_a_folder_of_the_users_own(load_double, tmp_path):
    assert load_double()(2) == 4
    assert list(tmp_path.glob("voiopt-numba*/*/*.nbi"))
    assert numba.config.CACHE_DIR == ""


def test_a_folder_that_others_can_write_is_not_used(load_double, tmp_path):
    load_double()
    next(tmp_path.glob("voiopt-numba*")).chmod(0o777)
    assert load_double()(2) == 4
    assert not list(tmp_path.rglob("*.nbi"))


def test_a_full_disk_costs_only_the_cache(load_double, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "full")

    monkeypatch.setattr(IndexDataCacheFile, "save", full)
    assert load_double()(2) == 4


def test_no_kernel_asks_numba_for_a_cache_itself():
    files = (ROOT / "voiopt").rglob("*.py")
    assert [file for file in files if re.search(r"\bcache=True", file.read_text("utf-8"))] == []
