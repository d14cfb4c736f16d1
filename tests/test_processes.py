"""What can only be shown on real processes: kills, signals, full disks and little memory."""

import contextlib
import gzip
import json
import os
import signal
import subprocess
import sys
import textwrap
import time
from pathlib import Path

import pytest

from choquet_gui import core, system
from choquet_gui.core.search import cache
from tests.support import CASES, ROOT

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="uses POSIX signals and Linux's resource limits")

WINDOW = """
import os, sys
from PySide6.QtCore import QTimer, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication
from choquet_gui import app
from choquet_gui.widgets.shell.window import MainWindow

application = QApplication([])

def window():
    return next(one for one in application.topLevelWidgets() if isinstance(one, MainWindow))

def say(*words):
    print(*words, flush=True)

def press(title):
    box = application.activeModalWidget()
    QTest.mouseClick(next(one for one in box.buttons() if title in one.text()), Qt.MouseButton.LeftButton)

{script}

story = steps()
def advance():
    if story.gi_frame and not story.gi_running and (not hasattr(advance, "until") or advance.until()):
        advance.until = next(story, bool)
timer = QTimer(interval=10)
timer.timeout.connect(advance)
timer.start()
sys.exit(app.main(sys.argv[1:]))
"""


@pytest.fixture
def spawn():
    children = []

    def spawn(*words):
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        children.append(subprocess.Popen([sys.executable, *map(str, words)], cwd=ROOT, **pipes))
        return children[-1]

    yield spawn
    for child in children:
        child.kill()
        child.communicate()


def python(spawn, script, *words):
    return spawn("-c", textwrap.dedent(script), *words)


def window(spawn, script, *words):
    """``steps`` is a generator, which yields a condition whenever it has to wait."""
    return spawn("-c", WINDOW.format(script=textwrap.dedent(script)), *words)


def idle_window(spawn, script):
    """A window that solves nothing, and so is spared the second that it takes to load the searches."""
    spared = "sys.modules[MainWindow.__module__].preload = lambda job: None\n"
    return window(spawn, spared + textwrap.dedent(script))


def wait_for(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.005)


@pytest.fixture
def old(tmp_path):
    (tmp_path / "work").mkdir()
    (tmp_path / "work" / "a.json").write_text("the old file")
    return tmp_path / "work" / "a.json"


@pytest.fixture
def hard(tmp_path):
    core.save(core.generate("grid", 60, scenarios=10, capacity="worst-case"), tmp_path / "hard.json")
    return tmp_path / "hard.json"


def test_a_kill_in_mid_write_leaves_the_old_file(spawn, old):
    child = spawn("-m", "choquet_gui.cli", "generate", "grid", "--size", 400, "-o", old)
    wait_for(lambda: any(path.stat().st_size for path in old.parent.glob(".*.tmp")))
    child.kill()
    assert (child.wait(), old.read_text()) == (-signal.SIGKILL, "the old file")


@pytest.mark.parametrize(
    ("obstacle", "cause"),
    [
        ("resource.setrlimit(resource.RLIMIT_FSIZE, (2000, 2000))", "File too large"),
        ("os.chmod('.', 0o555); os.getuid() or os.setuid(65534)", "Permission denied|read-only"),
    ],
    ids=["no room", "read-only folder"],
)
def test_a_failed_write_leaves_the_old_file(spawn, old, obstacle, cause):
    script = f"""
        import os, resource, sys
        from choquet_gui import core
        instance = core.generate("grid", 9)
        os.chdir(sys.argv[1])
        {obstacle}
        try:
            core.save(instance, "a.json")
        except core.ChoquetError as error:
            print(error)
    """
    out, _ = python(spawn, script, old.parent).communicate()
    old.parent.chmod(0o755)
    assert out.startswith("a.json: cannot be written")
    assert any(words in out for words in cause.split("|"))
    assert (old.read_text(), os.listdir(old.parent)) == ("the old file", ["a.json"])


def test_ctrl_c_gives_the_best_path_so_far(spawn, hard):
    child = spawn("-m", "choquet_gui.cli", "solve", hard, "--algorithm", "2", "--json")
    assert any("labels" in line for line in child.stderr)
    child.send_signal(signal.SIGINT)
    block = json.loads(child.communicate(timeout=60)[0])
    assert (child.returncode, block["stopped_by"], block["path"][-1]) == (4, "cancelled", "3599")


@pytest.mark.parametrize("name", ["huge.json", "bomb.gr.gz", "many.gr", "many_net.tntp"])
def test_oversized_input_is_refused_in_little_memory(spawn, tmp_path, name):
    with open(tmp_path / name, "wb") as file:
        if name == "huge.json":
            file.truncate(3 * 2**30)
        else:
            claims = {
                "many.gr": b"p sp 9000000000 1\na 1 2 3",
                "many_net.tntp": b"<NUMBER OF NODES> 9000000000\n1 2 1 1 1",
            }
            file.write(claims.get(name) or gzip.compress(bytes(2**24)) * 33)
    # The limit is lowered, so that less must be unpacked. It is still twice the memory that the command may take.
    script = """
        import resource, sys
        from choquet_gui import cli
        from choquet_gui.core import limits
        limits.FILE_BYTES = 2**29
        used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
        resource.setrlimit(resource.RLIMIT_AS, (used + 2**28,) * 2)
        sys.exit(cli.main(sys.argv[1:]))
    """
    words = ["check"] if name == "huge.json" else ["import", "-o", tmp_path / "out.json"]
    child = python(spawn, script, *words, tmp_path / name)
    assert "more than the limit" in child.communicate()[1]
    assert child.returncode == 2


def test_work_comes_back_after_a_crash_with_two_windows_open(spawn, tmp_path):
    def editing(name):
        script = f"""
            from choquet_gui.widgets.shell import recovery
            recovery.DELAY_MS = 10

            def steps():
                yield window().isVisible
                window().workspace.document.set("Rename", name="{name}")
                say("dialog" if application.activeModalWidget() else "edited")
        """
        child = idle_window(spawn, script)
        assert child.stdout.readline() == "edited\n"
        return child

    def autosaved():
        return sorted(core.load(path).name for path in (tmp_path / "state" / "recovery").glob("*.json"))

    crashing = editing("lost")
    wait_for(lambda: autosaved() == ["lost"])
    editing("alive")
    wait_for(lambda: autosaved() == ["alive", "lost"])
    crashing.kill()
    crashing.wait()
    script = """
        def steps():
            yield application.activeModalWidget
            say(application.activeModalWidget().text())
            press("Recover")
            yield lambda: window().workspace.document.modified
            say(window().workspace.document.instance.name)
            QTimer.singleShot(0, window().close)
            yield application.activeModalWidget
            press("Discard")
    """
    child = idle_window(spawn, script)
    question, name = child.communicate(timeout=60)[0].splitlines()
    assert ("“lost”" in question, name, child.returncode, autosaved()) == (True, "lost", 0, ["alive"])


@pytest.mark.parametrize(
    "fault", ["QTimer.singleShot(0, lambda: 1 / 0)", "space.jobs.start('x', '', lambda job: 1 / 0, print)"]
)
def test_an_unexpected_exception_gives_a_dialog_and_the_document_survives(spawn, fault):
    script = f"""
        def steps():
            space = window().workspace
            {fault}
            yield application.activeModalWidget
            press("Copy details")
            say(application.clipboard().text().splitlines()[-1])
            yield lambda: not application.activeModalWidget()
            say(space.document.instance.name)
            window().close()
    """
    child = idle_window(spawn, script)
    assert child.communicate(timeout=60)[0].splitlines() == ["ZeroDivisionError: division by zero", "Riverton"]
    assert child.returncode == 0


@pytest.mark.parametrize("during", ["solve", "playback", "import"])
def test_closing_the_window_ends_cleanly(spawn, hard, tmp_path, during):
    if during == "import":
        (tmp_path / "big.csv").write_text("from,to,t\n" + "".join(f"{i},{i + 1},1\n" for i in range(300_000)))
    script = f"""
        def steps():
            space = window().workspace
            if "{during}" == "import":
                yield lambda: space.jobs.on("import")
                application.activeModalWidget().close()
            else:
                yield lambda: space.document.instance.goals
                space.solving.choose(algorithm="2")
                space.solving.solve()
                yield lambda: space.playback.playing if "{during}" == "playback" else space.jobs.on("solve").progress
            QTimer.singleShot(0, window().close)
    """
    path = {"import": tmp_path / "big.csv", "playback": CASES / "kind-owa.json"}.get(during, hard)
    child = window(spawn, script, path)
    assert "Traceback" not in child.communicate(timeout=120)[1]
    assert child.returncode == 0


def processes_using(kernels):
    """The ids of the processes that were started with this folder of kernels as their cache."""
    variable, ids = f"CHOQUET_CACHE_DIR={kernels.parent}".encode(), set()
    for path in Path("/proc").glob("[0-9]*/environ"):
        with contextlib.suppress(OSError):
            if variable in path.read_bytes().split(b"\0"):
                ids.add(int(path.parent.name))
    return ids


COMMAND_THAT_COMPILES_AT_ONCE = """
    import sys
    from choquet_gui import cli
    from choquet_gui.core.search import changeover
    changeover._DESERVING_SECONDS = 0
    sys.exit(cli.main(sys.argv[1:]))
"""


@pytest.fixture
def compiling_command(spawn, hard, empty_cache):
    """A command in mid-search, whose compiler has started."""
    command = python(spawn, COMMAND_THAT_COMPILES_AT_ONCE, "solve", hard, "--algorithm", "2", "--json")
    assert any("Compiling" in line for line in command.stderr)
    assert len(processes_using(empty_cache)) == 2
    return command


def test_a_small_command_with_an_empty_cache_needs_no_numba(spawn, empty_cache):
    script = """
        import sys
        from choquet_gui import cli
        cli.main(sys.argv[1:])
        print("numba" in sys.modules)
    """
    out, remarks = python(spawn, script, "solve", CASES / "example-3.json").communicate(timeout=60)
    assert "Status: optimal" in out
    assert (out.splitlines()[-1], remarks) == ("False", "")


def test_a_command_that_ends_before_its_compiler_leaves_no_process(spawn, empty_cache):
    command = python(spawn, COMMAND_THAT_COMPILES_AT_ONCE, "solve", CASES / "example-3.json", "--algorithm", "2")
    assert command.wait(60) == 0
    assert cache.uncompiled_seconds() > 0, "the compiler was never started"
    assert processes_using(empty_cache) == set()


def test_ctrl_c_in_an_uncompiled_search_gives_a_path_and_leaves_no_process(compiling_command, empty_cache):
    compiling_command.send_signal(signal.SIGINT)
    block = json.loads(compiling_command.communicate(timeout=60)[0])
    assert (block["stopped_by"], block["path"][-1]) == ("cancelled", "3599")
    assert processes_using(empty_cache) == set()


def test_the_compiler_does_not_outlive_a_killed_command(compiling_command, empty_cache):
    compiling_command.kill()
    wait_for(lambda: not processes_using(empty_cache))
    assert not cache.is_full()


def test_closing_the_window_ends_its_compiler(spawn, hard, empty_cache):
    script = """
        from choquet_gui.core.search import changeover

        def steps():
            space = window().workspace
            yield lambda: space.document.instance.goals and changeover.is_compiling()
            space.solving.choose(algorithm="2")
            space.solving.solve()
            yield lambda: space.jobs.on("solve").progress
            QTimer.singleShot(0, window().close)
    """
    child = window(spawn, script, hard)
    assert "Traceback" not in child.communicate(timeout=120)[1]
    assert (child.returncode, processes_using(empty_cache)) == (0, set())
    assert not cache.is_full()


def test_without_a_writable_cache_kernels_go_to_a_folder_that_is_removed(spawn, old, monkeypatch):
    monkeypatch.setenv("CHOQUET_CACHE_DIR", str(old / "under a file"))
    script = """
        from choquet_gui.core.search import cache
        print(cache.folder().is_dir(), cache.environment()["CHOQUET_CACHE_DIR"])
    """
    was_there, folder = python(spawn, script).communicate(timeout=60)[0].split()
    assert (was_there, Path(folder).exists()) == ("True", False)


def test_the_window_shows_before_heavy_libraries_are_imported(spawn):
    script = """
        MainWindow.showEvent = lambda *_: say(any(name in sys.modules for name in ("numba", "urllib.request")))

        def steps():
            yield window().isVisible
            window().close()
    """
    assert window(spawn, script).communicate(timeout=60)[0] == "False\n"


def test_without_a_display_the_window_says_so_and_render_works(spawn, monkeypatch, tmp_path):
    for name in ("QT_QPA_PLATFORM", "DISPLAY", "WAYLAND_DISPLAY"):
        monkeypatch.delenv(name, raising=False)
    assert system.why_no_window() in spawn("-m", "choquet_gui.app").communicate()[1]
    assert spawn("-m", "choquet_gui.cli", "render", CASES / "example-3.json", "-o", tmp_path / "a.svg").wait() == 0
    assert "best route" in (tmp_path / "a.svg").read_text()


@pytest.fixture
def choquet(tmp_path):
    """Runs the command. Its cache is empty, since a small search is done sooner than Numba is imported."""

    def choquet(*words, **more):
        environment = os.environ | {cache.VARIABLE: str(tmp_path / "cache")}
        command = [sys.executable, "-m", "choquet_gui.cli", *words]
        return subprocess.run(command, cwd=ROOT, env=environment, check=True, **more)

    return choquet


@pytest.mark.parametrize("name", ["/dev/stdout", "/dev/fd/1", "/proc/self/fd/1"])
def test_writing_to_standard_output_adds_to_the_file_that_it_goes_to(choquet, old, name):
    with open(old, "a") as log:
        choquet("solve", CASES / "example-2.json", "-o", name, stdout=log)
    assert json.loads(old.read_text().removeprefix("the old file"))["solution"]["value"] == 0.25
    assert old.read_text().startswith("the old file")


def test_gzip_on_standard_input(choquet):
    packed = gzip.compress((CASES / "example-2.json").read_bytes())
    assert (
        json.loads(choquet("solve", "/dev/stdin", "--json", input=packed, capture_output=True).stdout)["value"] == 0.25
    )


def test_symbols_are_spelled_out_under_a_western_code_page(choquet, monkeypatch):
    monkeypatch.setenv("PYTHONIOENCODING", "cp1252")
    out = choquet("solve", CASES / "example-3.json", capture_output=True).stdout.decode("cp1252")
    assert ("Path: s -> P -> n -> t" in out, "psi: 0.7" in out, "\\" in out) == (True, True, False)
