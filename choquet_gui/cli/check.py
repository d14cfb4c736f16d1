"""``choquet check``."""

import argparse
import json
from collections.abc import Iterator, Mapping
from typing import Any

from choquet_gui.cli import documents, options
from choquet_gui.cli.console import Status
from choquet_gui.core.model import validation
from choquet_gui.core.model.values import show, some

_PROPERTIES = {"monotone": "Monotone", "concave": "Concave", "convex_disutility": "Convex disutility"}
_VERDICTS = {True: "yes", False: "no", None: "not known yet"}
_VECTORS = {"shapley": "Shapley values", "max_entropy": "Maximum entropy"}
_MOST_LISTED = 20


def add_arguments(command: argparse.ArgumentParser) -> None:
    options.add_file(command)
    command.add_argument("--json", action="store_true", help="print JSON")


def run(given: argparse.Namespace) -> Status:
    instance = documents.open_file(given.file).instance
    report = validation.check(instance)
    if given.json:
        print(json.dumps(report))
    else:
        print(documents.size_in_words(instance), *_lines(report), sep="\n")
    return Status.FINDINGS if report["findings"] else Status.DONE


def _lines(report: Mapping[str, Any]) -> Iterator[str]:
    for key, title in _PROPERTIES.items():
        yield f"{title}: {_VERDICTS[report[key]]}"
    for key, title in _VECTORS.items():
        if report[key] is not None:
            yield f"{title}: {some([show(share) for share in report[key]], _MOST_LISTED)}"
    for finding in report["findings"]:
        yield finding["message"]
    if not report["findings"]:
        yield "No findings."
