"""Check that the dependencies, with the maps extra, resolve to wheels on each machine that the README names.

This installs and runs nothing. It needs uv on the PATH, and asks whichever package index uv is set to use.
"""

import os
import shutil
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

_PROJECT = Path(__file__).parents[1] / "pyproject.toml"
_OLDEST_PYTHON = "3.11"


class Machine(NamedTuple):
    """A kind of machine. ``platform`` is uv's name for it, and ``macos`` the version of a Mac's system."""

    title: str
    platform: str
    newest_python: str = "3.14"
    macos: str = ""


MACHINES = (
    Machine("Windows, x64", "x86_64-pc-windows-msvc"),
    Machine("macOS 14, Apple silicon", "aarch64-apple-darwin", macos="14.0"),
    Machine("macOS 13, Intel", "x86_64-apple-darwin", newest_python="3.13", macos="13.0"),
    Machine("Linux, x64, glibc 2.28", "x86_64-manylinux_2_28"),
    Machine("Linux, ARM, glibc 2.39", "aarch64-manylinux_2_39"),
)


def resolve(machine: Machine, python: str) -> subprocess.CompletedProcess[str]:
    """Have uv list the versions that it would install there. Only final releases with wheels count."""
    command = ["uv", "pip", "compile", str(_PROJECT), "--extra", "maps", "--quiet", "--no-header", "--no-annotate"]
    command += ["--only-binary", ":all:", "--prerelease", "disallow"]
    command += ["--python-platform", machine.platform, "--python-version", python]
    environment = dict(os.environ)
    if machine.macos:
        environment["MACOSX_DEPLOYMENT_TARGET"] = machine.macos
    return subprocess.run(command, env=environment, capture_output=True, text=True, check=False)


def main() -> int:
    if shutil.which("uv") is None:
        print("This check needs uv on the PATH. Install it with: pip install uv", file=sys.stderr)
        return 2
    failures = 0
    for machine in MACHINES:
        for python in (_OLDEST_PYTHON, machine.newest_python):
            resolution = resolve(machine, python)
            if resolution.returncode == 0:
                print(f"{machine.title}, Python {python}: {len(resolution.stdout.splitlines())} wheels")
            else:
                print(f"{machine.title}, Python {python}: FAILED\n{resolution.stderr}")
                failures += 1
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
