import os
import time

import pytest

from choquet_gui import core
from choquet_gui.core.formats import networks, writing
from choquet_gui.core.search import cache

posix = pytest.mark.skipif(os.name != "posix", reason="uses POSIX modes")


def contents(folder):
    return {path.name: path.is_file() and path.read_text() for path in folder.iterdir()}


@pytest.mark.parametrize(("name", "first", "last"), [("a.csv", "a.csv", "a_nodes.csv"), ("a.gr", "a-1.gr", "a.co")])
@pytest.mark.parametrize("when", ["drafting", "swapping"])
def test_an_export_of_several_files_that_fails_changes_none(tmp_path, monkeypatch, name, first, last, when):
    (tmp_path / first).write_text("old")
    swap = os.replace

    def failing(draft, target):
        if target.name == last:
            raise PermissionError(13, "in use")
        swap(draft, target)

    (tmp_path / last).mkdir() if when == "drafting" else monkeypatch.setattr(os, "replace", failing)
    before = contents(tmp_path)
    with pytest.raises(core.ChoquetError, match=f"{last}: cannot be written.*Nothing was changed"):
        networks.write(core.generate("grid", 3), tmp_path / name)
    assert contents(tmp_path) == before


@posix
def test_the_draft_of_a_private_file_is_private(tmp_path):
    (tmp_path / "a").touch(0o640)
    with writing.replacing(tmp_path / "a"):
        assert [path.stat().st_mode & 0o77 for path in tmp_path.glob(".*")] == [0]
    assert (tmp_path / "a").stat().st_mode & 0o777 == 0o640


def test_old_kernels_are_removed(tmp_path, monkeypatch):
    for days in (1, 2, 3, 40):
        (tmp_path / f"kernels-{days:016}").mkdir()
        os.utime(tmp_path / f"kernels-{days:016}", (time.time() - days * 86400,) * 2)
    (tmp_path / "kernels-of-my-own").mkdir()
    monkeypatch.setenv("CHOQUET_CACHE_DIR", str(tmp_path))
    ours = cache.folder.__wrapped__()
    left = {path.name for path in tmp_path.glob("kernels-*")}
    assert left == {ours.name, f"kernels-{1:016}", f"kernels-{2:016}", "kernels-of-my-own"}
