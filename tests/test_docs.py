"""The manual's examples are run, and its links and lists are held to the code."""

import doctest
import re
import shlex

import pytest

from choquet_gui import cli
from choquet_gui.cli import arguments
from choquet_gui.core import limits
from choquet_gui.core.search.options import TRACE_LIMIT
from tests.support import ROOT

PAGES = {path.name: path for path in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]}
TEXTS = {name: path.read_text(encoding="utf-8") for name, path in PAGES.items()}
EXAMPLES = {name: text for name, text in TEXTS.items() if re.search("```(pycon|console)", text)}
for release in ("release-1", "release-2"):
    EXAMPLES[release] = (ROOT / "tests" / "data" / release / "examples.txt").read_text(encoding="utf-8")


@pytest.mark.parametrize("page", EXAMPLES)
def test_examples(page, tmp_path, monkeypatch, capsys, qapp):
    monkeypatch.chdir(tmp_path)
    names, ran = {}, 0
    for kind, file, body in re.findall(r"```(\w+) ?(\S*)\n(.*?)```", EXAMPLES[page], re.DOTALL):
        if file:
            (tmp_path / file).write_text(body, encoding="utf-8")
        elif kind == "pycon":
            test = doctest.DocTestParser().get_doctest(body, names, page, page, 0)
            failed, tried = doctest.DocTestRunner().run(test, clear_globs=False)
            names, ran = test.globs, ran + tried
            assert not failed
        elif kind == "console":
            for command, expected in re.findall(r"^\$ choquet (.*)\n((?:[^$].*\n)*)", body, re.MULTILINE):
                assert cli.main(shlex.split(command)) == 0
                printed, ran = capsys.readouterr().out, ran + 1
                assert doctest.OutputChecker().check_output(expected, printed, doctest.ELLIPSIS), printed
    assert ran


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_somewhere(page):
    assert [
        link for link in re.findall(r"\]\((?!https:)(.*?)\)", TEXTS[page]) if not (PAGES[page].parent / link).exists()
    ] == []


def test_every_option_is_documented():
    commands = arguments.parser()._subparsers._group_actions[0].choices.values()
    options = {option for command in commands for action in command._actions for option in action.option_strings}
    assert [option for option in options - {"-h", "--help"} if f"`{option}" not in TEXTS["command-line.md"]] == []


def test_the_limits_are_those_of_the_code():
    for figure in (limits.NODES, limits.ARCS, limits.COSTS, limits.NESTING, limits.SCENARIOS):
        assert f"| {figure:,}" in TEXTS["formats.md"]
    assert f"| {limits.FILE_BYTES >> 30} GiB" in TEXTS["formats.md"]
    assert f"{TRACE_LIMIT:,} events" in TEXTS["window.md"]
