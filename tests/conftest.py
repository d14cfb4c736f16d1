import gc
import os

import pytest
from hypothesis import settings

from benchmarks.common import SHARED
from choquet_gui import cli, core
from choquet_gui.core.search import cache, changeover
from tests import effort  # noqa: F401  It registers the profiles.

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
# Whatever the cache holds, tests run the compiled kernels, unless they ask for the fixture empty_cache.
changeover.use_compiled()

settings.load_profile("quick")


def pytest_report_header():
    return f"real data: {SHARED if SHARED.is_dir() else 'none'}"


def pytest_make_parametrize_id(val, argname):
    """Packed bytes hold the time of packing, and the workers of pytest-xdist must all give a test the same name."""
    return argname if isinstance(val, bytes) else None


def pytest_collection_modifyitems(items):
    """With CHOQUET_SHARED set, the tests on real data run, and fail if the data are missing."""
    for item in items if "CHOQUET_SHARED" in os.environ else ():
        item.own_markers = [mark for mark in item.own_markers if "CHOQUET_SHARED" not in mark.kwargs.get("reason", "")]


def pytest_collection_finish():
    # What has been imported is never garbage, and looking through it takes a twentieth of the tests' time.
    gc.freeze()
    gc.set_threshold(50_000)


@pytest.fixture(autouse=True)
def own_settings(tmp_path, monkeypatch):
    monkeypatch.setenv("CHOQUET_STATE_DIR", str(tmp_path / "state"))


@pytest.fixture(scope="session")
def compiled():
    """Every kernel is loaded. Otherwise an animation could play to its end while a test waits for one to compile."""
    core.warm_up()
    gc.collect()
    gc.freeze()


@pytest.fixture
def empty_cache(compiled, tmp_path, monkeypatch):
    """This process and its children begin uncompiled, as on a new machine. Gives the folder of the kernels."""
    monkeypatch.setenv(cache.VARIABLE, str(tmp_path / "cache"))
    folder = cache.folder.__wrapped__()
    monkeypatch.setattr(cache, "folder", lambda: folder)
    monkeypatch.setattr(changeover, "_state", changeover._State())
    yield folder
    changeover.stop_compiling()


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    """The choquet command, in a folder of its own: its status, its output and its remarks."""
    monkeypatch.chdir(tmp_path)

    def run(*words):
        status = cli.main(list(map(str, words)))
        return status, *capsys.readouterr()

    return run
