"""What each release offered is still there. Its examples run in test_docs, and its files open in tests/core."""

import inspect
import json
import operator

import pytest

from choquet_gui import core
from choquet_gui.cli import arguments
from tests.support import ROOT

SURFACES = {
    path.parent.name: json.loads(path.read_text())
    for path in sorted((ROOT / "tests" / "data").glob("release-*/surface.json"))
}


def offered(part):
    return [(release, name) for release, surface in SURFACES.items() for name in surface[part]]


def described(parameter):
    """Its name, its kind and, if it has one, its default."""
    words = [parameter.name, parameter.kind.name]
    if parameter.default is not parameter.empty:
        words.append("a function" if callable(parameter.default) else repr(parameter.default))
    return words


@pytest.mark.parametrize("release", ["release-1", "release-2"])
def test_every_name_is_still_public(release):
    assert set(SURFACES[release]["names"]) <= set(core.__all__)


@pytest.mark.parametrize(("release", "name"), offered("calls"))
def test_every_call_takes_what_it_took(release, name):
    signature = inspect.signature(operator.attrgetter(name)(core))
    now = [described(parameter) for parameter in signature.parameters.values()]
    then = SURFACES[release]["calls"][name]
    assert now[: len(then)] == then
    assert all(len(added) == 3 for added in now[len(then) :])


@pytest.mark.parametrize(("release", "command"), offered("commands"))
def test_every_command_takes_what_it_took(release, command):
    actions = arguments.parser()._subparsers._group_actions[0].choices[command]._actions
    now = {option: set(action.choices or ()) for action in actions for option in action.option_strings}
    for option, choices in SURFACES[release]["commands"][command].items():
        assert set(choices) <= now[option]
