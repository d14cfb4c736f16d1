"""What the first release offered is still there. Its examples run in test_docs, and its files in test_instance_file."""

import inspect
import json
import operator

import pytest

from choquet_gui import core
from choquet_gui.cli import arguments
from tests.support import ROOT

FIRST = json.loads((ROOT / "tests" / "data" / "release-1" / "surface.json").read_text())


def test_every_name_is_still_public():
    assert set(FIRST["names"]) <= set(core.__all__)


@pytest.mark.parametrize("name", FIRST["calls"])
def test_every_call_takes_what_it_took(name):
    parameters = inspect.signature(operator.attrgetter(name)(core)).parameters.values()
    now = [[one.name, one.kind.name] + [repr(one.default)] * (one.default is not one.empty) for one in parameters]
    old = FIRST["calls"][name]
    assert now[: len(old)] == old
    assert all(len(added) == 3 for added in now[len(old) :])


@pytest.mark.parametrize("command", FIRST["commands"])
def test_every_command_takes_what_it_took(command):
    actions = arguments.parser()._subparsers._group_actions[0].choices[command]._actions
    now = {option: set(action.choices or ()) for action in actions for option in action.option_strings}
    assert all(option in now and set(choices) <= now[option] for option, choices in FIRST["commands"][command].items())
