"""An animation as a GIF."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from choquet_gui.core.cancelling import Tick
from choquet_gui.core.formats import writing


def write(frames: Sequence[bytes], seconds: Sequence[float], size: tuple[int, int], path: Path, tick: Tick) -> None:
    """``frames`` are RGBX pixels, each shown for its ``seconds``. Then it all begins again."""
    from PIL import Image

    def pictures() -> Iterator[Any]:
        for frame in frames:
            tick()
            yield Image.frombytes("RGBX", size, frame).convert("RGB").quantize(method=Image.Quantize.FASTOCTREE)

    rest, durations = pictures(), [round(1000 * one, -1) for one in seconds]
    with writing.replacing(path) as file:
        next(rest).save(file, "GIF", save_all=True, append_images=rest, duration=durations, loop=0)
