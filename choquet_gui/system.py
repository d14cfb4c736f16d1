"""The system libraries that Qt needs on Linux. Without them it aborts with little explanation.

This file uses the standard library alone: ``run`` executes it before anything is installed.
"""

import ctypes
import os
import subprocess
import sys
from pathlib import Path

_ALWAYS = {
    "libEGL.so.1": "libegl1",
    "libGL.so.1": "libgl1",
    "libfontconfig.so.1": "libfontconfig1",
    "libdbus-1.so.3": "libdbus-1-3",
    "libglib-2.0.so.0": "libglib2.0-0",
    "libxkbcommon.so.0": "libxkbcommon0",
}
_FOR_X11 = {
    "libX11-xcb.so.1": "libx11-xcb1",
    "libxkbcommon-x11.so.0": "libxkbcommon-x11-0",
    "libxcb-cursor.so.0": "libxcb-cursor0",
    "libxcb-icccm.so.4": "libxcb-icccm4",
    "libxcb-image.so.0": "libxcb-image0",
    "libxcb-keysyms.so.1": "libxcb-keysyms1",
    "libxcb-randr.so.0": "libxcb-randr0",
    "libxcb-render-util.so.0": "libxcb-render-util0",
    "libxcb-shape.so.0": "libxcb-shape0",
    "libxcb-sync.so.1": "libxcb-sync1",
    "libxcb-xfixes.so.0": "libxcb-xfixes0",
    "libxcb-xkb.so.1": "libxcb-xkb1",
}


def _loads(library: str) -> bool:
    try:
        ctypes.CDLL(library)
    except OSError:
        return False
    return True


def missing_libraries(x11: bool) -> dict[str, str]:
    """Each library that is not there, with its Debian package."""
    needed: dict[str, str] = {}
    if sys.platform == "linux":
        needed |= _ALWAYS
        if x11:
            needed |= _FOR_X11
    return {library: package for library, package in needed.items() if not _loads(library)}


def advice(missing: dict[str, str]) -> str:
    """How to install the missing libraries on this distribution."""
    if Path("/etc/debian_version").exists():
        command = f"sudo apt-get install {' '.join(missing.values())}"
    elif Path("/etc/redhat-release").exists():
        command = "sudo dnf install " + " ".join(f"'{library}()(64bit)'" for library in missing)
    elif Path("/etc/arch-release").exists():
        command = (
            "sudo pacman -S --needed libglvnd fontconfig dbus glib2 libxkbcommon-x11 "
            "xcb-util-cursor xcb-util-wm xcb-util-keysyms"
        )
    else:
        return f"Qt needs these system libraries: {', '.join(missing)}. Install the packages that hold them."
    return f"Qt needs some system libraries. Install them with:\n  {command}"


def why_no_window() -> str | None:
    """What keeps a window from opening, or None if nothing does."""
    qt_platform = os.environ.get("QT_QPA_PLATFORM", "")
    wayland = os.environ.get("WAYLAND_DISPLAY")
    if sys.platform == "linux" and not (qt_platform or os.environ.get("DISPLAY") or wayland):
        return "there is no display. Run it in a desktop, or use the command 'choquet', which needs none."
    uses_x11 = qt_platform.startswith("xcb") if qt_platform else not wayland
    missing = missing_libraries(x11=uses_x11)
    return advice(missing) if missing else None


def provide(x11: bool) -> int:
    """Install what is missing, as root on Debian or Ubuntu. Otherwise say how, and return a failing status."""
    missing = missing_libraries(x11)
    if missing and os.geteuid() == 0 and Path("/etc/debian_version").exists():
        quietly = os.environ | {"DEBIAN_FRONTEND": "noninteractive"}
        subprocess.run(["apt-get", "update", "-qq"], env=quietly, check=False)
        subprocess.run(["apt-get", "install", "-y", "-qq", *missing.values()], env=quietly, check=False)
        # A new process, as this one's loader remembers what it did not find.
        check_again = [sys.executable, __file__, "check"]
        if x11:
            check_again.append("x11")
        return subprocess.run(check_again, check=False).returncode
    return _complain(missing)


def _complain(missing: dict[str, str]) -> int:
    if not missing:
        return 0
    print(advice(missing), file=sys.stderr)
    return 1


def _main(words: list[str]) -> int:
    """With the word "x11", X11's libraries are needed too. With "check", nothing is installed."""
    x11 = "x11" in words
    if "check" in words:
        return _complain(missing_libraries(x11))
    return provide(x11)


if __name__ == "__main__":
    sys.exit(_main(sys.argv[1:]))
