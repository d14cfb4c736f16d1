"""Files are replaced wholly or not at all, and old ones are cleared away."""

import os
import time

import pytest

from choquet_gui import core
from choquet_gui.core.formats import networks, writing
from choquet_gui.core.search import cache

posix = pytest.mark.skipif(os.name != "posix", reason="uses POSIX modes")


def contents(folder):
    """Each entry's text by its name, or None for a folder."""
    return {path.name: path.read_text() if path.is_file() else None for path in folder.iterdir()}


def assert_export_fails_and_changes_nothing(path, failing_name):
    before = contents(path.parent)
    with pytest.raises(core.ChoquetError, match=f"{failing_name}: cannot be written.*Nothing was changed"):
        networks.write(core.generate("grid", 3), path)
    assert contents(path.parent) == before


exports_of_several_files = pytest.mark.parametrize(
    ("name", "first", "last"), [("a.csv", "a.csv", "a_nodes.csv"), ("a.gr", "a-1.gr", "a.co")]
)


@exports_of_several_files
def test_no_file_changes_if_the_last_cannot_be_drafted(tmp_path, name, first, last):
    (tmp_path / first).write_text("old")
    (tmp_path / last).mkdir()
    assert_export_fails_and_changes_nothing(tmp_path / name, last)


@exports_of_several_files
def test_no_file_changes_if_the_last_cannot_be_swapped_in(tmp_path, monkeypatch, name, first, last):
    (tmp_path / first).write_text("old")
    replace = os.replace

    def replace_all_but_the_last(draft, target):
        if target.name == last:
            raise PermissionError(13, "in use")
        replace(draft, target)

    monkeypatch.setattr(os, "replace", replace_all_but_the_last)
    assert_export_fails_and_changes_nothing(tmp_path / name, last)


@posix
def test_the_draft_of_a_private_file_is_private(tmp_path):
    (tmp_path / "a").touch(0o640)
    with writing.replacing(tmp_path / "a"):
        (draft,) = tmp_path.glob(".*")
        assert draft.stat().st_mode & 0o077 == 0


@posix
def test_a_replaced_file_keeps_its_mode(tmp_path):
    (tmp_path / "a").touch(0o640)
    with writing.replacing(tmp_path / "a") as file:
        file.write(b"new")
    assert (tmp_path / "a").stat().st_mode & 0o777 == 0o640


def test_old_kernels_are_removed(tmp_path, monkeypatch):
    for days in (1, 2, 3, 40):
        folder = tmp_path / f"kernels-{days:016}"
        folder.mkdir()
        last_used = time.time() - days * 86400
        os.utime(folder, (last_used, last_used))
    (tmp_path / "kernels-of-my-own").mkdir()
    monkeypatch.setenv("CHOQUET_CACHE_DIR", str(tmp_path))
    current = cache.folder.__wrapped__()
    left = {path.name for path in tmp_path.glob("kernels-*")}
    assert left == {current.name, f"kernels-{1:016}", f"kernels-{2:016}", "kernels-of-my-own"}
